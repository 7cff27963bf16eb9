using System.Runtime.CompilerServices;

namespace RddLinq.Execution.Naming;

/// <summary>Recognizes the names and types that the C# compiler makes up, which no reader has seen in the source.</summary>
internal static class GeneratedNames
{
    public static bool IsTransparentIdentifier(string? name) =>
        name is not null && name.StartsWith("<>h__TransparentIdentifier", StringComparison.Ordinal);

    public static bool IsAnonymous(Type type) =>
        type.Name.Contains("AnonymousType", StringComparison.Ordinal) && type.IsDefined(typeof(CompilerGeneratedAttribute), false);

    /// <summary>Whether the type is a class that C# or Visual Basic makes for a method's lambdas and the variables that they capture.</summary>
    public static bool IsClosure(Type type) =>
        type.Name.StartsWith("<>c", StringComparison.Ordinal) || type.Name.StartsWith("_Closure$", StringComparison.Ordinal);

    /// <summary>The name in the source: "limit" for a captured constructor parameter, "Point" for a file-local type.</summary>
    public static string Unmangle(string name)
    {
        int close = name.LastIndexOf('>');
        if (!name.StartsWith('<') || close < 0)
        {
            return name;
        }

        if (name == "<>4__this")
        {
            return "this";
        }

        int separator = name.IndexOf("__", close, StringComparison.Ordinal);
        bool nameFollows = separator > 0 && name[close + 1] is ('F' or 'g');
        return nameFollows ? name[(separator + 2)..].Split('|')[0]
            : close > 1 ? name[1..close]
            : "generated";
    }
}
