"""What somebody should look at, and what changed since the run before."""

from collections import defaultdict

from pipeline.arrays import Row
from pipeline.flags import FLAGS
from pipeline.refusals import group_refusals
from pipeline.report.blocks import (
    Block,
    Details,
    Heading,
    Items,
    Paragraph,
    Section,
    Table,
    joined,
    subscripted,
    tagged,
)
from pipeline.report.source import Source
from pipeline.report.text import column_named, counted, local_time, state_warning, with_unit
from pipeline.report.values import exclusion
from pipeline.results.changes import read_history

_MAX_UNFOLDED = 8


def attention(source: Source) -> Section:
    manifest, tests = source.manifest, source.specimens + source.fastener_tests
    blocks: list[Block] = [Paragraph(warning, "error") for warning in filter(None, [state_warning(manifest)])]
    if manifest["rejected"]:
        blocks += [
            Heading(f"{counted(len(manifest['rejected']), 'file')} rejected"),
            *_folded([each.text for each in group_refusals(manifest["rejected"])], "error"),
        ]
    if manifest["notices"]:
        blocks += [Heading("Check the inputs"), *_folded(manifest["notices"], "warning")]
    for title, groups in (("Flagged tests", _flagged(tests)), ("Exclusions", _excluded(tests))):
        blocks += [Heading(title)] * bool(groups)
        for text, members in groups.items():
            names = Paragraph(joined(map(source.test_link, members), ", "), "names")
            blocks += [
                Paragraph(text),
                names if len(members) <= _MAX_UNFOLDED else Details(counted(len(members), "test"), [names]),
            ]
    return Section(
        "attention",
        "Needs attention",
        blocks or [Paragraph("Nothing: no file was rejected, and no test is flagged or excluded.", "fine")],
    )


def _folded(messages: list[str], style: str) -> list[Block]:
    first, rest = messages[:_MAX_UNFOLDED], messages[_MAX_UNFOLDED:]
    return [Items(first, style), *[Details(f"{len(rest)} more", [Items(rest, style)])] * bool(rest)]


def _flagged(tests: list[Row]) -> dict[str, list[Row]]:
    return {
        tagged("strong", subscripted(f"{flag.title}. ")) + subscripted(flag.sentence): members
        for code, flag in FLAGS.items()
        if flag.needs_attention and (members := [test for test in tests if code in test["flags"]])
    }


def _excluded(tests: list[Row]) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = defaultdict(list)
    for test in tests:
        for title, reason in exclusion(test):
            groups[tagged("strong", subscripted(f"{title}. ")) + subscripted(reason)].append(test)
    return groups


def changes(source: Source) -> Section:
    runs = [run for run in read_history(source.results.folder) if not run["first"]]
    blocks: list[Block] = []
    if runs:
        table = _table(runs[0])
        blocks = [
            Paragraph(_headline(runs[0])),
            *(table if runs[0]["count"] <= _MAX_UNFOLDED else [Details("The changes", table)]),
        ]
    if earlier := [block for run in runs[1:] for block in (Paragraph(_headline(run)), *_table(run))]:
        blocks.append(Details("Earlier runs", earlier))
    return Section("changes", "What changed", blocks)


def _headline(run: Row) -> str:
    found = (
        f"{counted(run['count'], 'test')} added, removed or changed" if run["count"] else "nothing changed"
    )
    shown = f" The first {len(run['changes'])} are listed." * (run["count"] > len(run["changes"]))
    return f"{local_time(run['at'])}, {run['trigger']} run: {found} since the run before.{shown}"


def _table(run: Row) -> list[Block]:
    rows = [[change["id"], _described(change), change["cause"].capitalize()] for change in run["changes"]]
    return [Table(["Test", "Change", "Cause"], rows, (0, 1, 2))] * bool(rows)


def _described(change: Row) -> str:
    if change["change"] != "changed":
        return change["change"].capitalize()
    parts = [
        subscripted(column_named(name).label) + f": {_value(old, name)} → {_value(new, name)}"
        for name, (old, new) in change["values"].items()
    ]
    flags = [
        f"{word}: {FLAGS[code].title if code in FLAGS else code}"
        for key, word in (("new_flags", "New flag"), ("cleared_flags", "Flag cleared"))
        for code in change[key]
    ]
    return joined([*parts, *flags], "; ")


def _value(value: object, column: str) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(value) or "none"
    return with_unit(value, column) if value is None or isinstance(value, float) else str(value)
