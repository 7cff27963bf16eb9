using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;

namespace RddLinq.Rdd.Persistence;

/// <summary>Lists the partitions that compute a query's rows, with the scope to run them in, which lasts as long as the parent.</summary>
internal delegate (IReadOnlyList<Partition<T>> Partitions, StageScope Scope) LineageOf<T>(StageScope parent);
