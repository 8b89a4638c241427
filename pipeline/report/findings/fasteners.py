"""What the fasteners' own tests say."""

from pipeline.arrays import Row
from pipeline.report.findings.finding import Finding
from pipeline.report.source import Source
from pipeline.report.text import column_named, listed, literal, with_unit
from pipeline.results.parquet import records


def fastener_findings(source: Source) -> list[Finding]:
    means: dict[str, list[str]] = {}
    for row in records(source.results.fastener_series):
        if row["n"]:
            means.setdefault(row["fastener"], []).append(_mean(row))
    return [
        Finding("fasteners", f"Fastener {literal(name)}", f"On average, {listed(each)}.", is_detail=True)
        for name, each in means.items()
    ]


def _mean(row: Row) -> str:
    relation = "≥" if row["lower_bound"] else "="
    label = column_named(row["quantity"]).label
    return f"{label} {relation} {with_unit(row['mean'], row['quantity'])} (n = {row['n']})"
