using RddLinq.Execution.Serialization;

namespace RddLinq.Rdd.Steps;

internal static class Zero
{
    /// <summary>A factory of deep copies of the value as it is now, so that functions may change them.</summary>
    public static Func<T> Copies<T>(T zero)
    {
        try
        {
            var original = RowCodec.Copy(zero);
            return () => RowCodec.Copy(original);
        }
        catch (NotSupportedException error)
        {
            throw new ArgumentException(
                $"Each use needs its own copy of the zero value. {error.Message} Pass a function that makes one instead.", nameof(zero), error);
        }
    }
}
