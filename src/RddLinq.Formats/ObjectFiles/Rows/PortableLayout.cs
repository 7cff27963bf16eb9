using System.Reflection;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Naming;
using RddLinq.Execution.Serialization.Codecs;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Formats.ObjectFiles.Rows;

/// <summary>
/// The row bytes of object files, which outlive the runtime that wrote them: the user's types are their fields in order of
/// name, and the framework's are what their public members show. Any change here is a new format version.
/// </summary>
internal sealed class PortableLayout : Layout
{
    private PortableLayout()
    {
    }

    public static PortableLayout Instance { get; } =
        BitConverter.IsLittleEndian ? new() : throw new PlatformNotSupportedException("Object files need a little-endian processor.");

    /// <summary>Whether the type's bytes are its own fields, which a file's shape must then list.</summary>
    public static bool IsUserType(Type type) => !type.IsArray && !TypeFacts.IsFramework(type);

    // An empty struct takes a byte, like everything else, and a fixed buffer has more elements than fields.
    public override bool IsRaw(Type type) =>
        type.IsPrimitive || type.IsEnum || TypeFacts.IsAddress(type)
        || (type.IsValueType && (TypeFacts.Fields(type).Length == 0 || type.IsDefined(typeof(UnsafeValueTypeAttribute))));

    public override IEnumerable<FieldInfo> FieldsOf(Type type) =>
        TypeFacts.Fields(type).Where(field => IsUserType(field.DeclaringType!) || IsTuple(field.DeclaringType!))
            .OrderBy(TypeFacts.NameOf, StringComparer.Ordinal);

    public override (MethodInfo Write, MethodInfo Read)? ConverterOf(Type type) => PortableStructs.For(type);

    public override Recipe? RecipeOf(Type type) => PortableRecipes.For(type) ?? (type.IsAbstract ? null : base.RecipeOf(type));

    public override (FieldInfo Field, object Value)[] SingletonsOf(Type type) =>
        RefusalOf(type) is null ? [.. base.SingletonsOf(type).Where(singleton => singleton.Field.IsPublic || IsUserType(type))] : [];

    public override string? RefusalOf(Type type)
    {
        if (base.RefusalOf(type) is { } reason)
        {
            return reason;
        }

        if (type.IsArray || type.IsValueType)
        {
            return RefusalOfMember(type.GetElementType() ?? type);
        }

        var framework = TypeFacts.Lineage(type).First(TypeFacts.IsFramework);
        var isKnown = framework == typeof(string) || framework == typeof(object) || framework == typeof(DBNull) || IsTuple(framework)
            || RecipeOf(framework) is not null || (framework != type && TypeFacts.Fields(framework).Length == 0);
        var isGenerated = type.IsDefined(typeof(CompilerGeneratedAttribute), inherit: false) && !GeneratedNames.IsAnonymous(type);
        return isKnown && !isGenerated ? RefusalOfFields(type)
            : typeof(System.Collections.IEnumerable).IsAssignableFrom(type) ? "it has no lasting form; save a list, an array or a dictionary of its elements"
            : NoLastingForm(isGenerated ? type : framework);
    }

    public override string? RefusalOfMember(Type type)
    {
        if (base.RefusalOfMember(type) is { } reason)
        {
            return reason;
        }

        return !type.IsValueType || IsRaw(type) ? null
            : ConverterOf(type) is not null ? type.GenericTypeArguments.Select(RefusalOfArgument).FirstOrDefault(found => found is not null)
            : IsUserType(type) || IsTuple(type) ? RefusalOfFields(type)
            : NoLastingForm(type);

        // A struct may hold an immutable array of itself; the array is judged when it is met.
        string? RefusalOfArgument(Type argument) => PortableStructs.WrapsArray(type) ? null : RefusalOfMember(argument);
    }

    private static bool IsTuple(Type type) => TypeFacts.IsFramework(type) && typeof(ITuple).IsAssignableFrom(type);

    private static string NoLastingForm(Type type) => $"the fields of {TypeNames.Of(type)} may change between versions of .NET";

    private string? RefusalOfFields(Type type) =>
        FieldsOf(type)
            .Select(field => RefusalOfMember(field.FieldType) is { } reason ? $"in its member {TypeFacts.NameOf(field)}, {reason}" : null)
            .FirstOrDefault(reason => reason is not null);
}
