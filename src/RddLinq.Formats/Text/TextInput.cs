using System.Text;
using RddLinq.Formats.Compression;
using RddLinq.Formats.Paths;
using RddLinq.Formats.Streams;

namespace RddLinq.Formats.Text;

/// <summary>A file of text, with all that its first bytes settle about reading it.</summary>
/// <param name="File">The file.</param>
/// <param name="Codec">How it is compressed.</param>
/// <param name="CodePage">Its encoding; null for UTF-8 that may hold Windows-1252.</param>
/// <param name="Start">Where the rows start in <see cref="Open"/>'s stream: past a byte-order mark, and any header.</param>
/// <param name="StartLine">The number of the line at <paramref name="Start"/>.</param>
internal sealed record TextInput(InputFile File, CompressionCodec Codec, int? CodePage, long Start, long StartLine = 1)
{
    private const int HeadLength = 512;

    /// <summary>Whether offsets in the text are offsets in the file, so that a reader can start in the middle.</summary>
    public bool CanSplit => Codec == CompressionCodec.None && !NeedsTranscoding;

    private bool NeedsTranscoding => CodePage is { } codePage && !TextEncodings.IsAsciiCompatible(codePage);

    /// <summary>The encoding of <see cref="Open"/>'s stream.</summary>
    public int? StreamCodePage => NeedsTranscoding ? Encoding.UTF8.CodePage : CodePage;

    /// <summary>The files at a path that are not empty.</summary>
    public static List<TextInput> List(string path, Encoding? encoding, CancellationToken cancellation) =>
    [
        .. InputPaths.Expand(path, cancellation).Select(file =>
        {
            cancellation.ThrowIfCancellationRequested();
            return Inspect(file, encoding?.CodePage);
        }).Where(input => input.File.Length > 0),
    ];

    public static TextInput Inspect(InputFile file, int? codePage)
    {
        var isNeverEmpty = Codecs.FromSuffix(file.Path) is CompressionCodec.Gzip or CompressionCodec.Zlib or CompressionCodec.Bzip2 or CompressionCodec.Zstd;
        if (file.Length == 0 && isNeverEmpty)
        {
            throw new DataFileException(file.Path, "The file has no bytes, so it is cut short: even no text takes a few once it is compressed.");
        }

        var head = new TextInput(file, CompressionCodec.None, null, 0).ReadHead(HeadLength);
        var codec = file.Length == 0 ? CompressionCodec.None : Codecs.Detect(file.Path, head);
        if (codec != CompressionCodec.None)
        {
            head = new TextInput(file, codec, null, 0).ReadHead(HeadLength);
        }

        if (BinaryKind(head) is { } kind)
        {
            throw new DataFileException(file.Path, $"This is not text, but {kind}.");
        }

        var marked = TextEncodings.FromByteOrderMark(head);
        var chosen = marked == Encoding.UTF8.CodePage && codePage != marked ? null : marked ?? codePage ?? TextEncodings.UnmarkedUtf16(head);

        // Transcoding turns every byte-order mark into that of UTF-8.
        return new TextInput(file, codec, chosen, marked is null ? 0 : Encoding.UTF8.Preamble.Length);
    }

    /// <summary>The text from an offset on, in an encoding in which every ASCII character is its own byte.</summary>
    public Stream Open(long offset)
    {
        Stream stream = File.Open();
        if (CanSplit)
        {
            stream.Position = offset;
            return stream;
        }

        stream = Codecs.Decompress(stream, Codec);
        if (NeedsTranscoding)
        {
            stream = Encoding.CreateTranscodingStream(stream, TextEncodings.Strict(CodePage!.Value), Encoding.UTF8);
        }

        return new DecodedText(stream, File.Path, offset);
    }

    /// <summary>Up to <paramref name="length"/> bytes from <see cref="Start"/>.</summary>
    public byte[] ReadHead(int length)
    {
        using var stream = Open(Start);
        var head = new byte[CanSplit ? Math.Min(length, File.Length) : length];
        return head[..stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)];
    }

    /// <summary>The same file, with its rows starting on a later line.</summary>
    public TextInput FromLine(long line)
    {
        using var stream = new BufferedStream(Open(Start));
        var (offset, current, next) = (Start, StartLine, stream.ReadByte());
        while (current < line && next >= 0)
        {
            var character = next;
            next = stream.ReadByte();
            offset++;
            current += character == '\n' || (character == '\r' && next != '\n') ? 1 : 0;
        }

        return this with { Start = offset, StartLine = current };
    }

    private static string? BinaryKind(ReadOnlySpan<byte> head) => head switch
    {
        [(byte)'P', (byte)'K', 3, 4, ..] => "a zip archive or an Excel workbook. Unpack it, or save it as CSV",
        [0xD0, 0xCF, 0x11, 0xE0, ..] => "an Excel or Word document. Save it as CSV or text",
        [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', 0, ..] => "compressed with xz. Unpack it first",
        [(byte)'P', (byte)'A', (byte)'R', (byte)'1', 0x15, ..] => "a Parquet file. Read it with ParquetFile",
        [(byte)'S', (byte)'E', (byte)'Q', 6, ..] => "a Hadoop SequenceFile. Read it with SequenceFile",
        _ when head.StartsWith(ObjectFiles.Block.Signature) => "an object file. Read it with ObjectFile",
        _ => null,
    };

    /// <summary>Skips to an offset, and names the file when decoding fails.</summary>
    private sealed class DecodedText(Stream decoded, string path, long offset) : ReadingStream
    {
        private long toSkip = offset;

        protected override int ReadSome(Span<byte> buffer)
        {
            try
            {
                while (toSkip > 0 && decoded.Read(buffer[..(int)Math.Min(buffer.Length, toSkip)]) is > 0 and var skipped)
                {
                    toSkip -= skipped;
                }

                return decoded.Read(buffer);
            }
            catch (InvalidDataException error)
            {
                throw new DataFileException(path, error.Message, cause: error);
            }
            catch (DecoderFallbackException error)
            {
                throw new DataFileException(path, "The text is cut short, or is not valid in its encoding.", cause: error);
            }
        }

        protected override void Dispose(bool disposing)
        {
            decoded.Dispose();
            base.Dispose(disposing);
        }
    }
}
