using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Sources;

/// <summary>Rows from an async stream. It is asked for more only as tasks have room, and rows never wait for later ones.</summary>
internal sealed class AsyncSource<T>(IAsyncEnumerable<T> rows) : Source
{
    public override Type RowType => typeof(T);

    public override string Description => "async sequence";

    public override SourceScan Open(int parallelism, CancellationToken cancellation) => new Scan(rows, parallelism);

    private sealed class Scan(IAsyncEnumerable<T> rows, int parallelism) : StreamScan<T>(parallelism)
    {
        protected override IEnumerable<Batch<T>> Read(StageScope scope)
        {
            using var stop = CancellationTokenSource.CreateLinkedTokenSource(scope.Cancellation);
            var reader = new Reader(rows.GetAsyncEnumerator(stop.Token));
            try
            {
                for (var size = 1; !reader.IsFinished;)
                {
                    var batch = reader.Read(size).WaitAsync(scope.Cancellation).GetAwaiter().GetResult();
                    if (batch.Length == size && size < Batches.Size && Batches.AreLight(batch, scope.Bindings.Kept))
                    {
                        size = Math.Min(Batches.Size, size + 1 + (size / 8));
                    }

                    yield return new(batch);
                }
            }
            finally
            {
                stop.Cancel();
                reader.Close();
            }
        }
    }

    private sealed class Reader(IAsyncEnumerator<T> source)
    {
        /// <summary>How long a stream that ignores its token may delay the end of a job. It is still disposed of when it returns.</summary>
        private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(500);

        private Task reading = Task.CompletedTask;
        private Task<bool>? pending;

        public bool IsFinished { get; private set; }

        /// <summary>On the pool, so that the stream's continuations never need a caller's synchronization context.</summary>
        public Task<T[]> Read(int most) => (Task<T[]>)(reading = Task.Run(() => ReadAsync(most)));

        public void Close()
        {
            var closing = Task.Run(async () =>
            {
                await reading.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                await ((Task?)pending ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                await source.DisposeAsync().ConfigureAwait(false);
            });
            if (Task.WaitAny([closing], IsFinished ? Timeout.InfiniteTimeSpan : Patience) == 0)
            {
                closing.GetAwaiter().GetResult();
            }
        }

        /// <summary>Waits for one row, and then takes as many as are ready.</summary>
        private async Task<T[]> ReadAsync(int most)
        {
            var batch = new List<T>();
            while (batch.Count < most && !IsFinished)
            {
                pending ??= MoveNext();
                if (batch.Count > 0 && !pending.IsCompletedSuccessfully)
                {
                    break;
                }

                IsFinished = !await pending.ConfigureAwait(false);
                pending = null;
                if (!IsFinished)
                {
                    batch.Add(source.Current);
                }
            }

            return [.. batch];
        }

        private async Task<bool> MoveNext() => await source.MoveNextAsync().ConfigureAwait(false);
    }
}
