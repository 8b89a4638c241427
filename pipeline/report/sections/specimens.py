"""Tables of specimens."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from pipeline.arrays import Row
from pipeline.flags import FLAGS
from pipeline.report.blocks import Block, Paragraph, Section, Table, link, subscripted, without_empty_columns
from pipeline.report.source import Source, series_path, stated
from pipeline.report.text import AT_LEAST, column_named, heading, listed, number
from pipeline.report.values import lower_bounds, verdicts

DESCRIBING = ("d_mm", "l_e_mm", "gamma_deg", "epsilon_deg", "alpha_deg")
MEASURED = (
    *("rho_12_kg_m3", "f_max_N", "f_15_N", "strength_N_per_mm2"),
    *("k_ser_N_per_mm", "k_axial_N_per_mm", "k_lateral_N_per_mm"),
    *("f_max_positive_N", "f_max_negative_N", "k_eeep_positive_N_per_mm", "k_eeep_negative_N_per_mm"),
    *("ductility_eeep_positive", "ductility_eeep_negative"),
)


def remarks(test: Row) -> str:
    titles = [title for title, _ in verdicts(test)]
    if test.get("corrected"):
        titles.append("Corrected")
    titles += [FLAGS[code].title for code in test["flags"]]
    return subscripted("; ".join(titles)) if titles else ""


def specimens_table(source: Source, tests: Sequence[Row], without: Collection[str] = ()) -> Table:
    names = [
        name
        for name in (*DESCRIBING, *MEASURED)
        if name not in without and any(test[name] is not None for test in tests)
    ]
    with_series = "series" not in without
    rows = []
    for test in tests:
        row, bounds = [source.test_link(test)], lower_bounds(test)
        if with_series:
            row.append(link(test["series"], series_path(test["series"])))
        row += [(AT_LEAST if name in bounds else "") + number(test[name], name) for name in names]
        rows.append([*row, remarks(test)])
    first = ["Specimen", "Series"] if with_series else ["Specimen"]
    headings = [*first, *(subscripted(heading(column_named(name))) for name in names), "Remarks"]
    return without_empty_columns(Table(headings, rows, (*range(len(first)), len(headings) - 1)))


def specimens(source: Source) -> Section:
    """What all have in common stands above the table, which leaves room for the remarks."""
    tests = source.specimens
    values = {name: {test[name] for test in tests} for name in DESCRIBING}
    shared = [name for name in DESCRIBING if len(values[name]) == 1 and None not in values[name]]
    blocks: list[Block] = []
    if shared:
        facts = listed(stated(name, tests[0][name]) for name in shared)
        blocks.append(Paragraph(subscripted(f"All have {facts}."), "facts"))
    if tests:
        blocks.append(replace(specimens_table(source, tests, without=shared), filtered=True))
    return Section("specimens", "Specimens", blocks)
