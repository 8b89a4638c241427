"""What a run tells Prefect's UI: a log, and a summary as an artifact."""

import contextlib
import re

import httpx
from prefect import get_run_logger
from prefect.artifacts import create_markdown_artifact

from flows.runtime.summary import summarise
from flows.runtime.terminal import first_line, printable, printable_lines
from pipeline.lab import Lab

_MAX_LINES = 50
"""Of one kind. The report has them all."""


def log_campaign(lab: Lab, name: str, evaluated: dict[str, int]) -> None:
    logger, summary = get_run_logger(), summarise(lab, (name,), evaluated)
    for warning in summary.errors[:_MAX_LINES] + summary.notices:
        logger.warning("%s", warning)
    for line in summary.lines:
        logger.info("%s", line)


def log_failures(failures: list[str]) -> None:
    for failure in failures[:_MAX_LINES]:
        get_run_logger().error("%s", printable_lines(failure))


def publish_summary(lab: Lab, evaluated: dict[str, int], failures: list[str]) -> None:
    summary = summarise(lab, (), evaluated, failures)
    sections = {"Campaigns": summary.lines, "Errors": summary.errors, "Notes": summary.notices}
    paragraphs = []
    for title, lines in sections.items():
        if lines:
            paragraphs.append(f"## {title}")
            paragraphs.append("\n".join(f"- {_escaped(first_line(line))}" for line in lines[:_MAX_LINES]))
    paragraphs.append(f"Report: {_escaped(str(lab.reports / 'index.html'))}")
    # The results are published, and a server that is away for the moment must not fail the run.
    with contextlib.suppress(httpx.HTTPError):
        create_markdown_artifact("\n\n".join(paragraphs), key="loadslip-summary")


def _escaped(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>#|!&~])", r"\\\1", printable(text))
