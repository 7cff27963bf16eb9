using System.Collections.Immutable;
using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Compilation;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Scheduling;
using static System.Linq.Expressions.Expression;

namespace RddLinq.Execution.Sorting;

internal delegate int CompareRows<T>(object?[] arguments, ref T left, ref T right);

/// <summary>Encodes one key of a row so that unsigned order never contradicts the key's order.</summary>
internal delegate ulong RowPrefix<T>(object?[] arguments, ref T row);

/// <param name="Select">Reads the key from a row.</param>
/// <param name="Comparer">An <see cref="IComparer{T}"/>, or null for the type's own order.</param>
internal sealed record SortField(Func<Expression, Expression> Select, bool Descending, Expression? Comparer = null)
{
    /// <summary>The key's <see cref="RowPrefix{T}">prefix</see>, or null if it has none.</summary>
    /// <param name="isExact">Keys with equal prefixes are ties.</param>
    public Expression? PrefixOf(Expression key, out bool isExact)
    {
        isExact = false;
        var encode = Comparer is null ? SortPrefixes.For(key.Type, out isExact)
            : Comparer is ConstantExpression { Value: var comparer } && ReferenceEquals(comparer, StringComparer.Ordinal) ? SortPrefixes.Ordinal
            : null;
        return encode is null ? null : Descending ? Not(encode(key)) : encode(key);
    }
}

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

/// <summary>A <see cref="SortShape{T}"/> bound to one execution's comparers, as plain data.</summary>
/// <param name="Prefixes">One for each leading key that can be encoded.</param>
/// <param name="ArePrefixesComplete">Rows whose prefixes are all equal are ties.</param>
internal sealed record RowOrder<T>(BoundCode Comparison, BoundCode[] Prefixes, bool ArePrefixesComplete)
{
    public int Compare(in T left, in T right) =>
        Unsafe.As<CompareRows<T>>(Comparison.Code.Function)(Comparison.Arguments, ref Unsafe.AsRef(in left), ref Unsafe.AsRef(in right));

    public ulong Prefix(int level, in T row) => Unsafe.As<RowPrefix<T>>(Prefixes[level].Code.Function)(Prefixes[level].Arguments, ref Unsafe.AsRef(in row));
}
