"""Tables written in random dialects come back as they were, and damage never ends in a traceback."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline import LogError
from pipeline.evaluation.log_alone import evaluate_alone
from pipeline.logs.reader import read_records
from pipeline.logs.table.numbers import decimal_votes, parse_number
from pipeline.settings import Channels
from pipeline.simulation.connection import Joint, simulate
from pipeline.simulation.writing import log_text
from tests.support import write

FORCES = {
    "N": 1,
    "kN": 1e3,
    "KN": 1e3,
    "MN": 1e6,
    "daN": 10,
    "kgf": 9.80665,
    "lbf": 4.4482216152605,
    "kip": 4448.2216152605,
}
LENGTHS = {"mm": 1, "µm": 1e-3, "cm": 10, "m": 1e3, "in": 25.4}
TIMES = {"s": 1, "ms": 1e-3, "min": 60}
NAMES = [("Time", "Load", "Slip"), ("Prüfzeit", "Kraft", "Weg"), ("Temps", "Force", "Déplacement")]


@settings(max_examples=400)
@given(
    st.tuples(*(st.sampled_from(list(units)) for units in (TIMES, FORCES, LENGTHS))),
    st.sampled_from(NAMES),
    st.permutations([0, 1, 2]),
    st.sampled_from(["\t", ";", ",", "   "]),
    st.sampled_from(".,"),
    st.sampled_from([".7f", ".8E", ",.7f"]),
    st.sampled_from(["row", "{} [{}]", "{} ({})", "{} {}", "{} in {}", "{}/{}"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sets(st.sampled_from(["quoted", "trailing", "preamble", "repeat", "footer", "no_last_end"])),
    st.integers(20, 120),
)
def test_a_table_comes_back(
    units, names, order, separator, decimal, style, heading, encoding, line_end, extras, count
):
    factors = [table[unit] for table, unit in zip((TIMES, FORCES, LENGTHS), units, strict=True)]
    along = np.arange(count) / count
    true = np.column_stack([300 * along, 12345.678 * np.sin(2.5 * along) - 3, 20 * along**1.3 - 4])
    quoted = "quoted" in extras or (separator == "," and (decimal == "," or "," in style))

    def line(cells):
        return separator.join(
            f'"{cells[index]}"' if quoted else cells[index] for index in order
        ) + separator * ("trailing" in extras)

    swap = str.maketrans(".,", ",.") if decimal == "," else {}
    rows = [line([format(value, style).translate(swap) for value in row]) for row in true / factors]
    header = (
        [line(names), line(units)]
        if heading == "row"
        else [line([heading.format(*each) for each in zip(names, units, strict=True)])]
    )
    preamble = [
        "Report of 21.12.2026",
        f"Operator{separator}Lab 2",
        f"Speed{separator}2{separator}mm/min",
        "",
    ] * ("preamble" in extras)
    lines = [
        *preamble,
        *header,
        *rows[:12],
        *["", *header] * ("repeat" in extras),
        *rows[12:],
        *["", "End of test"] * ("footer" in extras),
    ]
    (record,) = read_records(
        (line_end.join(lines) + line_end * ("no_last_end" not in extras)).encode(encoding), Channels()
    )
    assert (record.rows, record.incomplete_rows) == (count, 0)
    for role, column, factor in zip(("time", "force", "displacement"), true.T, factors, strict=True):
        np.testing.assert_allclose(record.mean(role), column, rtol=1e-8, atol=0.6e-7 * factor)


LOGS = [
    log_text(
        simulate(Joint(gauges=gauges, rate_hz=0.5)).columns, separator=separator, decimal=decimal
    ).encode()
    for gauges, separator, decimal in ((1, ",", "."), (6, "\t", ","), (2, ";", ","))
]


@pytest.mark.parametrize("stretch", [range(100, 2100), range(6000, 8000), range(8000, 10000)])
@pytest.mark.parametrize("usual_end", ["\n", "\r\n"])
def test_line_ends_may_change_anywhere(stretch, usual_end):
    rows = [f"{row}.5\t{row / 1000:.4f}" + ("\r" if row in stretch else usual_end) for row in range(10000)]
    (record,) = read_records("".join(["Force [N]\tSlip [mm]", usual_end, *rows]).encode(), Channels())
    assert record.mean("force").tolist() == [row + 0.5 for row in range(10000)]


JUNK = st.one_of(
    st.binary(max_size=12),
    st.sampled_from(
        [
            b"\n",
            b"\t",
            b";",
            b",",
            b'"',
            b"\r",
            b"\0",
            b"-",
            b"e308",
            b"1e999",
            b"nan",
            b"-1000000",
            b"99999999",
            b"12:00:00",
            b"\n\nForce\tWeg\n",
        ]
    ),
)


@settings(max_examples=500)
@given(
    st.sampled_from(LOGS),
    st.lists(
        st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 5, 60, 2000, 10**6]), JUNK), min_size=1, max_size=6
    ),
)
def test_damage_gives_a_result_or_a_message(tmp_path_factory, log, damage):
    for place, length, junk in damage:
        start = int(place**2 * len(log))
        log = log[:start] + junk + log[start + length :]
    path = write(tmp_path_factory.getbasetemp() / "damage" / "log.txt", log)
    try:
        tests = evaluate_alone(path, None, {"l_e_mm": 105, "gamma_deg": 30})
    except LogError as error:
        # A cause means that the last safety net caught a fault of ours.
        assert error.__cause__ is None
        assert str(error).startswith("log.txt: ")
    else:
        assert all(test.specimen["f_max_N"] > 0 for test in tests)


@settings(max_examples=500)
@given(st.from_regex(r"-?[0-9]{0,5}[.,][0-9]{0,6}([., ][0-9]{2,4})?", fullmatch=True))
def test_a_cell_votes_for_the_one_mark_with_which_it_is_a_number(cell):
    marks = [mark for mark in ".," if parse_number(cell, mark) is not None]
    assert decimal_votes([cell]) == {mark: int(marks == [mark]) for mark in ".,"}
