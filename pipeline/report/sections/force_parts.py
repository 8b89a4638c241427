"""The force's axial and lateral parts under combined load."""

from pipeline.arrays import Row
from pipeline.report.blocks import (
    Block,
    Details,
    Paragraph,
    Section,
    Table,
    subscripted,
    without_empty_columns,
)
from pipeline.report.source import Source
from pipeline.report.text import column_named, number, percent
from pipeline.results.parquet import records

_EXPLAINED = (
    "Under combined load the force has the part F cos γ along the fastener and F sin γ across it. They have the "
    "tests, the outliers and the coefficient of variation of the force itself."
)
_STATISTICS = {"mean": "mean", "median": "median", "q05": "5 % quantile", "characteristic": "characteristic"}
_MAX_OPEN_ROWS = 12


def force_parts(source: Source) -> Section:
    rows = {(row["series"], row["quantity"]): row for row in records(source.results.series)}
    gamma_deg = source.results.specimens.groupby("series").gamma_deg.median()
    blocks: list[Block] = []
    for force in ("f_15", "f_max"):
        axial, lateral = f"{force}_axial_N", f"{force}_lateral_N"
        cells = [
            [
                series,
                number(gamma_deg[series], "gamma_deg"),
                str(row["n"]),
                percent(row["cov"]),
                *_values(row),
                *_values(rows[series, lateral]),
            ]
            for (series, quantity), row in rows.items()
            if quantity == axial and row["n"] and (series, lateral) in rows
        ]
        if not cells:
            continue
        headings = ["Series", "γ [°]", "n", "CoV [%]"]
        for part in (axial, lateral):
            headings += [subscripted(f"{column_named(part).label}, {name}") for name in _STATISTICS.values()]
        table = without_empty_columns(Table(headings, cells))
        title = subscripted(f"The parts of {column_named(f'{force}_N').label} [N]")
        if blocks or len(cells) > _MAX_OPEN_ROWS:
            blocks.append(Details(title, [table]))
        else:
            blocks += [Paragraph(title, "lead"), table]
    if blocks:
        blocks.insert(0, Paragraph(_EXPLAINED))
    return Section("force-parts", "The force's two parts", blocks)


def _values(row: Row) -> list[str]:
    mean, *others = (number(row[name]) for name in _STATISTICS)
    return [f"≥ {mean}" if row["lower_bound"] else mean, *others]
