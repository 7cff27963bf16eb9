using System.Collections.Immutable;
using RddLinq.Execution.Compilation;
using RddLinq.Execution.Scheduling;
using static System.Linq.Expressions.Expression;

namespace RddLinq.Execution.Sorting;

/// <summary>The order of a sort, with the code that compares rows and that encodes their leading keys for a radix sort.</summary>
internal sealed class SortShape<T>
{
    private readonly CodeTemplate compare;
    private readonly ImmutableArray<CodeTemplate> prefixes = [];
    private readonly bool arePrefixesComplete = true;

    /// <param name="wrapsErrors">As in a full sort under LINQ, a comparer's exception arrives inside an <see cref="InvalidOperationException"/>.</param>
    public SortShape(ImmutableArray<SortField> fields, bool wrapsErrors)
    {
        compare = CodeTemplate.Of(typeof(CompareRows<T>), rows =>
        {
            var (order, done) = (Variable(typeof(int), "order"), Label());
            var tests = fields.Select(field => IfThen(NotEqual(Assign(order, field.Compare(rows[0], rows[1])), Constant(0)), Goto(done)));
            var comparison = Block([order], [.. tests, Label(done), order]);
            var error = Variable(typeof(Exception), "error");
            var wrapper = typeof(InvalidOperationException).GetConstructor([typeof(string), typeof(Exception)])!;
            var wrapped = New(wrapper, Constant("Failed to compare two rows' keys."), error);
            return wrapsErrors && !arePrefixesComplete ? TryCatch(comparison, Catch(error, Throw(wrapped, typeof(int)))) : comparison;
        });
        foreach (var field in fields)
        {
            if (field.PrefixOf(field.Select(Default(typeof(T))), out var isExact) is not null)
            {
                prefixes = prefixes.Add(CodeTemplate.Of(typeof(RowPrefix<T>), row => field.PrefixOf(field.Select(row[0]), out _)!));
            }

            if (!isExact)
            {
                arePrefixesComplete = false;
                break;
            }
        }
    }

    public RowOrder<T> Bind(StageScope scope) => new(compare.Bind(scope), [.. prefixes.Select(prefix => prefix.Bind(scope))], arePrefixesComplete);
}
