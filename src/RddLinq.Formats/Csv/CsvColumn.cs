using RddLinq.Execution.Expressions;
using RddLinq.Execution.Naming;
using RddLinq.Formats.Binding;
using RddLinq.Formats.Cells;
using RddLinq.Formats.Text;

namespace RddLinq.Formats.Csv;

/// <summary>Parses one column's cells into an array.</summary>
internal abstract class CsvColumn(CsvColumn.Setup setup)
{
    /// <summary>Its place in the file's rows; negative if the file lacks it.</summary>
    public int Index { get; } = setup.Index;

    public abstract Array Values { get; }

    protected RowField Field { get; } = setup.Field;

    protected CsvRecords Records { get; } = setup.Records;

    public CellContext Context { get; } = setup.Context;

    public static CsvColumn Create(Setup setup) =>
        setup.Field.Type == typeof(string) ? new Strings(setup) : Generic.New<CsvColumn>(typeof(Parsed<>), [setup.Field.Type], setup);

    /// <summary>If this fails, <see cref="Context"/> may say why.</summary>
    public abstract bool TryRead(ReadOnlySpan<char> raw, int row);

    /// <summary>The error for a cell that <see cref="TryRead"/> refused.</summary>
    public DataFileException Error(ReadOnlySpan<char> raw) =>
        Records.Error(CellParsers.Refusal(Field.Type, Context), setup.Layout.Columns[Index], Records.Content(raw, out _).ToString());

    private static T[] NewValues<T>(RowField field)
    {
        var values = new T[BatchFiller.Capacity];
        Array.Fill(values, field.Default is T value ? value : default!);
        return values;
    }

    internal sealed record Setup(RowField Field, int Index, CsvLayout Layout, CsvRecords Records, CellContext Context);

    private sealed class Strings(Setup setup) : CsvColumn(setup)
    {
        private readonly string?[] values = NewValues<string?>(setup.Field);
        private readonly StringPool pool = new();
        private readonly bool hasNullValues = setup.Layout.Options.NullValues.Count > 0;
        private readonly string? empty = setup.Field is { IsOptional: true, AllowsNull: true } ? null : "";

        public override Array Values => values;

        public override bool TryRead(ReadOnlySpan<char> raw, int row)
        {
            var form = CellForm.Bare;
            var text = Records.IsClean(raw) && !hasNullValues ? raw : Records.Content(raw, out form);
            values[row] = form == CellForm.Empty ? empty : pool.Get(text);
            return form != CellForm.Malformed || Context.Refuse(CsvRecords.MalformedCell);
        }
    }

    private sealed class Parsed<T>(Setup setup) : CsvColumn(setup)
    {
        private readonly T[] values = NewValues<T>(setup.Field);
        private readonly CellParser<T> parse = CellParsers.For<T>()!;

        private readonly bool readsPlainly =
            setup.Layout.Options is var options && (options.DateFormat is null || !CellParsers.IsDate(typeof(T)))
            && !options.NullValues.Any(word => word.Any(char.IsAsciiDigit) || word is "true" or "false");

        public override Array Values => values;

        public override bool TryRead(ReadOnlySpan<char> raw, int row) =>
            (readsPlainly && PlainValues.TryParse(raw, Context.KnownDecimalMark, out values[row])) || TryReadAnySpelling(raw, out values[row]);

        private bool TryReadAnySpelling(ReadOnlySpan<char> raw, out T value)
        {
            var text = CellParsers.Unpadded<T>(Records.Content(raw, out var form));
            (Context.Refusal, Context.IsAmbiguous) = (null, false);
            if (form == CellForm.Malformed)
            {
                value = default!;
                return Context.Refuse(CsvRecords.MalformedCell);
            }

            if (text.IsEmpty)
            {
                return TryReadEmpty(isQuoted: form == CellForm.Quoted, out value);
            }

            return (readsPlainly && PlainValues.TryParse(text, Context.KnownDecimalMark, out value)) || parse(text, Context, out value);
        }

        private bool TryReadEmpty(bool isQuoted, out T value)
        {
            if (isQuoted && Array.Empty<byte>() is T noBytes)
            {
                value = noBytes;
                return true;
            }

            value = !Field.AllowsNull && Field.Default is T given ? given : default!;
            return Field.AllowsNull || Field.IsOptional
                || Context.Refuse($"The cell is empty. If that is allowed, make the member nullable: {TypeNames.Of(typeof(T))}?.");
        }
    }
}
