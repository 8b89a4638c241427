"""What a user may say about a specimen, in the specimen table or under [specimen]."""

import difflib
import math
import re
from collections.abc import Iterable
from typing import Any

from pipeline.columns import Column

KINDS = (
    "screw",
    "nail",
    "withdrawal",
    "embedment",
    "shear_joint",
    "joist_joint",
    "glued_rod",
    "finger_joint",
    "head_pull_through",
)
UNDEFINED_ALPHA_DEG = 99

_POSITIVE = (1e-9, math.inf)
_ANGLE = (0.0, 90.0)
DENSITY_LIMITS_KG_M3 = (20.0, 2500.0)
"""Lighter than balsa or heavier than concrete is a slip of the pen, or another unit."""

CORRECTION_INPUTS = (
    Column("use_from_s", "Use from", "Evaluate the record from this time of the log."),
    Column("use_to_s", "Use to", "Evaluate it up to this time."),
    Column(
        "use_from_row",
        "Use from row",
        "Evaluate it from this data row, counted from 1.",
        limits=(1, math.inf),
    ),
    Column("use_to_row", "Use to row", "Evaluate it up to this data row.", limits=(1, math.inf)),
    Column("ignore_gauges", "Ignored gauges", "Gauges to leave out, by name, parted by commas.", "text"),
    Column("force_offset_N", "Force offset", "Taken off every force, as the file signs it."),
    Column("use_loop", "Loop", "Which unloading is the loop, from 1; 0 for none.", limits=(0, 1e6)),
    Column(
        "window_from_N",
        "Window from",
        "The envelope's window starts at this force, and is not searched.",
        limits=(0, 1e12),
    ),
    Column("window_to_N", "Window to", "It ends at this force.", limits=_POSITIVE),
    Column("accept_flags", "Accepted flags", "Flags that somebody has looked at, parted by commas.", "text"),
)
INPUTS = (
    Column("series", "Series", "From the table, else the ID, the subfolder or the campaign's name.", "text"),
    Column("kind", "Kind", "What was tested; decides the strength and the models.", "text", KINDS),
    Column("fastener", "Fastener", "A name under `[fasteners]`.", "text"),
    Column(
        "loading_protocol",
        "Protocol",
        "Found from the record where it is not given.",
        "text",
        ("monotonic", "cyclic"),
    ),
    Column(
        "n_fasteners",
        "Fasteners",
        "Fasteners that share the force; `n_screws`, or 1, if not given.",
        limits=(1, 1e4),
    ),
    Column(
        "n_shear_planes", "Shear planes", "Shear planes of each fastener; 1 if not given.", limits=(1, 100)
    ),
    Column("head_mm", "d_{h}", "The head's diameter, for head pull-through.", limits=_POSITIVE),
    Column("d_mm", "d", "Outer diameter of the fastener or rod.", limits=_POSITIVE),
    Column("l_e_mm", "l_{e}", "Length in the timber, tip included; a rod's glued length.", limits=_POSITIVE),
    Column(
        "l_ef_mm",
        "l_{ef}",
        "Effective length: l_e − 1.17 d for a screw, else l_e. Give it where the tip comes out.",
        limits=_POSITIVE,
    ),
    Column("gamma_deg", "γ", "Angle between load and fastener axis: 0 is withdrawal.", limits=_ANGLE),
    Column("alpha_deg", "α", "Angle between the (lateral) force and the grain.", limits=_ANGLE),
    Column("epsilon_deg", "ε", "Angle between fastener axis and grain.", limits=_ANGLE),
    Column("f_est_N", "F_{est}", "Estimated capacity that set the loop.", limits=_POSITIVE),
    Column(
        "rho_k_kg_m3",
        "ρ_{k}",
        "Characteristic density, for characteristic models.",
        limits=DENSITY_LIMITS_KG_M3,
    ),
    Column(
        "product",
        "Product",
        "Timber product; the models take solid timber where it is not given.",
        "text",
        ("solid", "glulam", "clt_side", "clt_narrow"),
    ),
    Column(
        "wood_type",
        "Wood type",
        "The models take softwood where it is not given.",
        "text",
        ("softwood", "ring_porous", "diffuse_porous"),
    ),
    Column(
        "n_laminations",
        "Laminations",
        "Laminations that a screw's thread passes through, for `ec5_2025_k`; 1 if not given.",
        limits=(1, 1e3),
    ),
    Column("predrilled", "Predrilled", "Whether the hole was predrilled; no, where not given.", "flag"),
    Column("rho_12_kg_m3", "ρ_{12}", "Density at 12 % moisture.", limits=DENSITY_LIMITS_KG_M3),
    Column("moisture_percent", "u", "Moisture content.", limits=(0, 200)),
    Column("mass_wet_g", "m_{wet}", "Mass of the oven-dry sample before drying.", limits=_POSITIVE),
    Column("mass_dry_g", "m_{dry}", "Its mass after drying.", limits=_POSITIVE),
    Column("sample_length_mm", "Sample length", "Its length before drying.", limits=_POSITIVE),
    Column("sample_width_mm", "Sample width", "Its width before drying.", limits=_POSITIVE),
    Column("sample_height_mm", "Sample height", "Its height before drying.", limits=_POSITIVE),
    Column("width_mm", "b", "Width of a finger joint's section.", limits=_POSITIVE),
    Column("thickness_mm", "t", "Thickness of a finger joint or embedment specimen.", limits=_POSITIVE),
    Column("adhesive", "Adhesive", "A rod's adhesive.", "text", ("brittle", "non_brittle", "none")),
    Column("n_screws", "Screws", "Screws that carry the force of an inclined-screw joint.", limits=(1, 1e4)),
    Column(
        "penetration_mm", "s", "Their lesser penetration, at right angles to the joint.", limits=_POSITIVE
    ),
    Column("f_1_N_per_mm2", "f_{1}", "Withdrawal parameter in the weaker member.", limits=_POSITIVE),
    Column("f_h_N_per_mm2", "f_{h}", "Embedment strength of a shear joint's first member.", limits=_POSITIVE),
    Column("embedment_ratio", "β", "The second member's over the first's; 1 if not given.", limits=_POSITIVE),
    Column("support", "Support", "How a joist joint's header is held.", "text", ("clamped", "pinned")),
    Column("header_depth_mm", "H", "Depth of a pinned header.", limits=_POSITIVE),
    Column("eccentricity_mm", "z", "Distance from the joint to a pinned header's axis.", limits=_POSITIVE),
    Column("y_bottom_mm", "y_{bottom}", "Height of the (lower) screw over the underside.", limits=_POSITIVE),
    Column("y_top_mm", "y_{top}", "Height of a crossed pair's upper screw.", limits=_POSITIVE),
    Column("observed_mode", "Observed mode", "Johansen's mode: 0, 1 or 2 hinges.", "text", ("c", "d", "e")),
    Column("exclude", "Exclude", "`all`, or the quantities to leave out of the statistics.", "text"),
    Column("exclude_reason", "Reason", "Why it is excluded.", "text"),
    Column("lower_bound", "Lower bound", "The capacity is at least the value given.", "flag"),
    *CORRECTION_INPUTS,
)

LATER_INPUTS = frozenset(
    [
        "loading_protocol",
        "n_fasteners",
        "n_shear_planes",
        "n_laminations",
        "head_mm",
        *(each.name for each in CORRECTION_INPUTS),
    ]
)
"""Names that the first release left free, so that a lab's table may use them for something else."""

OWN_RESULTS = (
    Column("f_max_N", "F_{max}", "The highest force, spikes left out.", limits=_POSITIVE),
    Column("f_15_N", "F_{15}", "The highest force up to the slip limit.", limits=_POSITIVE),
    Column("strength_N_per_mm2", "Strength", "F_max by the formula of the kind.", limits=_POSITIVE),
    Column("k_ser_N_per_mm", "K_{ser}", "Secant stiffness on first loading, along the total slip."),
    Column("k_axial_N_per_mm", "K_{ax}", "Axial stiffness by regression on the envelope."),
    Column("k_lateral_N_per_mm", "K_{lat}", "Lateral stiffness by regression on the envelope."),
    Column("k_i_N_per_mm", "k_{i}", "Initial slip modulus, after EN 26891."),
    Column("k_s_N_per_mm", "k_{s}", "Slip modulus, after EN 26891."),
)

FASTENER_RESULTS = (
    Column("f_tens_N", "F_{tens}", "Tensile capacity.", limits=_POSITIVE),
    Column("m_y_a_Nmm", "M_{y,A}", "Yield moment from a tension test.", limits=_POSITIVE),
    Column("m_y_b_Nmm", "M_{y,B}", "Yield moment from a bending test, on the model curve.", limits=_POSITIVE),
    Column("m_y_c_Nmm", "M_{y,C}", "Yield moment from a bending test, by equal energy.", limits=_POSITIVE),
    Column("m_y_Nmm", "M_{y}", "Yield moment as a table states it, such as after EN 409.", limits=_POSITIVE),
)
FASTENER_INPUTS = tuple(
    column for column in INPUTS if column.name in ("fastener", "exclude", "exclude_reason")
)

_YES = {
    "true",
    "yes",
    "y",
    "x",
    "1",
    "wahr",
    "ja",
    "j",
    "vrai",
    "oui",
    "vero",
    "si",
    "sí",
    "verdadero",
    "はい",
}
_NO = {"false", "no", "n", "0", "falsch", "nein", "faux", "non", "falso", "いいえ"}


def parse_flag(value: Any) -> bool | None:
    """Yes or no as Excel writes it in the common languages; None for anything else."""
    word = str(value).strip().casefold().removesuffix(".0")
    return True if word in _YES else False if word in _NO else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that names the nearest known word, or all of them."""
    names = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold(), names, n=1)
    return f"Did you mean {names[close[0]]}?" if close else f"Use one of: {', '.join(names.values())}."


def as_text(value: Any) -> str:
    """A cell as text. Excel stores the series 15 as 15.0."""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()


def parse_value(column: Column, value: Any) -> Any:
    """The value in the column's type. Raises ValueError with the cause and the fix."""
    if column.type == "flag":
        if (flag := parse_flag(value)) is None:
            raise ValueError(f"{column.name} is '{value}'; write yes or no")
        return flag
    if column.type == "text":
        text = ", ".join(map(as_text, value)) if isinstance(value, list) else as_text(value)
        if not column.choices:
            return text
        choice = re.sub(r"[\s-]+", "_", text.casefold())
        if choice not in column.choices:
            raise ValueError(f"{column.name} is '{text}'; write one of {', '.join(column.choices)}")
        return choice
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        raise ValueError(f"{column.name} is '{value}'; write a plain number, without unit or quotes")
    if column.name == "alpha_deg" and value == UNDEFINED_ALPHA_DEG:
        return None
    if column.limits and not column.limits[0] <= value <= column.limits[1]:
        low, high = column.limits
        allowed = f"from {low:g} to {high:g}"
        if high == math.inf:
            allowed = "above 0" if column.limits == _POSITIVE else f"from {low:g}"
        raise ValueError(f"{column.name} is {value:g}; write a number {allowed}, or leave it out")
    return float(value)


def parse_inputs(given: dict[str, Any]) -> dict[str, Any]:
    """Check a [specimen] section."""
    columns = {column.name: column for column in INPUTS}
    unknown = [key for key in given if key not in columns]
    if unknown:
        key = unknown[0]
        raise ValueError(f"{key} is not an input of a specimen. {suggestion(key, columns).rstrip('.')}")
    return {key: parse_value(columns[key], value) for key, value in given.items()}
