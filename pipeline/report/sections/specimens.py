"""The table of all specimens."""

from pipeline.arrays import Row
from pipeline.flags import FLAGS
from pipeline.report.blocks import Section, Table, joined, subscripted, without_empty_columns
from pipeline.report.source import Source
from pipeline.report.text import column_named, heading, number
from pipeline.report.values import verdicts

_COLUMNS = (
    *("d_mm", "l_e_mm", "gamma_deg", "epsilon_deg", "alpha_deg", "rho_12_kg_m3", "f_max_N", "f_15_N"),
    *("strength_N_per_mm2", "k_ser_N_per_mm", "k_axial_N_per_mm", "k_lateral_N_per_mm"),
)


def remarks(test: Row) -> str:
    return joined(
        map(
            subscripted,
            [*(title for title, _ in verdicts(test)), *(FLAGS[code].title for code in test["flags"])],
        ),
        "; ",
    )


def specimens(source: Source) -> Section:
    rows = [
        [
            source.test_link(test),
            test["series"],
            *(number(test[name], name) for name in _COLUMNS),
            remarks(test),
        ]
        for test in source.specimens
    ]
    headings = [
        "Specimen",
        "Series",
        *(subscripted(heading(column_named(name))) for name in _COLUMNS),
        "Remarks",
    ]
    table = Table(headings, rows, (0, 1, len(headings) - 1), filtered=True)
    return Section("specimens", "Specimens", [without_empty_columns(table)] if rows else [])
