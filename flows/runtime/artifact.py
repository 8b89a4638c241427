"""A run's summary as an artifact in Prefect's UI."""

import contextlib
import re

import httpx
from prefect.artifacts import create_markdown_artifact

from flows.runtime.summary import summarise
from pipeline.lab import Lab


def publish_summary(lab: Lab, evaluated: dict[str, int], failures: list[str]) -> None:
    summary = summarise(lab, (), evaluated)
    sections = {"Campaigns": summary.lines, "Errors": failures + summary.errors, "Notes": summary.notices}
    text = "".join(
        f"## {title}\n\n" + "".join(f"- {_escaped(line.splitlines()[0])}\n" for line in lines[:50]) + "\n"
        for title, lines in sections.items()
        if lines
    )
    # The results are published, and a server that is away for the moment must not fail the run.
    with contextlib.suppress(httpx.HTTPError):
        create_markdown_artifact(
            f"{text}Report: {_escaped(str(lab.reports / 'index.html'))}", key="loadslip-summary"
        )


def _escaped(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>#|!&~])", r"\\\1", text)
