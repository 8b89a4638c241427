"""What changed since the runs before."""

from pipeline.arrays import Row
from pipeline.flags import FLAGS
from pipeline.report.blocks import Block, Details, Paragraph, Section, Table, joined, link, subscripted
from pipeline.report.corrections import change_parts
from pipeline.report.source import Source
from pipeline.report.text import column_named, counted, local_time, with_unit
from pipeline.results.changes import read_history

_MAX_ON_THE_FIRST_PAGE, _MAX_UNFOLDED = 5, 12


def last_changes(source: Source) -> Section:
    blocks: list[Block] = []
    if runs := _runs(source):
        blocks.append(Paragraph(_headline(runs[0]) + " " + link("All changes", "record.html#changes")))
        if runs[0]["count"] <= _MAX_ON_THE_FIRST_PAGE:
            blocks += _table(runs[0])
    return Section("changes", "What changed", blocks)


def changes(source: Source) -> Section:
    blocks: list[Block] = []
    for run in _runs(source):
        table = _table(run)
        if table and (blocks or run["count"] > _MAX_UNFOLDED):
            blocks.append(Details(_headline(run), table))
        else:
            blocks += [Paragraph(_headline(run)), *table]
    return Section("changes", "What changed", blocks)


def _runs(source: Source) -> list[Row]:
    return [run for run in read_history(source.results.folder) if not run["first"]]


def _headline(run: Row) -> str:
    found = (
        f"{counted(run['count'], 'test')} added, removed or changed" if run["count"] else "nothing changed"
    )
    headline = f"{local_time(run['at'])}, {run['trigger']} run: {found} since the run before."
    if run["count"] > len(run["changes"]):
        headline += f" The first {len(run['changes'])} are listed."
    return headline


def _table(run: Row) -> list[Block]:
    rows = [[change["id"], _described(change), change["cause"].capitalize()] for change in run["changes"]]
    return [Table(["Test", "Change", "Cause"], rows, (0, 1, 2))] if rows else []


def _described(change: Row) -> str:
    if change["change"] != "changed":
        return joined([change["change"].capitalize(), *change_parts(change)], "; ")
    parts = [
        subscripted(column_named(name).label) + f": {_value(old, name)} → {_value(new, name)}"
        for name, (old, new) in change["values"].items()
    ]
    flags = [
        f"{word}: {FLAGS[code].title if code in FLAGS else code}"
        for key, word in (("new_flags", "New flag"), ("cleared_flags", "Flag cleared"))
        for code in change[key]
    ]
    return joined([*change_parts(change), *parts, *flags], "; ")


def _value(value: object, column: str) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(value) or "none"
    return with_unit(value, column) if value is None or isinstance(value, float) else str(value)
