"""Each series' curves, laid over each other."""

from pipeline.arrays import Row
from pipeline.files import digest
from pipeline.flags import FLAGS
from pipeline.report.blocks import (
    Gallery,
    Paragraph,
    Section,
    joined,
    tagged,
)
from pipeline.report.figures.series import overlay
from pipeline.report.source import Source
from pipeline.report.text import (
    plain_label,
)
from pipeline.report.values import outlying_quantities


def overlays(source: Source) -> Section:
    pictures = []
    for kind in source.kinds:
        logged: dict[str, list[Row]] = {}
        for test in (
            test for test in source.specimens if test["curve_file"] and (test["kind"] or "") == kind.name
        ):
            logged.setdefault(test["series"], []).append(test)
        for name, tests in logged.items():
            shown = [{"curve_file": test["curve_file"], "state": _state(test)} for test in tests]
            caption = joined(
                (tagged("span", f"{place} " + source.test_link(test)) for place, test in enumerate(tests, 1)),
                " · ",
            )
            hashes = digest([source.manifest["curves"][test["curve_file"]] for test in tests])
            description = f"{kind.title}: curves of series {plain_label(name)}"
            pictures.append(
                source.picture(
                    description,
                    overlay,
                    f"Series {kind.series_label(name)}",
                    shown,
                    source.results.folder / "curves",
                    caption=caption,
                    input_sha256=hashes,
                )
            )
    intro = Paragraph("The numbers stand at the peaks, and the links lead to each test's sheet.")
    return Section("curves", "Curves", [intro, Gallery(pictures)] if pictures else [])


def _state(test: Row) -> str:
    if test["excluded"]:
        return "Excluded"
    if {"f_max_N", "f_15_N", "rho_12_kg_m3"} & set(outlying_quantities(test)):
        return "Outlier"
    return "Flagged" if any(FLAGS[code].needs_attention for code in test["flags"]) else "Used"
