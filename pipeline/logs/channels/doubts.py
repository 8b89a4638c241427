"""What speaks against gauges that were chosen by their names alone."""

from pipeline.logs.channels import evidence
from pipeline.logs.table.text_table import LogColumn
from pipeline.logs.words import (
    ABSOLUTE,
    ACROSS,
    ELONGATION,
    LEVEL,
    LOCAL,
    MACHINE,
    OF_ROLE,
    face_each_other,
    words,
)

_LEAST_SHARE_OF_GAUGE = 0.15
"""A gauge that travels less than this share of another, which its name would beat, is in doubt."""
_LEAST_SHARE_IF_LATERAL = 0.5
"""A lone lateral gauge measures either a lateral test's slip, which is most of the travel, or a side effect."""
_LEAST_SHARE_OF_MACHINE = 0.02
"""The machine's travel holds the rig's give, so a stiff joint's slip may be far smaller."""


def doubt_on_gauges(
    gauges: dict[str, list[LogColumn]], rivals: list[LogColumn], force: LogColumn | None
) -> str | None:
    """`gauges` are by role, and `rivals` are the length columns that they have beaten."""
    gauge = max((column for named in gauges.values() for column in named), key=evidence.extent)
    idle = {column.number for column in evidence.idle_among([gauge, *rivals])}
    is_the_slip = "displacement" in gauges
    for rival in rivals:
        if rival.number in idle or evidence.are_one_signal(gauge, rival, any_offset=True):
            continue
        if is_the_slip and ACROSS.search(words(gauge.name)):
            return f"By its name, '{gauge.label}' may measure something other than the slip."
        if is_the_slip and face_each_other(gauge.name, rival.name):
            return f"'{gauge.label}' and '{rival.label}' may be twins."
        if evidence.extent(gauge) < _least_share(gauges, gauge, rival, force) * evidence.extent(rival):
            return f"'{gauge.label}' would be the gauge by its name, but hardly moves beside '{rival.label}'."
        if force and not evidence.follows(gauge, rival, force):
            return (
                f"'{gauge.label}' is named like a gauge, but follows neither the force nor '{rival.label}'."
            )
    return None


def _least_share(
    gauges: dict[str, list[LogColumn]], gauge: LogColumn, rival: LogColumn, force: LogColumn | None
) -> float:
    """The less there is to say that a gauge measures the slip, the more of the rival's travel it must show."""
    if gauges.keys() == {"lateral"}:
        return _LEAST_SHARE_IF_LATERAL if len(gauges["lateral"]) == 1 else _LEAST_SHARE_OF_GAUGE
    name, rival_name = words(gauge.name), words(rival.name)
    if LEVEL.search(name) or not (MACHINE.search(rival_name) or ABSOLUTE.search(rival_name)):
        return _LEAST_SHARE_OF_GAUGE
    if "displacement" not in gauges:
        return _LEAST_SHARE_OF_MACHINE
    is_telling = any(pattern.search(name) for pattern in (LOCAL, ELONGATION, OF_ROLE["displacement"]))
    if not is_telling or (force and evidence.is_side_effect(gauge, rival, force)):
        return _LEAST_SHARE_OF_GAUGE
    return _LEAST_SHARE_OF_MACHINE
