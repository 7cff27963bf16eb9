using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.RegularExpressions;

namespace RddLinq.Cluster.Shipping.Forms;

/// <summary>Objects that lambdas often capture, and that hold something of their process.</summary>
internal static class FrameworkForms
{
    private static readonly PropertyInfo[] Settings =
    [
        .. new[] { typeof(NumberFormatInfo), typeof(DateTimeFormatInfo) }
            .SelectMany(type => type.GetProperties(BindingFlags.Public | BindingFlags.Instance))
            .Where(property => property.CanWrite)

            // Setting the calendar resets the patterns.
            .OrderBy(property => property.PropertyType != typeof(Calendar))
            .ThenBy(property => property.Name, StringComparer.Ordinal),
    ];

    private static readonly ConditionalWeakTable<CultureInfo, (int, object?)[]> ChangesOfReadOnly = [];

    public static Form[] All { get; } =
    [
        new PartsForm<CultureInfo>(culture => [culture.Name, culture.IsReadOnly ? ChangesOfReadOnly.GetValue(culture, Changes) : Changes(culture)], Culture),
        new PartsForm<CompareInfo>(order => [order.Name], parts => CompareInfo.GetCompareInfo(parts.Next<string>())),
        new PartsForm<Regex>(
            regex => [regex.ToString(), regex.Options, regex.MatchTimeout], parts =>
                new Regex(parts.Next<string>(), parts.Next<RegexOptions>(), parts.Next<TimeSpan>())),
#pragma warning disable CS9216 // The lock is only handed back to its field, never locked as an object.
        new PartsForm<Lock>(_ => [], _ => new Lock()),
#pragma warning restore CS9216
        new CodePageForm(),
        new JsonOptionsForm(),
    ];

    /// <summary>How the culture's formats differ from those of its name.</summary>
    private static (int, object?)[] Changes(CultureInfo culture)
    {
        var stock = CultureInfo.GetCultureInfo(culture.Name);
        return
        [
            .. Settings.Select((setting, index) => (Index: index, Value: ValueOf(setting, culture)))
                .Where(setting => !AreSame(setting.Value, ValueOf(Settings[setting.Index], stock))),
        ];

        static bool AreSame(object? a, object? b) => System.Collections.StructuralComparisons.StructuralEqualityComparer.Equals(a, b);

        static object? ValueOf(PropertyInfo setting, CultureInfo culture) =>
            setting.GetValue(culture.GetFormat(setting.DeclaringType)) is var value && value is Calendar ? value.GetType() : value;
    }

    private static CultureInfo Culture(Parts parts)
    {
        var (stock, changes) = (CultureInfo.GetCultureInfo(parts.Next<string>()), parts.Next<(int, object?)[]>());
        var culture = changes.Length == 0 ? stock : (CultureInfo)stock.Clone();
        foreach (var (index, value) in changes)
        {
            Settings[index].SetValue(culture.GetFormat(Settings[index].DeclaringType), value is Type calendar ? Activator.CreateInstance(calendar) : value);
        }

        return culture;
    }

    /// <summary>The built-in encodings are plain data, but a code page points into its tables.</summary>
    private sealed class CodePageForm() : PartsForm<Encoding>(Split, Build)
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
}
