using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Sources;

namespace RddLinq.Logical;

/// <summary>Reads a source, as whole rows or, for a table, as the fields that the query uses.</summary>
/// <param name="Source">Holds an <see cref="OpenedSource"/>, or a collection that a lambda captured.</param>
/// <param name="Row">The whole row; null once a table is read by field.</param>
internal sealed record Scan(Slot Source, Type RowType, Column? Row, TableShape? Table = null) : PlanNode
{
    public ImmutableArray<ScanField> Fields { get; init; } = [];

    /// <summary>Conditions by which the source may skip data. A filter above still checks each row.</summary>
    public ImmutableArray<ScanBound> Bounds { get; init; } = [];

    public override ImmutableArray<PlanNode> Inputs => [];

    public override IEnumerable<Expression> Expressions => [];

    public override PlanNode WithInputs(ImmutableArray<PlanNode> inputs) => this;

    public override PlanNode WithExpressions(Func<Expression, Expression> rewrite) => this;

    /// <summary>The same rows, as a scan of every field under a projection that builds the row.</summary>
    public Project ByField()
    {
        ImmutableArray<ScanField> fields =
            [.. Table!.Fields.Select((field, index) => new ScanField(index, new Column(field.Type, $"{Row!.Name ?? "row"}.{field.Name}")))];
        var row = Table.Construct.Body.Rewrite(node =>
            node is ParameterExpression field ? fields[Table.Construct.Parameters.IndexOf(field)].Column : null);
        return new Project(this with { Row = null, Fields = fields }, [new Binding(Row!, row)]);
    }

    protected override ImmutableHashSet<Column> DeriveOutput() => Row is null ? [.. Fields.Select(field => field.Column)] : [Row];
}

internal sealed record ScanField(int Index, Column Column);

/// <param name="Value">The same for every row.</param>
internal sealed record ScanBound(ScanField Field, ExpressionType Comparison, Expression Value);
