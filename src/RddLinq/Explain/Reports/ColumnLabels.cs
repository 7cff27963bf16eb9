using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Keys;
using RddLinq.Execution.Naming;
using RddLinq.Logical;
using RddLinq.Parsing;

namespace RddLinq.Explain.Reports;

/// <summary>
/// Decides what a reader sees of a plan's columns. Those that only carry or rename others are left out, the members of a new
/// object go back inside it, and two columns that are in use at once never share a name.
/// </summary>
internal sealed class ColumnLabels
{
    /// <summary>Columns that are shown through another: a file's column as <c>row.Name</c>, a group's key as <c>g.Key</c>.</summary>
    private readonly Dictionary<Column, (Column Owner, string Suffix)> parts = [];
    private readonly Dictionary<Column, Expression> inlined = [];
    private readonly Dictionary<Column, Expression> asWritten = [];
    private readonly Dictionary<Column, string> preferred = [];
    private readonly OrderedDictionary<Column, string> names = [];
    private readonly HashSet<Column> hidden = [];
    private readonly HashSet<Column> mentioned = [];
    private readonly HashSet<Column> fileRows = [];

    /// <summary>Whether the optimizer took the member out of its row, which later lines then need not have.</summary>
    public static bool IsReadEarly(Binding binding) =>
        binding.Value is MemberExpression { Expression: Column } member
            && binding.Column.Name?.EndsWith($".{member.Member.Name}", StringComparison.Ordinal) == true;

    /// <summary>Takes in a plan. Its nested plans are added by themselves.</summary>
    public void Add(PlanNode root)
    {
        var nodes = root.Nodes().ToList();
        Enumerable.Reverse(nodes).ToList().ForEach(FindParts);
        HideCarriers(nodes);
        AssignNames(root);
    }

    public string Of(Column column) => VariableOf(column) + PartOf(column).Suffix;

    /// <summary>The lambda parameter through which the column is read.</summary>
    public string VariableOf(Column column) => names.GetValueOrDefault(OwnerOf(column)) ?? Preferred(OwnerOf(column)).Split('.')[0];

    /// <summary>Orders variables as the plan defines them, from its leftmost source on.</summary>
    public int Age(Column column) => names.IndexOf(OwnerOf(column));

    /// <summary>Whether any line reads the column, so that its definition must give its name.</summary>
    public bool IsMentioned(Column column) => mentioned.Contains(OwnerOf(column));

    public bool IsShown(Binding binding) => !hidden.Contains(binding.Column);

    /// <summary>An anonymous object has its members' values back inside it.</summary>
    public Expression ValueOf(Binding binding) => asWritten.GetValueOrDefault(binding.Column, binding.Value);

    /// <summary>Whether the binding puts a file's row together from its columns.</summary>
    public bool BuildsFileRow(Binding binding) => fileRows.Contains(OwnerOf(binding.Column));

    /// <summary>The expression with the columns that are shown where they are used put in.</summary>
    public Expression Expand(Expression expression) => inlined.Count == 0 ? expression
        : expression.Rewrite(node => node is Column column && inlined.TryGetValue(column, out var value) ? Expand(value).As(column.Type) : null);

    private static bool IsMemberChain(Expression value) => value is MemberExpression { Expression: { } target } && (target is Column || IsMemberChain(target));

    private static IEnumerable<Expression> MembersOf(Expression creation) => creation switch
    {
        NewExpression plain => plain.Arguments,
        MemberInitExpression init => [.. init.NewExpression.Arguments, .. init.Bindings.OfType<MemberAssignment>().Select(member => member.Expression)],
        _ => [],
    };

    private static IEnumerable<Column> Defined(PlanNode node) => node switch
    {
        Scan scan => scan.Output.OrderBy(column => column.Serial),
        Expand expand => [expand.Item],
        Join { Matched: { } matched } => [matched],
        Group group => [group.Elements],
        Aggregate aggregate => [.. aggregate.Keys.Select(key => key.Column), .. aggregate.Calls.Select(call => call.State)],
        FoldByKey fold => [.. fold.Keys.Select(key => key.Column), fold.State, fold.Item],
        Positional { Index: { } index } => [index],
        WholeRows whole => [whole.Row],
        Reuse reuse => [reuse.Row],
        _ => [],
    };

    private (Column Owner, string Suffix) PartOf(Column column) => parts.TryGetValue(column, out var part)
        ? (OwnerOf(part.Owner), PartOf(part.Owner).Suffix + part.Suffix)
        : (column, column.Name?.IndexOf('.', StringComparison.Ordinal) is > 0 and var dot ? column.Name[dot..] : "");

    private Column OwnerOf(Column column) => PartOf(column).Owner;

    private string Preferred(Column column) => preferred.GetValueOrDefault(column) ?? column.Name ?? "row";

    private void FindParts(PlanNode node)
    {
        switch (node)
        {
            case Scan { Fields: [var first, ..] } scan:
                var row = new Column(scan.RowType, first.Column.Name!.Split('.')[0]);
                fileRows.Add(row);
                foreach (var field in scan.Fields)
                {
                    parts[field.Column] = (row, scan.Table!.Fields[field.Index].Name is { Length: > 0 } name ? $".{name}" : "");
                }

                break;
            case Group group:
                preferred[group.Elements] = "group";
                foreach (var key in group.Keys)
                {
                    parts[key.Column] = (group.Elements, group.Keys.Length == 1 ? ".Key" : $".Key.{key.Column.Name}");
                }

                break;
            case FoldByKey fold:
                (preferred[fold.State], preferred[fold.Item]) = (fold.State.Name ?? "state", fold.Item.Name ?? "item");
                break;
            case Project project:
                foreach (var (index, binding) in project.Bindings.Index())
                {
                    FindPart(binding);
                    TakeInMembers(binding, project.Bindings.Take(index).Reverse());
                }

                break;
        }
    }

    /// <summary>Lets later lines read <c>row.Total</c> as the user's lambdas do, though the plan has a column for each member.</summary>
    private void TakeInMembers(Binding binding, IEnumerable<Binding> before)
    {
        if (binding is not { Column.Name: not null, Value: NewExpression creation } || !GeneratedNames.IsAnonymous(creation.Type))
        {
            return;
        }

        var members = before.Where(IsShown).TakeWhile(member => creation.Arguments.Contains(member.Column) && !parts.ContainsKey(member.Column)).ToList();
        foreach (var member in members)
        {
            hidden.Add(member.Column);
            parts[member.Column] = (binding.Column, $".{creation.Constructor!.GetParameters()[creation.Arguments.IndexOf(member.Column)].Name}");
            asWritten[binding.Column] = ValueOf(binding).Replace(member.Column, ValueOf(member));
        }
    }

    private void FindPart(Binding binding)
    {
        var (column, value) = (binding.Column, binding.Value);
        if (GroupJoins.Unwrap(value) is Column elements)
        {
            ShowAs(OwnerOf(elements));
            if (value is MethodCallExpression { Method.Name: nameof(Groups.WithKey), Arguments: [Column key, _] }
                && parts.TryAdd(key, (OwnerOf(elements), ".Key")))
            {
                hidden.Add(key);
            }
        }
        else if (value is AggregateValue { State: var state })
        {
            ShowAs(state);
        }
        else if (IsReadEarly(binding))
        {
            var member = (MemberExpression)value;
            parts[column] = ((Column)member.Expression!, $".{member.Member.Name}");
        }
        else if (value.WithoutUpcasts() is Column renamed)
        {
            parts[column] = PartOf(renamed);
            hidden.Add(column);
        }
        else if (value is NewExpression or MemberInitExpression && value.Columns().Select(OwnerOf).Distinct().ToList() is [var row]
            && fileRows.Contains(row) && row.Type == column.Type && (column.Name ?? "row") == row.Name && !binding.IsWholeRow
            && MembersOf(value).All(member => member is Column or ConstantExpression))
        {
            parts[column] = (row, "");
        }

        // The user's name for a group or an aggregate is better than ours.
        void ShowAs(Column owner)
        {
            hidden.Add(column);
            if (!NodeText.IsBookkeeping(owner))
            {
                parts[column] = (owner, "");
                if (column.Name is { } name && Preferred(owner) is var current && (current == owner.Name || current == "group"))
                {
                    preferred[owner] = name;
                }
            }
        }
    }

    /// <param name="nodes">Each before its inputs, so that a column's readers are met before its definition.</param>
    private void HideCarriers(List<PlanNode> nodes)
    {
        var readers = new Dictionary<Column, int>();
        var passedOn = new HashSet<Column>();
        foreach (var node in nodes)
        {
            if (node is not Project project)
            {
                node.Expressions.ToList().ForEach(Read);
                passedOn.UnionWith(node is Result or WholeRows ? node.Expressions.SelectMany(Trees.Columns) : []);
                continue;
            }

            var members = new HashSet<Expression>();
            foreach (var (column, value, isWholeRow) in project.Bindings.Reverse())
            {
                var count = readers.GetValueOrDefault(column);
                if (count == 0 && !asWritten.ContainsKey(column) && (LambdaBinder.IsTransparent(value) || hidden.Contains(column)))
                {
                    hidden.Add(column);
                    continue;
                }

                var isSpelledOut = (count == 1 && members.Contains(column))
                    || (count > 0 && !isWholeRow && column.Name is null && (count == 1 || IsMemberChain(value)) && !passedOn.Contains(column));
                if (isSpelledOut && !parts.ContainsKey(column) && !asWritten.ContainsKey(column) && hidden.Add(column))
                {
                    inlined[column] = value;
                }
                else if (column.Name is null && value is not (NewExpression or MemberInitExpression))
                {
                    preferred.TryAdd(column, "value");
                }

                members.UnionWith(MembersOf(value));
                Read(value);
            }
        }

        void Read(Expression expression) => expression.Walk(part =>
        {
            if (part is Column column)
            {
                readers[column] = readers.GetValueOrDefault(column) + 1;
            }
        });
    }

    private void AssignNames(PlanNode root)
    {
        var definitions = new Stack<(Column Column, ImmutableHashSet<Column> Live)>();
        var pending = new Stack<(PlanNode Node, ImmutableHashSet<Column> Live)>([(root, [])]);
        while (pending.TryPop(out var next))
        {
            var (node, live) = next;
            if (node is Project project)
            {
                foreach (var binding in project.Bindings.Reverse().Where(binding => !inlined.ContainsKey(binding.Column)))
                {
                    live = parts.ContainsKey(binding.Column) ? live : Define(binding.Column, live);
                    live = IsShown(binding) ? live.Union(Mention([ValueOf(binding)])) : live;
                }
            }
            else
            {
                var defined = Defined(node).Select(OwnerOf).Distinct().ToList();
                live = Enumerable.Reverse(defined).Aggregate(live.Union(defined), (rest, column) => Define(column, rest));
                live = node is Result or WholeRows ? [] : (node is Group or Aggregate or FoldByKey ? [] : live).Union(Mention(node.Expressions));
            }

            foreach (var input in node.Inputs)
            {
                pending.Push((input, live));
            }
        }

        // Popping gives the leftmost source first, so it keeps its name.
        foreach (var (column, live) in definitions)
        {
            var taken = live.Select(names.GetValueOrDefault).ToHashSet();
            var name = Preferred(column);
            var candidates = Enumerable.Range(2, taken.Count).Select(number => $"{name}{number}").Prepend(name);
            names.TryAdd(column, candidates.First(candidate => !taken.Contains(candidate)));
        }

        ImmutableHashSet<Column> Define(Column column, ImmutableHashSet<Column> live)
        {
            definitions.Push((column, live));
            return live.Remove(column);
        }
    }

    private List<Column> Mention(IEnumerable<Expression> expressions)
    {
        var owners = expressions.SelectMany(expression => Expand(expression).Columns()).Select(OwnerOf).ToList();
        mentioned.UnionWith(owners);
        return owners;
    }
}
