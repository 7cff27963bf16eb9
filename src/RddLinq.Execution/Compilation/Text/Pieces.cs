using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace RddLinq.Execution.Compilation.Text;

/// <summary>Walks the pieces that <see cref="string.Split(char[], StringSplitOptions)"/> would return, without creating them.</summary>
internal sealed class Pieces
{
    private const int Window = 64;
    private const StringSplitOptions KnownOptions = StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries;

    private readonly char[] onlySeparator = new char[1];
    private char[] separators = [];
    private string text = "";
    private StringSplitOptions options;
    private int next;
    private int windowStart;

    /// <summary>A bit for each place in the window where a piece ends. Finding them together saves a mispredicted branch for each.</summary>
    private ulong ends;

    public int Start { get; private set; }

    public int Length { get; private set; }

    public void OpenAt(string text, char separator, StringSplitOptions options)
    {
        onlySeparator[0] = separator;
        OpenAtAny(text, onlySeparator, options);
    }

    /// <param name="separators">With none, the text is split at white space.</param>
    public void OpenAtAny(string text, char[]? separators, StringSplitOptions options)
    {
        if (text is null || (options & ~KnownOptions) != 0)
        {
            // The real method throws what the caller expects.
            _ = text!.Split(separators, options);
        }

        (this.text, this.separators, this.options) = (text, separators ?? [], options);
        (next, windowStart, ends) = (0, -Window, 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MoveNext()
    {
        do
        {
            if (ends == 0 && !FindEnds())
            {
                return false;
            }

            var end = windowStart + BitOperations.TrailingZeroCount(ends);
            ends &= ends - 1;
            (Start, Length, next) = (next, end - next, end + 1);
        }
        while (options != StringSplitOptions.None && !IsKept());

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Matches(ReadOnlySpan<char> window, char separator)
    {
        var lanes = Vector128<ushort>.Count;
        var found = 0UL;
        if (window.Length < lanes)
        {
            for (var i = 0; i < window.Length; i++)
            {
                found |= (window[i] == separator ? 1UL : 0) << i;
            }

            return found;
        }

        ref var chars = ref Unsafe.As<char, ushort>(ref MemoryMarshal.GetReference(window));
        for (var i = 0; i < window.Length; i += lanes)
        {
            var at = Math.Min(i, window.Length - lanes);
            found |= (ulong)Vector128.Equals(Vector128.LoadUnsafe(ref chars, (nuint)at), Vector128.Create((ushort)separator))
                .ExtractMostSignificantBits() << at;
        }

        return found;
    }

    private bool IsKept()
    {
        if ((options & StringSplitOptions.TrimEntries) != 0)
        {
            var rest = text.AsSpan(Start, Length).TrimStart();
            (Start, Length) = (Start + Length - rest.Length, rest.TrimEnd().Length);
        }

        return Length > 0 || (options & StringSplitOptions.RemoveEmptyEntries) == 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool FindEnds()
    {
        while (ends == 0 && next <= text.Length)
        {
            windowStart += Window;
            var window = text.AsSpan(windowStart, Math.Min(Window, text.Length - windowStart));
            var found = window.Length < Window ? 1UL << window.Length : 0;
            foreach (var separator in separators)
            {
                found |= Matches(window, separator);
            }

            for (var i = 0; separators.Length == 0 && i < window.Length; i++)
            {
                found |= (char.IsWhiteSpace(window[i]) ? 1UL : 0) << i;
            }

            ends = found;
        }

        return ends != 0;
    }
}
