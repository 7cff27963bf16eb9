using System.Globalization;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text;

namespace RddLinq.Explain.Writers.Html;

/// <summary>A piece of HTML. It is made only from an interpolated string, whose holes are encoded unless they hold markup, so text stays text.</summary>
[InterpolatedStringHandler]
internal sealed class Markup(int literalLength, int formattedCount)
{
    private readonly StringBuilder html = new(literalLength + (8 * formattedCount));

    public static Markup Of(Markup markup) => markup;

    public void AppendLiteral(string literal) => html.Append(literal);

    public void AppendFormatted(string? text) => html.Append(WebUtility.HtmlEncode(Wording.Printable(text ?? "")));

    public void AppendFormatted(double number) => html.Append(number.ToString("0.##", CultureInfo.InvariantCulture));

    public void AppendFormatted(Markup? markup) => html.Append(markup?.html);

    public void AppendFormatted(IEnumerable<Markup> pieces)
    {
        foreach (var piece in pieces)
        {
            html.Append(piece.html).Append('\n');
        }
    }

    public override string ToString() => html.ToString();
}
