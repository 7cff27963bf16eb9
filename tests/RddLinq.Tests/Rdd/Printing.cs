namespace RddLinq.Tests.Rdd;

/// <summary>Rows as text that is short enough to compare with a literal.</summary>
internal static class Printing
{
    public static string Text<T>(IEnumerable<T> rows) => string.Join(',', rows);

    /// <summary>Each partition in brackets.</summary>
    public static string Layout<T>(IQueryable<T> query) => string.Concat(query.Glom().Collect().Select(part => $"[{Text(part)}]"));
}
