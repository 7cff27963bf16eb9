using System.Runtime.CompilerServices;

namespace RddLinq.Execution.Naming;

/// <summary>Names types as C# source does.</summary>
internal static class TypeNames
{
    private const int MaxDepth = 16;

    private static readonly Dictionary<Type, string> Keywords = new()
    {
        [typeof(bool)] = "bool",
        [typeof(byte)] = "byte",
        [typeof(sbyte)] = "sbyte",
        [typeof(short)] = "short",
        [typeof(ushort)] = "ushort",
        [typeof(int)] = "int",
        [typeof(uint)] = "uint",
        [typeof(long)] = "long",
        [typeof(ulong)] = "ulong",
        [typeof(nint)] = "nint",
        [typeof(nuint)] = "nuint",
        [typeof(float)] = "float",
        [typeof(double)] = "double",
        [typeof(decimal)] = "decimal",
        [typeof(char)] = "char",
        [typeof(string)] = "string",
        [typeof(object)] = "object",
        [typeof(void)] = "void",
    };

    public static string Of(Type type) => Of(type, 0);

    /// <summary>Whether C# writes the type as <c>(a, b)</c>.</summary>
    public static bool IsTuple(Type type) =>
        type is { IsValueType: true, IsConstructedGenericType: true, GenericTypeArguments.Length: > 1 }
        && type.Namespace == nameof(System)
        && typeof(ITuple).IsAssignableFrom(type);

    /// <summary>The members of an anonymous type, with the range variables of query syntax in place of their holders.</summary>
    public static IEnumerable<string> MemberNames(Type anonymous) => anonymous.GetProperties()
        .OrderBy(property => property.MetadataToken)
        .SelectMany(property => GeneratedNames.IsTransparentIdentifier(property.Name) ? MemberNames(property.PropertyType) : [property.Name]);

    private static string Of(Type type, int depth) => type switch
    {
        _ when Keywords.TryGetValue(type, out string? keyword) => keyword,
        _ when depth > MaxDepth => "...",
        { IsArray: true } => ArrayName(type, depth),
        { IsByRef: true } => "ref " + Of(type.GetElementType()!, depth + 1),
        _ when Nullable.GetUnderlyingType(type) is { } value => Of(value, depth + 1) + "?",
        _ when GeneratedNames.IsAnonymous(type) => Braced(MemberNames(type)),
        _ when GeneratedNames.IsClosure(type) => "closure",
        _ when IsTuple(type) => $"({List(TupleItems(type), depth)})",
        _ => PlainName(type, depth),
    };

    /// <summary>A list in braces, as initializers have it.</summary>
    public static string Braced(IEnumerable<string> items) =>
        string.Join(", ", items) is { Length: > 0 } list ? $"{{ {list} }}" : "{ }";

    private static string PlainName(Type type, int depth)
    {
        string[] nameAndArity = type.Name.Split('`');
        string name = GeneratedNames.Unmangle(nameAndArity[0]);
        if (nameAndArity.Length == 1)
        {
            return name;
        }

        int inherited = type.DeclaringType?.GetGenericArguments().Length ?? 0;
        return $"{name}<{List(type.GetGenericArguments().Skip(inherited), depth)}>";
    }

    // C# lists ranks from the outside in, the reverse of reflection.
    private static string ArrayName(Type type, int depth)
    {
        string ranks = "";
        for (; type.IsArray; type = type.GetElementType()!)
        {
            ranks += $"[{new string(',', type.GetArrayRank() - 1)}]";
        }

        return Of(type, depth + 1) + ranks;
    }

    // A tuple of more than seven items keeps the rest in a nested tuple.
    private static Type[] TupleItems(Type tuple) =>
        tuple.GenericTypeArguments is { Length: 8 } items ? [.. items[..7], .. TupleItems(items[7])] : tuple.GenericTypeArguments;

    private static string List(IEnumerable<Type> types, int depth) => string.Join(", ", types.Select(type => Of(type, depth + 1)));
}
