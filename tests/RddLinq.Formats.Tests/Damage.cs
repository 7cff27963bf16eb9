using CsCheck;

namespace RddLinq.Formats.Tests;

/// <summary>Damages a binary file in many ways, each of which must give rows or a clear error, with no huge allocation.</summary>
internal static class Damage
{
    private const long MostAllocated = 300 << 20;

    public static void Check(TempFolder folder, byte[] sound, Action<string> read, int times = 400)
    {
        var lengths = Gen.OneOf<byte[]>([0], [0xFF, 0xFF, 0xFF, 0xFF], [0x7F, 0xFF, 0xFF, 0xF0], [0xFE, 0xFF, 0xFF, 0xFF, 0x07], [0x8C, 0x7F, 0xFF, 0xFF, 0xFF]);
        var bytes = Gen.OneOf(Gen.Byte.Array[1, 3], lengths);
        var errors = 0;
        read(folder.Write("sound", sound));
        Gen.Select(Gen.Int[0, sound.Length - 1], bytes, Gen.Int[0, 7]).SampleSeeded(times, change =>
        {
            var (at, inserted, kind) = change;
            var removed = kind switch { 0 => 0, 1 => sound.Length, _ => inserted.Length };
            var path = folder.Write("damaged", [.. sound[..at], .. inserted, .. sound.Skip(at + removed)]);
            var before = GC.GetAllocatedBytesForCurrentThread();
            try
            {
                read(path);
            }
            catch (DataFileException)
            {
                errors++;
            }

            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, MostAllocated);
        });
        Assert.InRange(errors, times / 4, times);
    }
}
