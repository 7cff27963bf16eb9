using RddLinq.Cluster.Shipping;

namespace RddLinq.Cluster.Transport;

/// <param name="Sequence">Counts the task's polls from 0. The same number gets the same reply.</param>
/// <param name="Order">A <see cref="TaskOrder"/>, in the first poll.</param>
/// <param name="IsStreamed">Rows are wanted as soon as there are any.</param>
[GenerateSerializer, Immutable]
internal sealed record TaskPoll(long Task, int Sequence, Packet Order, bool IsStreamed, long[] FinishedTasks);

/// <param name="Rows">A <see cref="RowChunk"/>.</param>
/// <param name="Outcome">A <see cref="TaskOutcome"/>, once the task has ended.</param>
[GenerateSerializer, Immutable]
internal sealed record TaskReply(byte[] Rows, byte[]? Outcome);
