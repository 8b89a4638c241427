"""What somebody should look at, and what was excluded."""

from collections import defaultdict
from collections.abc import Sequence

from pipeline.arrays import Row
from pipeline.flags import FLAGS, needing_attention
from pipeline.refusals import group_refusals
from pipeline.report.blocks import (
    Block,
    Details,
    Heading,
    Paragraph,
    Section,
    Table,
    folded,
    joined,
    link,
    subscripted,
    tagged,
)
from pipeline.report.source import Source
from pipeline.report.text import counted, state_warning
from pipeline.report.values import exclusion

_MAX_UNFOLDED = 8


def attention(source: Source, notices: Sequence[str] = ()) -> Section:
    """`notices` are the report's own, beside those on the inputs."""
    manifest = source.manifest
    blocks: list[Block] = []
    if warning := state_warning(manifest):
        blocks.append(Paragraph(warning, "error"))
    if manifest["rejected"]:
        causes = [refusal.text for refusal in group_refusals(manifest["rejected"])]
        blocks += [
            Heading(f"Rejected: {counted(len(manifest['rejected']), 'file')}"),
            *folded(causes, "error"),
        ]
    if messages := [*manifest["notices"], *notices]:
        blocks += [Heading("Check the inputs"), *folded(messages, "warning")]
    if flagged := _flagged(source):
        blocks += [Heading("Flagged tests"), *flagged]
    if not blocks:
        blocks.append(Paragraph("Nothing: no file was rejected, and no flag waits to be looked at.", "fine"))
    return Section("attention", "Needs attention", blocks)


def decisions(source: Source) -> list[Block]:
    """A line on what people decided, which the record has in full."""
    tests = source.specimens + source.fastener_tests
    excluded = sum(bool(exclusion(test)) for test in tests)
    corrected = sum(bool(test.get("corrected")) for test in tests)
    parts = []
    if excluded:
        parts.append(
            link(f"{counted(excluded, 'test')} excluded, wholly or in part", "record.html#exclusions")
        )
    if corrected:
        parts.append(link(f"{counted(corrected, 'test')} corrected", "record.html#corrections"))
    return [Paragraph("On record with their reasons: " + joined(parts, "; ") + ".")] if parts else []


def _flagged(source: Source) -> list[Block]:
    members: dict[str, list[Row]] = defaultdict(list)
    for test in source.specimens + source.fastener_tests:
        for code in needing_attention(test):
            members[code].append(test)
    blocks: list[Block] = []
    for code, flag in FLAGS.items():
        if tests := members[code]:
            text = tagged("strong", subscripted(f"{flag.title}. ")) + subscripted(flag.sentence)
            names = joined(map(source.test_link, tests), ", ")
            if len(tests) <= _MAX_UNFOLDED:
                blocks.append(Paragraph(text + " " + tagged("small", "In " + names + "."), "warning"))
            else:
                fold = Details(f"In {counted(len(tests), 'test')}", [Paragraph(names, "names")], "untitled")
                blocks += [Paragraph(text, "warning"), fold]
    return blocks


def exclusions(source: Source) -> Section:
    rows = [
        [
            source.test_link(test),
            test.get("series") or test["fastener"],
            subscripted(title),
            subscripted(reason),
        ]
        for test in source.specimens + source.fastener_tests
        for title, reason in exclusion(test)
    ]
    table = Table(["Test", "Series", "What", "Reason"], rows, (0, 1, 2, 3))
    intro = Paragraph("These stay in the tables of specimens, and out of the statistics and the comparisons.")
    return Section("exclusions", "Exclusions", [intro, table] if rows else [])
