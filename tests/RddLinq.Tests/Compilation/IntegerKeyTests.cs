namespace RddLinq.Tests.Compilation;

/// <summary>Generated code converts keys to wider integers, which must not show.</summary>
public sealed class IntegerKeyTests
{
    private static readonly int[] Values = [3, -1, 3, 0, int.MinValue, -1, 7];

    [Fact]
    public void Keys_may_be_of_any_integer_type()
    {
        Check(x => (sbyte)x);
        Check(x => (char)x);
        Check(x => (uint)x);
        Check(x => (ulong)x);
        Check(x => (DayOfWeek)x);
        Check(x => (Int128)x);
        Check(x => (nuint)x);
        Check(x => (nint)x);
        Check(x => (nint?)x);
        Check(x => ((nint)x, "a"));

        static void Check<TKey>(Func<int, TKey> keyOf)
        {
            var keys = Values.Select(keyOf).ToArray();
            var rows = keys.AsRdd(2);
            Assert.Equal(keys.CountBy(key => key), rows.GroupBy(key => key).Select(g => KeyValuePair.Create(g.Key, g.Count())));
            Assert.Equal(keys.Join(keys, a => a, b => b, (a, _) => a), rows.Join(rows, a => a, b => b, (a, _) => a));
            Assert.Equal(keys.Order(), rows.Order());
        }
    }
}
