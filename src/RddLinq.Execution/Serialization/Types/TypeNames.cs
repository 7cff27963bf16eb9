using System.Runtime.CompilerServices;

namespace RddLinq.Execution.Serialization.Types;

/// <summary>Names types in messages.</summary>
internal static class TypeNames
{
    public static bool IsAnonymous(Type type) =>
        type.Name.Contains("AnonymousType", StringComparison.Ordinal) && type.IsDefined(typeof(CompilerGeneratedAttribute), inherit: false);

    public static string Of(Type type) => type switch
    {
        { IsArray: true } => $"{Of(type.GetElementType()!)}[{new string(',', type.GetArrayRank() - 1)}]",
        _ when IsAnonymous(type) => $"{{ {string.Join(", ", TypeFacts.Fields(type).Select(TypeFacts.NameOf))} }}",
        _ when type.Name.StartsWith("<>c", StringComparison.Ordinal) => "closure",
        { IsConstructedGenericType: true } => $"{type.Name.Split('`')[0]}<{string.Join(", ", type.GenericTypeArguments.Select(Of))}>",
        _ => type.Name,
    };
}
