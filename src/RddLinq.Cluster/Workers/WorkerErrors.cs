using System.Diagnostics;
using RddLinq.Cluster.Shipping;
using RddLinq.Cluster.Shipping.Forms;

namespace RddLinq.Cluster.Workers;

/// <summary>Tells the driver on which worker an exception arose.</summary>
internal static class WorkerErrors
{
    private const string WorkerKey = "RddLinq.Worker";

    /// <summary>The message of a lambda's own exception is left as it is.</summary>
    public static Exception Locate(Exception error, string worker)
    {
        lock (error)
        {
            if (error.Data.IsReadOnly || error.Data.Contains(WorkerKey))
            {
                return error;
            }

            error.Data[WorkerKey] = worker;
            if (error is FileNotFoundException or DirectoryNotFoundException or UnauthorizedAccessException && IsFromAFileFormat(error))
            {
                ExceptionForm.MessageOf(error) =
                    $"The worker at {worker} cannot use a path of the query. Files must be on a path that the driver and every worker see. {error.Message}";
            }

            return error;
        }
    }

    private static bool IsFromAFileFormat(Exception error) => new StackTrace(error).GetFrames()
        .Select(frame => frame.GetMethod()?.Module.Assembly)
        .FirstOrDefault(assembly => assembly is not null && !AssemblyLookup.IsFramework(assembly)) == typeof(DataFileException).Assembly;
}
