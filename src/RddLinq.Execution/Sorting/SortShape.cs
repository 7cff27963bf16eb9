using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Compilation;
using RddLinq.Execution.Expressions;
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
            var comparison = Block(
                [order], [.. fields.Select(field => IfThen(NotEqual(Assign(order, Compare(field, rows[0], rows[1])), Constant(0)), Goto(done))), Label(done), order]);
            var error = Variable(typeof(Exception), "error");
            var wrapped = New(
                typeof(InvalidOperationException).GetConstructor([typeof(string), typeof(Exception)])!, Constant("Failed to compare two rows' keys."), error);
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

    private static Expression Compare(SortField field, Expression left, Expression right)
    {
        var (a, b) = (field.Select(left), field.Select(right));
        var comparer = field.Comparer ?? Constant(null, typeof(IComparer<>).MakeGenericType(a.Type));
        return Call(Generic.Method(typeof(SortPrefixes), nameof(SortPrefixes.Compare), a.Type), a, b, comparer, Constant(field.Descending));
    }
}
