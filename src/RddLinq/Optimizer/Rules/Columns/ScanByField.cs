using RddLinq.Logical;

namespace RddLinq.Optimizer.Rules;

/// <summary>Reads a table as separate fields and builds the row from them, so that other rules can drop either. Always valid.</summary>
internal sealed class ScanByField : NodeRule<Scan>
{
    protected override PlanNode? Rewrite(Scan scan, RuleContext context) => scan is { Table: not null, Row: not null } ? scan.ByField() : null;
}
