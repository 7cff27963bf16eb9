namespace RddLinq.Execution.Keys;

/// <summary>The keys of one part, with no comparer, for which tables have quicker ways.</summary>
internal enum KeyKind
{
    Other,

    /// <summary>No two have the same hash.</summary>
    Int32,
    Int64,
    Text,
}
