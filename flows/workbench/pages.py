"""Serving the folder of reports, and nothing besides."""

import re
from pathlib import Path, PurePosixPath
from urllib.parse import quote, unquote

from fastapi import Response
from fastapi.responses import HTMLResponse, RedirectResponse

from pipeline.files import digest, retrying
from pipeline.lab import Lab

ROOT = "/.workbench"
"""Of our own routes. No campaign has a name that starts with a point."""

_MEDIA_TYPES = {
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".jpg": "image/jpeg",
    ".jpeg": "image/jpeg",
    ".pdf": "application/pdf",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_IMAGE = re.compile(r'(?<!<figure class="sheet">)<img [^>]*?src="([^"]+)"')
"""But for a sheet's own picture, which the workbench replaces."""
_BASE = re.compile(r'<base href="([^"]*)"')
_NO_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>loadslip</title><link rel="icon" href="data:,"></head>
<body style="margin: 3rem; font: 15px/1.5 system-ui, sans-serif"><main><h1>No report here yet</h1>
<p>Put logs into a folder inside raw_data. This page refreshes when their report is there.</p>
<p><a href="/index.html">All campaigns</a></p></main></body></html>"""


def parts_of(address: str) -> tuple[str, ...]:
    """Of a page's decoded address."""
    return PurePosixPath(f"{address}index.html" if address.endswith("/") else address).parts[1:]


def report_file(lab: Lab, address: str) -> Path | None:
    """None for an address that is hidden, or that leads out of the reports, also by a link."""
    parts = parts_of(address)
    if any(part.startswith(".") or re.search(r"[\\\0]", part) or Path(part).drive for part in parts):
        return None
    try:
        path = lab.reports.joinpath(*parts).resolve()
        return path if path.is_relative_to(lab.reports.resolve()) and path.exists() else None
    except (OSError, ValueError):
        return None


def respond_with_file(lab: Lab, address: str) -> Response:
    path = report_file(lab, address)
    if path and path.is_dir():
        return RedirectResponse(quote("/".join(["", *parts_of(address), "index.html"])))
    if address.endswith(("/", ".html")):
        page = _page_text(path)
        is_awaited = parts_of(address) == ("index.html",)
        additions = (
            f'<meta name="loadslip-page" content="{_version(path, page)}">\n'
            f'<link rel="stylesheet" href="{ROOT}/static/workbench.css">\n'
            f'<script type="module" src="{ROOT}/static/workbench.js"></script>\n</head>'
        )
        return HTMLResponse(
            (page or _NO_PAGE).replace("</head>", additions, 1), 200 if page or is_awaited else 404
        )
    if path is None or path.suffix.casefold() not in _MEDIA_TYPES:
        return Response("There is no such file in the reports.", 404, media_type="text/plain")
    # Read at once: on Windows a run cannot replace a file while it is being sent.
    return Response(retrying(path.read_bytes), media_type=_MEDIA_TYPES[path.suffix.casefold()])


def page_version(lab: Lab, address: str) -> str:
    """Changes with the page, and with any of its figures."""
    path = report_file(lab, address)
    return _version(path, _page_text(path))


def _page_text(path: Path | None) -> str:
    try:
        return retrying(path.read_bytes).decode("utf-8", "replace") if path else ""
    except OSError:
        return ""


def _version(path: Path | None, page: str) -> str:
    if path is None:
        return digest()
    base = _BASE.search(page)
    folder = path.parent / (base[1] if base else "")
    return digest(page, [_stamp(folder / unquote(source)) for source in _IMAGE.findall(page)])


def _stamp(path: Path) -> int | None:
    try:
        return path.stat().st_mtime_ns
    except (OSError, ValueError):
        return None
