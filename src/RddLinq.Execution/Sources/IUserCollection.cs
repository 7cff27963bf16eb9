namespace RddLinq.Execution.Sources;

/// <summary>A scan of objects that the user holds, which spilling could not free.</summary>
internal interface IUserCollection
{
    /// <summary>Looks at every row; false if it cannot tell.</summary>
    bool HasNoNulls();
}
