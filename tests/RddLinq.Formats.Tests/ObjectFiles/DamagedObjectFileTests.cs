using System.IO.Hashing;
using System.Text;
using RddLinq.Formats.ObjectFiles;
using static RddLinq.Formats.Tests.ObjectFiles.Version1;

namespace RddLinq.Formats.Tests.ObjectFiles;

public sealed class DamagedObjectFileTests : IDisposable
{
    private readonly ObjectFile file = new();

    public void Dispose() => file.Dispose();

    [Fact]
    public void A_file_cut_anywhere_fails_before_any_row()
    {
        var bytes = file.Write(["one", "two", "three"], blockSize: 1).Bytes;
        for (var length = 0; length < bytes.Length; length++)
        {
            file.Bytes = bytes[..length];
            Assert.Equal("The file is cut short.", Assert.Throws<DataFileException>(() => file.Open<string>()).Reason);
        }
    }

    [Fact]
    public void Any_changed_byte_is_noticed()
    {
        var bytes = file.Write(["one", "two", "three"], blockSize: 1).Bytes;
        for (var i = 0; i < bytes.Length; i++)
        {
            file.Bytes = [.. bytes[..i], (byte)(bytes[i] ^ (1 << (i % 8))), .. bytes[(i + 1)..]];
            Assert.Equal(file.Path, Assert.Throws<DataFileException>(() => file.Read<string>()).File);
        }
    }

    [Fact]
    public void A_missing_block_and_appended_data_are_noticed()
    {
        var bytes = file.Write([1, 2, 3], blockSize: 1).Bytes;
        var second = Blocks(bytes)[2];
        file.Bytes = [.. bytes[..(int)second.Offset], .. bytes[(int)second.End..]];
        Assert.Contains("is corrupt", file.ErrorAs<int>());
        file.Bytes = [.. bytes, .. bytes];
        Assert.Contains("Other data follows", file.ErrorAs<int>());
    }

    [Fact]
    public void Other_files_and_later_versions_are_named()
    {
        var bytes = file.Write([1]).Bytes;
        bytes[8] = 2;
        file.Bytes = bytes;
        Assert.Contains("format version 2", file.ErrorAs<int>());
        file.Bytes = "a,b\n"u8.ToArray();
        Assert.Contains("not an object file", file.ErrorAs<int>());
        file.Bytes = "SEQ\u0006 and more"u8.ToArray();
        Assert.Contains("Spark", file.ErrorAs<int>());
    }

    [Fact]
    public void A_block_past_the_limit_names_the_option() =>
        Assert.Contains("MaxBlockBytes", file.Write([new string('x', 5000)], CompressionCodec.Zstd).ErrorAs<string>(new() { MaxBlockBytes = 4096 }));

    [Fact]
    public void A_subclass_whose_members_changed_is_named()
    {
        Replace(file.Write<Payment>([new Card("visa", 1)]).Bytes, "LastDigits", "LastNumber");
        Assert.Contains("they have Card.LastNumber (Int32), which the type lacks", file.ErrorAs<Payment>());
    }

    [Fact]
    public void A_framework_type_that_is_never_written_is_never_created()
    {
        Replace(Replace(file.Write<object>([new object[] { new Version(1, 2) }]).Bytes, "System.Version", "System.Console"), ": Version", ": Console");
        Assert.Contains("they hold a Console, but", file.ErrorAs<object>());
    }

    [Theory]
    [InlineData(CompressionCodec.None, 4000)]
    [InlineData(CompressionCodec.Snappy, 500)]
    [InlineData(CompressionCodec.Zstd, 500)]
    public void Changed_rows_under_valid_checksums_give_rows_or_an_error(CompressionCodec codec, int rounds)
    {
        var original = file.Write(Rows(), codec).Bytes;
        var block = Blocks(original)[1];
        var random = new Random(1);
        var errors = 0;
        for (var round = 0; round < rounds; round++)
        {
            var bytes = original.ToArray();
            for (var changes = random.Next(1, 4); changes > 0; changes--)
            {
                var at = random.Next((int)block.Offset + Block.HeaderSize, (int)block.End - 4);
                byte[] patch = random.Next(3) switch { 0 => [(byte)random.Next(6)], 1 => [(byte)random.Next(256)], _ => [0xFF, 0xFF, 0xFF, 0xFF, 7] };
                patch.CopyTo(bytes, at);
            }

            file.Bytes = Resealed(bytes);
            var before = GC.GetAllocatedBytesForCurrentThread();
            var error = Record.Exception(() => Assert.Equal(3, file.Read<Order>().Count));
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 64 << 20);
            Assert.True(error is null or DataFileException, $"Round {round}: {error}");
            errors += error is null ? 0 : 1;
        }

        Assert.InRange(errors, rounds / 2, rounds);
    }

    private static List<Block> Blocks(byte[] bytes)
    {
        List<Block> blocks = [];
        for (long offset = Block.FirstOffset; offset < bytes.Length; offset = blocks[^1].End)
        {
            blocks.Add(Block.Parse(bytes.AsSpan((int)offset, Block.HeaderSize), offset)!.Value);
        }

        return blocks;
    }

    private static byte[] Resealed(byte[] bytes)
    {
        foreach (var block in Blocks(bytes))
        {
            var checksum = Crc32.HashToUInt32(bytes.AsSpan((int)block.Offset + Block.HeaderSize, block.StoredLength));
            (block with { Checksum = checksum }).WriteTo(bytes.AsSpan((int)block.Offset));
        }

        return bytes;
    }

    private byte[] Replace(byte[] bytes, string text, string replacement) =>
        file.Bytes = Resealed(Encoding.Latin1.GetBytes(Encoding.Latin1.GetString(bytes).Replace(text, replacement, StringComparison.Ordinal)));
}
