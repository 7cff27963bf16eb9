using System.Reflection;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Naming;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Formats.ObjectFiles.Rows;

/// <summary>
/// Everything about a type that decides its bytes, as one line a member, such as <c>.Lines&lt;0&gt;.Price: Decimal</c>. The names
/// of the user's types are left out, so a type may be renamed, and an anonymous one read as a record.
/// </summary>
internal static class RowShape
{
    private const int MaxLines = 100_000;
    private const int MaxPathLength = 4000;

    private static readonly ConditionalWeakTable<Type, string> Shapes = [];

    public static string Of(Type type) => Shapes.GetValue(type, static type =>
    {
        List<string> lines = [];
        Describe(type, "", lines, []);
        return string.Join('\n', lines);
    });

    /// <exception cref="InvalidDataException">The stored shape is not that of the type.</exception>
    public static void Check(string stored, Type type)
    {
        var wanted = Of(type);
        if (stored != wanted)
        {
            var name = TypeNames.Of(type);
            var difference = Difference(Parse(stored), Parse(wanted), name);
            throw new InvalidDataException(
                $"The saved rows do not have the shape of {name}: {difference}. Read them with a type that has the members they were saved with.");
        }
    }

    private static void Describe(Type type, string path, List<string> lines, Dictionary<Type, string> described)
    {
        if (lines.Count == MaxLines || path.Length > MaxPathLength)
        {
            throw new NotSupportedException(
                $"{TypeNames.Of(described.Keys.FirstOrDefault(type))} cannot be kept in an object file: its members nest without end.");
        }

        if (described.TryGetValue(type, out var earlier))
        {
            lines.Add($"{path}: like row{earlier}");
            return;
        }

        var (kind, parts) = Parts(type);
        lines.Add($"{path}: {kind}");
        if (PortableLayout.IsUserType(type) && parts.Count > 0)
        {
            described.Add(type, path);
        }

        foreach (var (step, part) in parts)
        {
            Describe(part, path + step, lines, described);
        }
    }

    private static (string Kind, List<(string Step, Type Type)> Parts) Parts(Type type)
    {
        var layout = PortableLayout.Instance;
        return type switch
        {
            { IsArray: true } => (type.IsSZArray ? "array" : $"array of rank {type.GetArrayRank()}", [("[]", type.GetElementType()!)]),
            { IsEnum: true } => ($"enum of {type.GetEnumUnderlyingType().Name}", []),
            _ when !PortableLayout.IsUserType(type) => (type.Name, [.. type.GenericTypeArguments.Select((argument, i) => ($"<{i}>", argument))]),
            _ when type.IsAbstract || typeof(Delegate).IsAssignableFrom(type) || TypeFacts.IsAddress(type) => ("abstract", []),
            _ when layout.IsRaw(type) => ($"{RuntimeHelpers.SizeOf(type.TypeHandle)} bytes", Fields()),
            { IsValueType: true } => (type.GetCustomAttribute<InlineArrayAttribute>() is { } inline ? $"{inline.Length} elements" : "struct", Fields()),
            _ => ("class", [.. FrameworkBase(), .. Fields()]),
        };

        List<(string, Type)> Fields() =>
            [.. layout.FieldsOf(type).Where(IsUsers).Select(field => ($".{TypeFacts.NameOf(field)}", field.FieldType))];

        IEnumerable<(string, Type)> FrameworkBase() =>
            TypeFacts.Lineage(type).Where(TypeFacts.IsFramework).Take(1).Where(HasState).Select(parent => (".(base)", parent));

        static bool IsUsers(FieldInfo field) => PortableLayout.IsUserType(field.DeclaringType!);

        static bool HasState(Type parent) => TypeFacts.Fields(parent).Length > 0;
    }

    private static List<(string Path, string Kind)> Parse(string shape) =>
        [.. shape.Split('\n').Select(line => line.Split(": ", 2)).Select(halves => (halves[0], halves[^1]))];

    private static string Difference(List<(string Path, string Kind)> stored, List<(string Path, string Kind)> wanted, string name)
    {
        var kinds = wanted.ToLookup(line => line.Path, line => line.Kind);
        foreach (var (path, kind) in stored.Where(line => !kinds[line.Path].Contains(line.Kind)))
        {
            return kinds.Contains(path)
                ? $"{name}{path} was saved as {kind}, but is now {kinds[path].First()}"
                : $"they have {name}{path} ({kind}), which the type lacks";
        }

        return wanted.Except(stored).Select(line => $"they lack {name}{line.Path} ({line.Kind})").FirstOrDefault("their members differ");
    }
}
