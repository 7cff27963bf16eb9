using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;

namespace RddLinq.TestSupport;

/// <summary>Keeps all that is logged, at any level.</summary>
internal sealed class RecordedLog : ILoggerFactory
{
    public ConcurrentQueue<(string Category, LogLevel Level, string Event, string Text, Exception Error)> Entries { get; } = new();

    public ILogger CreateLogger(string categoryName) => new Logger(this, categoryName);

    public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException();

    public void Dispose() => Entries.Clear();

    private sealed class Logger(RecordedLog log, string category) : ILogger
    {
        public void Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception exception, Func<TState, Exception, string> formatter) =>
            log.Entries.Enqueue((category, logLevel, eventId.Name, formatter(state, exception), exception));

        public bool IsEnabled(LogLevel logLevel) => true;

        IDisposable ILogger.BeginScope<TState>(TState state) => null;
    }
}
