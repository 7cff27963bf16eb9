namespace RddLinq.Formats.Parquet.Encodings;

/// <summary>Keeps a size that a file claims from becoming a huge allocation.</summary>
internal static class PageLimit
{
    public static int Check(long bytes, int maxPageBytes) => bytes <= maxPageBytes
        ? (int)bytes
        : throw new InvalidDataException(
            $"a page needs {bytes} bytes, past the limit of {maxPageBytes}; if the file is sound, raise ParquetFileOptions.MaxPageBytes");
}
