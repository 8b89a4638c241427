"""Which series a log's folder stands for, and series that are spelt in two ways."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from pathlib import PurePosixPath

from pipeline.campaign.ids import loose_key, parse_id, plain
from pipeline.logs.words import words
from pipeline.wording import some_of

_SERIES_WORDS = ("serie", "series", "reihe", "gruppe", "group", "groupe", "シリーズ")


def lone_logs(paths: Collection[str]) -> list[list[PurePosixPath]]:
    """Groups of neighbouring folders that each hold one log, where none of their neighbours holds more."""
    files = [file for file in map(PurePosixPath, paths) if file.parent.name and not parse_id(file.stem)]
    counts = Counter(file.parent for file in files)
    by_parent: dict[PurePosixPath, list[PurePosixPath]] = defaultdict(list)
    for file in files:
        by_parent[file.parent.parent].append(file)
    return [
        group
        for group in by_parent.values()
        if len(group) > 1 and all(counts[each.parent] == 1 for each in group)
    ]


def in_specimen_folders(paths: Collection[str], declared_series: Iterable[str]) -> set[str]:
    """The logs whose folder names a specimen: they bear its name, or all the same one without a number."""
    declared = set(map(plain, declared_series))
    found = set()
    for group in lone_logs(paths):
        stems = {plain(file.stem) for file in group}
        are_alike = len(stems) == 1 and not any(map(str.isdigit, stems.pop()))
        bear_its_name = all(plain(file.stem) == plain(file.parent.name) for file in group)
        if (are_alike or bear_its_name) and not declared & {plain(file.parent.as_posix()) for file in group}:
            found |= {file.as_posix() for file in group}
    return found


def one_spelling(series: Iterable[str]) -> tuple[dict[str, str], list[str]]:
    """By `plain`, the commonest spelling of each series; and notices on those that look alike."""
    counts = Counter(series)
    spellings: dict[str, str] = {}
    alike: dict[str, list[str]] = defaultdict(list)
    for name, _ in counts.most_common():
        spellings.setdefault(plain(name), name)
        alike[series_key(name)].append(name)
    notices = []
    for names in alike.values():
        if len(names) < 2:
            continue
        listed = some_of([f"'{name}'" for name in names])
        if len(set(map(plain, names))) == 1:
            notices.append(f"The series {listed} are taken as one, '{names[0]}'. Spell it one way.")
        else:
            notices.append(
                f"The series {listed} look alike, and are kept apart. If they are one, spell it one way."
            )
    return spellings, notices


def series_key(name: str) -> str:
    """Equal for `A`, `Serie A` and `Série_A`, but not for `A+` and `A-`."""
    if name.startswith(("+", "-")) or name.endswith(("+", "-")):
        return plain(name)
    key = loose_key(name).replace("ä", "ae").replace("ö", "oe").replace("ü", "ue")
    return " ".join(part for part in words(key).split() if part not in _SERIES_WORDS) or key
