"""Judging the code page of text that is not Unicode, from as little as one header line."""

import re
from dataclasses import dataclass

# Short headers defeat statistical detection, but a lab's words in the right code page do not occur by chance.
_TELLING_WORDS = {
    "cp932": "荷重|変位|時間|試験|ストローク",
    "gb18030": "载荷|荷载|位移|时间|试验|试件|负荷|变形|力值",
    "cp950": "荷重|位移|時間|試驗|負荷",
    "cp949": "하중|변위|시간|시험",
    "cp1251": "(?i)сила|нагрузка|время|усилие|перемещ|\\bкН\\b|\\bмм\\b",
    "cp1250": "(?i)siła|obciąż|wydłuż|próbk|čas\\b|síla.*dráha|zatížen|erő\\b|idő\\b",
    "cp850": "(?i)prüf|länge|träger|größe|höhe|déplac|\\bµm",
    "mac_roman": "(?i)prüf|länge|träger|größe|höhe|déplac",
}
# Each standard puts its everyday characters first: kana and level 1 of JIS X 0208, and level 1 of GB 2312.
_EVERYDAY_CHARACTERS = {
    "cp932": re.compile(rb"[\x81-\x83\x88-\x98].", re.DOTALL),
    "gb18030": re.compile(rb"[\xa1\xa3\xa6\xb0-\xd7][\xa1-\xfe]"),
}
_CYRILLIC_WORD = re.compile("[А-ЯЁ]?[а-яё]{2,}|[А-ЯЁ][а-яё]|[А-ЯЁ]{3,}|[кМ]Н")
_CYRILLIC_VOWEL = re.compile("(?i)[аеёиоуыэюя]")
_MIN_FIT = 0.7
"""The share of the characters that must be everyday ones. Names and symbols make up the rest."""
_SAMPLE_BYTES = 20000


@dataclass(frozen=True)
class CodePage:
    name: str
    is_sure: bool


def guess_code_page(content: bytes) -> CodePage:
    lines = (line for line in content[:262144].splitlines() if not line.isascii())
    sample = b"\n".join(lines)[:_SAMPLE_BYTES]
    for name, words in _TELLING_WORDS.items():
        if re.search(words, sample.decode(name, "replace")):
            return CodePage(name, is_sure=True)
    fits = {name: _everyday_share(sample, name) for name in _EVERYDAY_CHARACTERS}
    fits["cp1251"] = _cyrillic_share(sample)
    best = max(fits, key=fits.__getitem__)
    if fits[best] >= _MIN_FIT:
        return CodePage(best, is_sure=False)
    # Western text hardly ever forms valid UTF-8 by chance, so that is UTF-8 with a stray byte.
    as_utf8 = sample.decode("utf-8", "replace")
    if 0 < 2 * as_utf8.count("\ufffd") <= sum(not each.isascii() for each in as_utf8):
        return CodePage("utf-8", is_sure=True)
    # Western text has its accents singly among ASCII letters; other scripts come in runs.
    if not re.search(rb"[\x80-\xff]{4}", sample):
        return CodePage("cp1252", is_sure=True)
    from charset_normalizer import from_bytes

    found = from_bytes(sample, cp_isolation=[*list(_TELLING_WORDS)[:5], "cp1252", "cp1253"]).best()
    return CodePage(found.encoding if found else "cp1252", is_sure=False)


def _everyday_share(sample: bytes, name: str) -> float:
    text = sample.decode(name, "replace")
    # One character between Latin letters is an accent that has swallowed its neighbour.
    runs = re.findall(r"[^\x00-\x7f]{2,}|(?<![A-Za-z])[^\x00-\x7f](?![a-z])", text)
    everyday = [
        each for each in "".join(runs) if _EVERYDAY_CHARACTERS[name].fullmatch(each.encode(name, "replace"))
    ]
    return len(everyday) / max(1, sum(not each.isascii() for each in text))


def _cyrillic_share(sample: bytes) -> float:
    text = sample.decode("cp1251", "replace")
    words = [word for word in re.findall(r"[^\W\d_]+", text) if _CYRILLIC_WORD.fullmatch(word)]
    if not _CYRILLIC_VOWEL.search("".join(words)):
        return 0.0
    return sum(map(len, words)) / max(1, sum(not each.isascii() for each in text))
