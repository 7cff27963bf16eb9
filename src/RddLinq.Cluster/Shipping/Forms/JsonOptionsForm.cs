using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace RddLinq.Cluster.Shipping.Forms;

/// <summary>Only the settings that differ from the defaults, since options that have been used also hold generated code.</summary>
internal sealed class JsonOptionsForm() : PartsForm<JsonSerializerOptions>(Split, Build)
{
    private static readonly PropertyInfo[] Settings =
        [.. typeof(JsonSerializerOptions).GetProperties(BindingFlags.Public | BindingFlags.Instance).Where(property => property.CanWrite)];

    private static object?[] Split(JsonSerializerOptions options) =>
    [
        Settings.Select(setting => (Setting: setting, Value: setting.GetValue(options)))
            .Where(change => !Equals(change.Value, change.Setting.GetValue(JsonSerializerOptions.Default)))
            .ToArray(),
        options.Converters.ToArray(),
    ];

    private static JsonSerializerOptions Build(Parts parts)
    {
        var options = new JsonSerializerOptions();
        Array.ForEach(parts.Next<(PropertyInfo Setting, object? Value)[]>(), change => change.Setting.SetValue(options, change.Value));
        Array.ForEach(parts.Next<JsonConverter[]>(), options.Converters.Add);
        return options;
    }
}
