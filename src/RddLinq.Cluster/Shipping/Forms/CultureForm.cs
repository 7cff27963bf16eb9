using System.Collections;
using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace RddLinq.Cluster.Shipping.Forms;

/// <summary>A culture as its name, and the settings in which its formats differ from those of that name.</summary>
internal sealed class CultureForm() : PartsForm<CultureInfo>(Split, Build)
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

    private static object?[] Split(CultureInfo culture) => [culture.Name, culture.IsReadOnly ? ChangesOfReadOnly.GetValue(culture, Changes) : Changes(culture)];

    private static (int, object?)[] Changes(CultureInfo culture)
    {
        var stock = CultureInfo.GetCultureInfo(culture.Name);
        return
        [
            .. Settings.Select((setting, index) => (Index: index, Value: ValueOf(setting, culture)))
                .Where(setting => !AreSame(setting.Value, ValueOf(Settings[setting.Index], stock))),
        ];

        static bool AreSame(object? a, object? b) => StructuralComparisons.StructuralEqualityComparer.Equals(a, b);

        static object? ValueOf(PropertyInfo setting, CultureInfo culture) =>
            setting.GetValue(culture.GetFormat(setting.DeclaringType)) is var value && value is Calendar ? value.GetType() : value;
    }

    private static CultureInfo Build(Parts parts)
    {
        var (stock, changes) = (CultureInfo.GetCultureInfo(parts.Next<string>()), parts.Next<(int, object?)[]>());
        var culture = changes.Length == 0 ? stock : (CultureInfo)stock.Clone();
        foreach (var (index, value) in changes)
        {
            Settings[index].SetValue(culture.GetFormat(Settings[index].DeclaringType), value is Type calendar ? Activator.CreateInstance(calendar) : value);
        }

        return culture;
    }
}
