"""Files that are refused for one cause, under one message. The terminal and the report both show these."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from pipeline.wording import some_of

COLUMN_LIST = "Its columns are:"

_FILE_AND_MESSAGE = re.compile(r"([^\n]+?\.\w{2,4}): (.*)", re.DOTALL)
_LISTED_COLUMN = re.compile(r"(?m)^  \d+\. (.*): [^:\n]*$")
_PART = re.compile(r"^(Sheet|Specimen) [^:\n]*: ")
_LINE_NUMBERS = re.compile(r"lines? \d+(, \d+)*( and \d+ more)?")
_NUMBER = re.compile(r"(?<![\w.,])[-+]?\d+([.,]\d+)*")
_MAX_NAMED = 5
_BLOCK = "\n\n[channels]\n"
_BY_SERIES = (
    "(Other files need another block. Keep each kind in a subfolder of its own, and write "
    "[series.<subfolder>.channels] as this one's first line.)"
)


@dataclass(frozen=True)
class Refusal:
    paths: list[str]
    """The files. The message is that of the first. Empty if the message names its own."""
    message: str

    @property
    def text(self) -> str:
        if len(self.paths) < 2:
            return ": ".join([*self.paths, self.message])
        return (
            f"{len(self.paths)} files are refused for one cause: {some_of(self.paths, _MAX_NAMED)}. For example:\n"
            f"{self.paths[0]}: {self.message}"
        )


def group_refusals(messages: list[str]) -> list[Refusal]:
    """From a manifest's `rejected`, in their order. The table `files` keeps each file's own message."""
    groups: dict[tuple[str, ...], list[tuple[str, str]]] = {}
    for message in messages:
        if found := _FILE_AND_MESSAGE.fullmatch(message):
            groups.setdefault(_cause(found[2]), []).append((found[1], found[2]))
        else:
            groups.setdefault((message,), []).append(("", message))
    refusals = [_refusal(members) for members in groups.values()]
    if sum(_BLOCK in each.message for each in refusals) < 2:
        return refusals
    return [
        replace(each, message=each.message.replace(_BLOCK, f"\n{_BY_SERIES}{_BLOCK}")) for each in refusals
    ]


def _cause(message: str) -> tuple[str, ...]:
    """The message without what differs from file to file: ranges, counts and line numbers."""
    first, _, rest = _PART.sub("", message).partition("\n")
    first = _NUMBER.sub("#", _LINE_NUMBERS.sub("lines", first))
    if COLUMN_LIST in rest:
        return (first, *_LISTED_COLUMN.findall(rest))
    return (first, rest)


def _refusal(members: list[tuple[str, str]]) -> Refusal:
    """Led by a file whose block to paste is the commonest, as one test may hide a pair of twins."""
    blocks = [message.partition("\n\n")[2] for _, message in members]
    leader = blocks.index(Counter(blocks).most_common(1)[0][0])
    ordered = [members[leader], *members[:leader], *members[leader + 1 :]]
    return Refusal([path for path, _ in ordered if path], ordered[0][1])
