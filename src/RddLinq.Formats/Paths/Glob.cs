using System.Text;
using System.Text.RegularExpressions;

namespace RddLinq.Formats.Paths;

/// <summary>Hadoop's path patterns (<c>* ? [a-z] [!a] {x,y}</c>, and a backslash to escape), and <c>**</c> for any depth.</summary>
internal static class Glob
{
    private const string AnyDepth = "**";

    private static readonly char[] Separators = [Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar];

    public static bool IsPattern(string path) => path.AsSpan().ContainsAny("*?[{") || path.Any(IsEscape);

    /// <summary>The absolute paths of the files and folders that match, in ordinal order.</summary>
    public static List<string> Matches(string pattern) =>
        [.. Alternatives(pattern).SelectMany(MatchesWithoutBraces).Distinct().Order(StringComparer.Ordinal)];

    /// <summary>Splits at the commas that are outside braces.</summary>
    public static IEnumerable<string> SplitAtCommas(string text)
    {
        var start = 0;
        foreach (var (index, _) in Unescaped(text).Where(mark => mark.Depth == 0 && text[mark.Index] == ','))
        {
            yield return text[start..index];
            start = index + 1;
        }

        yield return text[start..];
    }

    private static bool IsEscape(char character) => character == '\\' && !OperatingSystem.IsWindows();

    /// <summary>Each character that is not escaped, with the number of braces around it.</summary>
    private static IEnumerable<(int Index, int Depth)> Unescaped(string text)
    {
        var depth = 0;
        for (var i = 0; i < text.Length; i++)
        {
            if (IsEscape(text[i]))
            {
                i++;
                continue;
            }

            depth -= text[i] == '}' && depth > 0 ? 1 : 0;
            yield return (i, depth);
            depth += text[i] == '{' ? 1 : 0;
        }
    }

    private static IEnumerable<string> Alternatives(string pattern)
    {
        var outer = Unescaped(pattern).Where(mark => mark.Depth == 0).Select(mark => mark.Index).ToList();
        var open = outer.FindIndex(index => pattern[index] == '{');
        if (open < 0 || open == outer.Count - 1)
        {
            return [pattern];
        }

        var (start, end) = (outer[open], outer[open + 1]);
        return SplitAtCommas(pattern[(start + 1)..end]).SelectMany(choice => Alternatives(pattern[..start] + choice + pattern[(end + 1)..]));
    }

    private static IEnumerable<string> MatchesWithoutBraces(string pattern)
    {
        var root = Path.GetPathRoot(pattern) ?? "";
        var names = pattern[root.Length..].Split(Separators, StringSplitOptions.RemoveEmptyEntries).ToList();
        var filesOnly = names.Contains(AnyDepth);
        if (names is [.., AnyDepth])
        {
            names.Add("*");
        }

        IEnumerable<string> found = [Path.GetFullPath(root.Length == 0 ? "." : root)];
        foreach (var name in names)
        {
            found = found.Where(Directory.Exists).SelectMany(Step(name));
        }

        return found.Where(path => !filesOnly || File.Exists(path)).Select(path => Path.GetFullPath(path));
    }

    private static Func<string, IEnumerable<string>> Step(string name)
    {
        if (name == AnyDepth)
        {
            return WithDescendants;
        }

        if (!IsPattern(name))
        {
            return folder => new[] { Path.Combine(folder, name) }.Where(Path.Exists);
        }

        var regex = ToRegex(name);
        return folder => Directory.EnumerateFileSystemEntries(folder).Where(entry =>
            regex.IsMatch(Path.GetFileName(entry)) && (InputPaths.IsHidden(name) || !InputPaths.IsHidden(Path.GetFileName(entry))));
    }

    // Links to folders are not followed, since they can form a cycle.
    private static IEnumerable<string> WithDescendants(string folder) =>
        new DirectoryInfo(folder).EnumerateDirectories()
            .Where(child => !InputPaths.IsHidden(child.Name) && child.LinkTarget is null)
            .SelectMany(child => WithDescendants(child.FullName))
            .Prepend(folder);

    private static Regex ToRegex(string name)
    {
        var regex = new StringBuilder(@"\A");
        for (var i = 0; i < name.Length; i++)
        {
            if (name[i] == '[' && i + 2 < name.Length && name.IndexOf(']', i + 2) is > 0 and var close)
            {
                var negated = name[i + 1] is '!' or '^';
                var members = name[(i + (negated ? 2 : 1))..close].Select(member => member == '-' ? "-" : $@"\u{(int)member:X4}");
                regex.Append(negated ? "[^" : "[").AppendJoin("", members).Append(']');
                i = close;
            }
            else if (IsEscape(name[i]) && i + 1 < name.Length)
            {
                regex.Append(Regex.Escape(name[++i].ToString()));
            }
            else
            {
                regex.Append(name[i] switch { '*' => ".*", '?' => ".", var literal => Regex.Escape(literal.ToString()) });
            }
        }

        try
        {
            var casing = OperatingSystem.IsWindows() ? RegexOptions.IgnoreCase : RegexOptions.None;
            return new Regex(regex.Append(@"\z").ToString(), RegexOptions.Singleline | RegexOptions.CultureInvariant | casing);
        }
        catch (RegexParseException error)
        {
            throw new ArgumentException($"The pattern '{name}' has a malformed [...] range.", error);
        }
    }
}
