namespace RddLinq.Formats.Csv;

/// <summary>How a cell was written.</summary>
internal enum CellForm
{
    /// <summary>Nothing but padding, or one of the user's words for null.</summary>
    Empty,
    Bare,
    Quoted,

    /// <summary>Text follows the closing quote.</summary>
    Malformed,
}
