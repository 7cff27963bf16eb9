using System.Text;

namespace RddLinq.Cluster.Shipping.Forms;

/// <summary>The built-in encodings are plain data, but a code page points into its tables.</summary>
internal sealed class CodePageForm() : PartsForm<Encoding>(Split, Build)
{
    public override bool Claims(Type type) => base.Claims(type) && type.Assembly == typeof(CodePagesEncodingProvider).Assembly;

    private static object?[] Split(Encoding encoding) => [encoding.CodePage, Chosen(encoding.EncoderFallback), Chosen(encoding.DecoderFallback)];

    /// <summary>The default fallbacks are part of the code page.</summary>
    private static object? Chosen(object fallback) => fallback.GetType().Assembly == typeof(CodePagesEncodingProvider).Assembly ? null : fallback;

    private static Encoding Build(Parts parts)
    {
        var encoding = (Encoding)CodePagesEncodingProvider.Instance.GetEncoding(parts.Next<int>())!.Clone();
        encoding.EncoderFallback = parts.Next<EncoderFallback?>() ?? encoding.EncoderFallback;
        encoding.DecoderFallback = parts.Next<DecoderFallback?>() ?? encoding.DecoderFallback;
        return encoding;
    }
}
