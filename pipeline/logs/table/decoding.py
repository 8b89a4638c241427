"""A file's bytes as UTF-8 with LF or CRLF line ends, whatever it was saved as."""

import codecs
from pathlib import Path

from pipeline.errors import LogError
from pipeline.files import NOT_READ, explain, retrying
from pipeline.logs.table.code_pages import guess_code_page

MAX_FILE_BYTES = 500 * 1000**2
MAX_LINE_BYTES = 1000**2
MAX_COLUMNS = 1000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SIGNATURES = {
    b"PK\x03\x04": "a workbook or ZIP archive",
    b"\xd0\xcf\x11\xe0": "an old Excel or Word file",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a compressed file",
    b"TDSm": "a TDMS file",
}
_CONTROL_BYTES = bytes([*range(9), *range(14, 26), *range(28, 32)])


def read_bytes(path: Path) -> bytes:
    """The file's bytes. One past the size limit is refused unread."""
    try:
        size = path.stat().st_size
        if size > MAX_FILE_BYTES:
            raise LogError(
                f"It has {size / 1e6:.0f} MB, and the limit is {MAX_FILE_BYTES / 1e6:.0f} MB. "
                "Export it with fewer channels or a lower sampling rate."
            )
        return retrying(path.read_bytes)
    except FileNotFoundError:
        raise LogError("There is no such file. Check its name and its folder.") from None
    except OSError as error:
        raise LogError(f"{NOT_READ}: {explain(error)}") from None


def to_utf8(content: bytes, code_page: str | None = None) -> tuple[bytes, str]:
    """The text as UTF-8, and the name of the encoding that it had."""
    encoding = _wide_encoding(content)
    if encoding:
        content = content.decode(encoding, "replace").encode("utf-8")
    elif content.startswith(codecs.BOM_UTF8):
        encoding = "utf-8-sig"
    # A crash leaves zeros at the end of a file.
    content = content.rstrip(b"\x00\x1a")
    _refuse_binary(content)
    # DOS programs write an end-of-file mark, which a spreadsheet then saves as a cell.
    content = content.replace(b"\x1a", b"")
    if not content.isascii():
        try:
            text = content.decode("utf-8")
        except UnicodeDecodeError:
            encoding = "utf-8" if encoding else code_page or guess_code_page(content).name
            text = content.decode(encoding, "replace")
        content = text.replace("\ufeff", "").encode("utf-8")
    if b"\n" not in content or _has_lone_return(content):
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not content or content.isspace():
        raise LogError("It is empty. Export it again.", cause="no_curve")
    _refuse_long_lines(content)
    return content, encoding or "utf-8"


def _has_lone_return(content: bytes) -> bool:
    """Whether any line but the last ends in CR alone."""
    if b"\r" not in content:
        return False
    # Loaded here, since a run with nothing new imports this module and needs no NumPy.
    import numpy as np

    codes = np.frombuffer(content, np.uint8)
    returns = np.flatnonzero(codes[:-1] == ord("\r"))
    return bool((codes[returns + 1] != ord("\n")).any())


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.3 * len(head) and min(even, odd) < 0.02 * len(head):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _refuse_binary(content: bytes) -> None:
    head = content[:8192]
    kind = next((name for start, name in _SIGNATURES.items() if head.startswith(start)), None)
    if kind or len(head) - len(head.translate(None, _CONTROL_BYTES)) > 0.02 * len(head) + 2:
        raise LogError(f"It is {kind or 'a binary file'}, not text. Export it as text (TXT or CSV).")


def _refuse_long_lines(content: bytes) -> None:
    start = 0
    while len(content) - start > MAX_LINE_BYTES:
        end = content.rfind(b"\n", start, start + MAX_LINE_BYTES + 1)
        if end < 0:
            number = content.count(b"\n", 0, start) + 1
            raise LogError(
                f"Line {number} is longer than the limit of 1 MB. Export it with a row per sample."
            )
        start = end + 1
