using System.Collections;
using System.Runtime.CompilerServices;

namespace RddLinq.Tests.Linq.Chains;

/// <summary>A piece of a query, with its source text for reports.</summary>
/// <param name="Apply">Takes the query so far, a second input and a small number.</param>
/// <param name="NeedsQuery">The second input must be a query, not a plain collection.</param>
internal sealed record Wording<T>(string Text, Func<IQueryable<Row>, IEnumerable<Row>, int, T> Apply, bool UsesOther, bool NeedsQuery = false);

/// <summary>A list of wordings, written as a collection initializer.</summary>
internal sealed class Wordings<T> : IEnumerable<Wording<T>>
{
    private readonly List<Wording<T>> all = [];

    public void Add(Func<IQueryable<Row>, T> apply, [CallerArgumentExpression(nameof(apply))] string text = "") =>
        all.Add(new(text, (query, _, _) => apply(query), UsesOther: false));

    public void Add(Func<IQueryable<Row>, int, T> apply, [CallerArgumentExpression(nameof(apply))] string text = "") =>
        all.Add(new(text, (query, _, number) => apply(query, number), UsesOther: false));

    public void Add(Func<IQueryable<Row>, IEnumerable<Row>, int, T> apply, [CallerArgumentExpression(nameof(apply))] string text = "") =>
        all.Add(new(text, apply, UsesOther: true));

    /// <summary>Adds a wording whose lambdas call <see cref="Queryable"/>'s operators on the second input.</summary>
    public void Add(OnQuery nested) => all.Add(new(nested.Text, (query, other, number) => nested.Apply(query, (IQueryable<Row>)other, number), UsesOther: true, NeedsQuery: true));

    public IEnumerator<Wording<T>> GetEnumerator() => all.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    internal sealed record OnQuery(Func<IQueryable<Row>, IQueryable<Row>, int, T> Apply, [CallerArgumentExpression(nameof(Apply))] string Text = "");
}
