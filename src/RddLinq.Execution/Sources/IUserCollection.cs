namespace RddLinq.Execution.Sources;

/// <summary>A scan of objects that the user holds, which spilling could not free.</summary>
internal interface IUserCollection
{
    /// <summary>It is a set or another collection that may search by rules of its own.</summary>
    bool HasOwnContains { get; }

    /// <summary>Looks at every row; false if it cannot tell.</summary>
    bool HasNoNulls();
}
