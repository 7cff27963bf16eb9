namespace RddLinq.Execution.Scheduling;

/// <summary>
/// An object that stays on the driver, such as a broadcast value or an accumulator. Each worker makes one stand-in for it,
/// and a stand-in that comes back, in a row or in a task's effects, arrives as the original.
/// </summary>
internal interface IResident
{
    /// <summary>A function that is sent to each worker once and makes the stand-in there. It must not capture this object.</summary>
    Func<object> StandIn();
}
