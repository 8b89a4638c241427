"""Which sections stand on which of a campaign's pages."""

from collections.abc import Callable
from dataclasses import dataclass

from pipeline.report.blocks import Section, folded, joined, link, subscripted, tagged
from pipeline.report.corrections import corrections_section
from pipeline.report.findings import findings
from pipeline.report.sections import (
    about,
    attention,
    changes,
    fasteners,
    fits,
    force_parts,
    grain_direction,
    methods,
    models,
    series,
    specimens,
    stiffness,
    trends,
)
from pipeline.report.source import Source
from pipeline.report.text import unbroken

FIRST_PAGE = "index.html"
_FINDINGS_IN_SIGHT = 4
"""More would push the table of series far down the first page."""


@dataclass(frozen=True)
class TopicPage:
    file: str
    title: str
    sections: dict[str, Callable[[Source], Section]]
    """By their anchors."""
    tables: tuple[str, ...] = ()
    """The page exists if any of these results has a row. Without any it always does."""


SPECIMENS = TopicPage("specimens.html", "Specimens", {"specimens": specimens.specimens}, ("specimens",))
SERIES = TopicPage(
    "series.html",
    "Series",
    {
        "statistics": series.statistics,
        "trends": trends.capacity_trends,
        "force-parts": force_parts.force_parts,
        "grain": grain_direction.grain_direction,
    },
    ("series",),
)
MODELS = TopicPage(
    "models.html",
    "Models",
    {
        "models": models.capacity_models,
        "interaction": fits.interaction,
        "fits": fits.angle_fits,
        "stiffness": stiffness.stiffness,
    },
    ("model_fit", "missing_inputs", "fits", "stiffness"),
)
FASTENERS = TopicPage("fasteners.html", "Fasteners", {"fasteners": fasteners.fasteners}, ("fasteners",))
RECORD = TopicPage(
    "record.html",
    "Record",
    {
        "methods": methods.methods,
        "exclusions": attention.exclusions,
        "corrections": corrections_section,
        "changes": changes.changes,
        "about": about.about,
    },
)
TOPIC_PAGES = (SERIES, MODELS, FASTENERS, SPECIMENS, RECORD)


def topic_pages(source: Source) -> list[TopicPage]:
    """In the order of the way round."""
    return [
        page
        for page in TOPIC_PAGES
        if not page.tables or any(len(getattr(source.results, table)) for table in page.tables)
    ]


def moved_anchors(pages: list[TopicPage]) -> dict[str, str]:
    """Where `index.html#anchor` leads for the sections that are not on the first page."""
    moved = {anchor: f"{page.file}#{anchor}" for page in pages for anchor in page.sections}
    moved.pop("changes")
    return moved | {"curves": f"{FIRST_PAGE}#series"}


def findings_section(source: Source, pages: list[TopicPage]) -> Section:
    """Each finding's topic leads to the page with the evidence."""
    files = {anchor: page.file for page in pages for anchor in page.sections}
    items = []
    for finding in findings(source):
        topic: str = subscripted(finding.topic)
        anchor = "statistics" if finding.anchor == "series" else finding.anchor
        if anchor in files:
            topic = link(topic, f"{files[anchor]}#{anchor}")
        items.append(joined([tagged("strong", topic), ": ", subscripted(unbroken(finding.text))]))
    return Section("findings", "Findings", folded(items, "findings", shown=_FINDINGS_IN_SIGHT))
