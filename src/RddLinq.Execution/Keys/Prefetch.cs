using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace RddLinq.Execution.Keys;

/// <summary>Asks the processor to start loading memory. It never faults, so an address that the collector has since moved does no harm.</summary>
internal static unsafe class Prefetch
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Item<T>(ref T item) => At((byte*)Unsafe.AsPointer(ref item));

    /// <summary>The length and the first characters, which may lie in two cache lines.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Text(string? text)
    {
        var start = (byte*)Unsafe.As<string?, nint>(ref text);
        At(start + 8);
        At(start + 32);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void At(byte* address)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(address);
        }
    }
}
