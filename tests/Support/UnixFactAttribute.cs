namespace RddLinq.TestSupport;

/// <summary>A test that starts the programs of a POSIX system.</summary>
public sealed class UnixFactAttribute : FactAttribute
{
    public UnixFactAttribute() => Skip = OperatingSystem.IsWindows() ? "It needs sh and cat." : null;
}
