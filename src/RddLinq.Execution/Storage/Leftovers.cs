using System.Runtime.InteropServices;

namespace RddLinq.Execution.Storage;

/// <summary>The files that a job leaves to the garbage collector because user code may hold their rows. A job that fails closes them at once.</summary>
internal sealed class Leftovers
{
    private readonly List<WeakReference<SafeHandle>> files = [];

    public void Add(SafeHandle file)
    {
        lock (files)
        {
            // A handle that waits for its finalizer is still open.
            files.Add(new(file, trackResurrection: true));
        }
    }

    public void Free()
    {
        lock (files)
        {
            foreach (var reference in files)
            {
                if (reference.TryGetTarget(out var file))
                {
                    file.Dispose();
                }
            }
        }
    }
}
