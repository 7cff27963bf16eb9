using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Compilation.Text;
using RddLinq.Execution.Expressions;
using static System.Linq.Expressions.Expression;

namespace RddLinq.Execution.Compilation;

/// <summary>
/// The loop being written: one flat list of statements and labels. Being flat lets a loop be left in the middle when its
/// output is full and entered there again, and keeps a long pipeline from becoming a deep tree.
/// </summary>
internal sealed class LoopWriter(CodeBuilder code)
{
    private readonly Dictionary<Column, Expression> unloaded = [];
    private int cells;

    public CodeBuilder Code => code;

    public ParameterExpression Frame { get; } = Parameter(typeof(LoopFrame), "frame");

    /// <summary>The first input row of this call.</summary>
    public ParameterExpression Start { get; } = Parameter(typeof(int), "start");

    public ParameterExpression End { get; } = Parameter(typeof(int), "end");

    public List<Expression> Body { get; } = [];

    /// <summary>Statements that run whenever the loop returns.</summary>
    public List<Expression> Epilogue { get; } = [];

    /// <summary>Where to go to drop the current row.</summary>
    public LabelTarget NextRow { get; set; } = Label();

    /// <summary>The variables that describe the current row, which a suspended loop must keep.</summary>
    public List<ParameterExpression> RowState { get; } = [];

    /// <summary>One input row can become many.</summary>
    public bool HasNestedLoops { get; set; }

    public void Add(params Expression[] statements) => Body.AddRange(statements);

    public void Mark(LabelTarget label) => Add(Label(label));

    public void GotoIf(Expression condition, LabelTarget label) => Add(IfThen(condition, Goto(label)));

    public void Poll() => Add(Frame.Call(nameof(LoopFrame.Poll)));

    /// <summary>Starts a loop within the current row.</summary>
    /// <returns>Where to go when it is over.</returns>
    public LabelTarget OpenNestedLoop()
    {
        var outerRow = NextRow;
        HasNestedLoops = true;
        Mark(NextRow = Label());
        Poll();
        return outerRow;
    }

    public ParameterExpression Local(Type type)
    {
        var local = code.Variable(type);
        RowState.Add(local);
        return local;
    }

    /// <summary>Evaluates an expression now, into a variable.</summary>
    public ParameterExpression Store(Expression value)
    {
        var resolved = Use(value);
        var local = Local(value.Type);
        Add(Assign(local, resolved));
        return local;
    }

    public void Define(Column column, Expression value)
    {
        var resolved = Use(value);
        RowState.Add(code.LocalOf(column));
        Add(Assign(code.LocalOf(column), resolved.As(column.Type)));
    }

    /// <summary>Defines a column that is read from memory only where it is first used, which may be never.</summary>
    public void DefineOnUse(Column column, Expression value) => unloaded[column] = value;

    /// <summary>Prepares an expression to be evaluated by the next statement.</summary>
    public Expression Use(Expression expression)
    {
        expression = expression.Rewrite(
            node => node is MemberExpression { Member.Name: nameof(string.Length) } length ? SliceIn(length.Expression)?.Length : null);
        Load(expression);
        return code.Resolve(expression);
    }

    /// <summary>What a column stands for, if it is a string that has not been created yet.</summary>
    public TextSlice? SliceIn(Expression? expression) => expression is Column column ? unloaded.GetValueOrDefault(column) as TextSlice : null;

    public void Load(Expression expression)
    {
        foreach (var column in unloaded.Count == 0 ? [] : expression.Columns())
        {
            if (unloaded.Remove(column, out var value))
            {
                Define(column, value);
            }
        }
    }

    /// <summary>A variable that keeps its value from call to call.</summary>
    public ParameterExpression Persistent(Type type)
    {
        var variable = code.Variable(type);
        var (save, load) = Persist(variable);
        code.Prologue.Add(load);
        Epilogue.Add(save);
        return variable;
    }

    public (Expression Save, Expression Load) Persist(ParameterExpression variable)
    {
        var cell = Constant(cells++);
        return (
            Call(Frame, Generic.Method(typeof(LoopFrame), nameof(LoopFrame.Save), variable.Type), cell, variable),
            Assign(variable, Call(Frame, Generic.Method(typeof(LoopFrame), nameof(LoopFrame.Load), variable.Type), cell)));
    }

    /// <summary>An object that the task creates once.</summary>
    public ParameterExpression PerTask(Type type) =>
        code.Hoist(Call(Frame, Generic.Method(typeof(LoopFrame), nameof(LoopFrame.Object), type), Constant(cells++)));

    /// <summary>The number that a <see cref="CountStep"/> adds to.</summary>
    public Expression Counter(int counter) =>
        code.Hoist(Frame.Member(nameof(LoopFrame.Metrics)).Call(nameof(Tasks.TaskMetrics.Counter), Constant(counter))).Member(nameof(StrongBox<>.Value));

    public ParameterExpression Target(Type type) => code.Hoist(Frame.Member(nameof(LoopFrame.Target)).As(type));
}
