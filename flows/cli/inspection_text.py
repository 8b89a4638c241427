"""What `loadslip inspect` prints about a log."""

import json
import textwrap
from pathlib import Path
from typing import Any

from flows.runtime.terminal import printable, say, show
from pipeline.columns import Column
from pipeline.evaluation.log_alone import Inspected, evaluate_alone
from pipeline.flags import FLAGS
from pipeline.report.sheets.content import null_remarks
from pipeline.report.text import number, plain_label
from pipeline.report.values import value_groups
from pipeline.results.schema import columns_of

_YIELD_COLUMNS = ["direction", "rule", "f_max_N", "k_N_per_mm", "f_y_N", "w_y_mm", "w_u_mm", "ductility"]
_CYCLE_COLUMNS = [
    *("cycle", "step", "repeat", "w_positive_mm", "w_negative_mm", "f_positive_N", "f_negative_N"),
    *("energy_Nmm", "damping", "loss_positive", "loss_negative"),
]
_MOST_CYCLES = 60


def inspect_log(file: Path, settings: Path | None, plot: Path | None, *, as_json: bool) -> None:
    tests = evaluate_alone(file, settings, {})
    for index, test in enumerate(tests, 1):
        if as_json:
            show(json.dumps({"file": test.file, "specimen": test.specimen, **test.tables}))
        else:
            for line in _describe(test):
                show(line)
        if plot:
            from pipeline.report.plot_alone import plot_test

            path = plot if index == 1 else plot.with_stem(f"{plot.stem}-{index}")
            plot_test(test.specimen, curve=test.curve, path=path, **test.tables)
            say(printable(f"Plot: {path}"))


def _describe(test: Inspected) -> list[str]:
    file, specimen = test.file, test.specimen
    name = specimen.get("specimen_id") or specimen["test_id"]
    layout = f"{file['encoding']}, separated by {file['separator']}, decimal mark '{file['decimal']}'"
    lines = [
        f"{name} (simulated)" if specimen["simulated"] else name,
        "",
        f"Read {file['rows']} rows: {'a workbook' if file['separator'] == 'workbook' else layout}",
        *(f"  {role:<13}{', '.join(names)}" for role, names in file["channels"].items()),
        *(f"  {note}" for note in file["notes"]),
    ]
    for title, values in value_groups(specimen).items():
        lines += ["", title, *(f"  {plain_label(label):<22}{text}" for label, text in values)]
    lines += _table("points", test.points, ["point", "time_s", "force_N", "w_global_mm"])
    measured = [row for row in test.stiffness if row["k_N_per_mm"] is not None]
    lines += _table("stiffness", measured, ["branch", "method", "direction", "k_N_per_mm", "r2"])
    lines += _table("yield_points", test.yield_points, _YIELD_COLUMNS)
    if any(point["w_u_at_end"] for point in test.yield_points):
        ends = dict.fromkeys(point["direction"] for point in test.yield_points if point["w_u_at_end"])
        lines.append(f"  The envelope ends before it falls ({', '.join(ends)}), so w_u is only its end.")
    lines += _cycles(test.cycles)
    lines += _why_null(test)
    lines += ["", "Flags" if specimen["flags"] else "No flags"]
    for code in specimen["flags"]:
        lines += textwrap.wrap(
            f"{code}: {FLAGS[code].sentence}", 100, initial_indent="  ", subsequent_indent="    "
        )
    return [*lines, ""]


def _cycles(cycles: list[dict]) -> list[str]:
    lines = _table("cycles", cycles[:_MOST_CYCLES], _CYCLE_COLUMNS)
    if len(cycles) > _MOST_CYCLES:
        lines.append(f"  … and {len(cycles) - _MOST_CYCLES} more. --json has them all, and the envelopes.")
    return lines


def _why_null(test: Inspected) -> list[str]:
    remarks = null_remarks(test.specimen, test.yield_points)
    lines = ["", "Notes"] if remarks else []
    for remark in remarks:
        text = plain_label(f"{remark.title}: {remark.sentence}")
        lines += textwrap.wrap(text, 100, initial_indent="  ", subsequent_indent="    ")
    return lines


def _cell(value: Any, column: Column) -> str:
    if column.type in ("text", "count") and value is not None:
        return str(value)
    return number(value, column.name)


def _table(table: str, rows: list[dict], names: list[str]) -> list[str]:
    columns = [columns_of(table)[name] for name in names]
    cells = [
        names,
        *([_cell(row[each.name], each) for each in columns] for row in rows),
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]

    def line(row: list[str]) -> str:
        return "  " + "  ".join(
            cell.ljust(width) if each.type == "text" else cell.rjust(width)
            for cell, width, each in zip(row, widths, columns, strict=True)
        )

    return ["", table.capitalize().replace("_", " "), *map(line, cells)] if rows else []
