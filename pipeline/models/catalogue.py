"""The one list of models. A new model is one function and one entry here."""

from dataclasses import replace
from functools import partial

from pipeline.models import angles, conditions, inclined, lateral, rods, stiffness, withdrawal
from pipeline.models.model import Model

_FASTENERS, _SHEAR_PLANES = ("n_fasteners",), ("n_fasteners", "n_shear_planes")

_screw = partial(Model, also_needs=("gamma_deg",), counts=_FASTENERS)
_withdrawal = partial(_screw, subject="Withdrawal", applies=conditions.is_withdrawal, timber_must_fail=True)
_lateral = partial(_screw, subject="Lateral capacity", applies=conditions.is_shear, counts=_SHEAR_PLANES)
_combined = partial(_screw, subject="Combined load", applies=conditions.is_combined_load)
_ringhofer = partial(_withdrawal, function=withdrawal.ringhofer_mean, valid=conditions.in_ringhofer_range)
_johansen = partial(_lateral, function=lateral.johansen_modes, valid=conditions.is_softwood)
_ec5_lateral = partial(_lateral, function=lateral.ec5_lateral_modes, level="characteristic")
_axial_k = partial(
    Model,
    subject="Axial stiffness",
    quantity="k_axial_N_per_mm",
    applies=conditions.has_axial_stiffness,
    counts=_FASTENERS,
    judged_by_load=True,
)
_lateral_k = partial(
    Model,
    subject="Lateral stiffness",
    quantity="k_lateral_N_per_mm",
    applies=conditions.has_lateral_stiffness,
    counts=_SHEAR_PLANES,
    judged_by_load=True,
)
_rod = partial(
    Model,
    subject="Glued-in rods",
    quantity="f_max_N",
    applies=conditions.is_glued_rod,
    valid=conditions.in_rod_range,
    counts=_FASTENERS,
)
_joint = partial(Model, quantity="f_max_N", source="Blaß & Bejtka (2002)", checked=False)
_INTERACTIONS = {1: "Linear (n = 1)", 1.5: "Power law (n = 1.5)", 2: "Quadratic (n = 2)"}

MODELS = (
    _withdrawal(
        "ec5_mean",
        withdrawal.ec5_mean,
        title="Eurocode 5 at mean level",
        source="EN 1995-1-1 at mean level",
        valid=conditions.in_ec5_withdrawal_range,
    ),
    _ringhofer(
        "ringhofer_mean", title="Ringhofer", source="Ringhofer (2017)", constants={"moisture_percent": 12.0}
    ),
    _ringhofer(
        "ringhofer_mean_moisture",
        title="Ringhofer with moisture",
        source="Ringhofer (2017), with the moisture factor",
        also_needs=("gamma_deg", "moisture_percent"),
    ),
    _withdrawal(
        "brandner_mean", withdrawal.brandner_mean, title="Brandner et al.", source="Brandner et al. (2019)"
    ),
    _withdrawal(
        "ec5_k",
        withdrawal.ec5_k,
        title="Eurocode 5",
        source="EN 1995-1-1",
        valid=conditions.in_ec5_withdrawal_range,
        level="characteristic",
    ),
    _withdrawal(
        "ec5_2025_k",
        withdrawal.ec5_2025_k,
        title="Eurocode 5, 2nd generation",
        source="Second-generation EN 1995-1-1, from secondary sources",
        valid=conditions.in_ec5_2025_range,
        level="characteristic",
    ),
    _withdrawal(
        "eta_k",
        withdrawal.eta_k,
        title="ETA-12/0373",
        source="ETA-12/0373",
        valid=conditions.in_eta_range,
        level="characteristic",
    ),
    _withdrawal(
        "brandner_k",
        withdrawal.brandner_k,
        title="Brandner et al., 5 %",
        source="Brandner et al. (2019)",
        level="characteristic",
    ),
    _withdrawal(
        "ringhofer_k",
        withdrawal.ringhofer_k,
        title="Ringhofer, 5 %",
        source="Ringhofer (2017)",
        valid=conditions.in_ringhofer_range,
        level="characteristic",
    ),
    *(
        _johansen(
            f"johansen_mu{percent}{suffix}",
            title=f"Johansen, μ = {percent / 100}{remark}",
            source=f"Johansen (1949), μ = {percent / 100}, {which} mode",
            constants={"mu": percent / 100},
            mode_column=column,
        )
        for suffix, which, remark, column in (
            ("", "least", "", None),
            ("_observed", "observed", ", observed mode", "observed_mode"),
        )
        for percent in (25, 50)
    ),
    _ec5_lateral("ec5_lateral_k", title="Eurocode 5", source="EN 1995-1-1", valid=conditions.is_across_grain),
    _ec5_lateral(
        "ec5_lateral_k_blass",
        title="Eurocode 5 with Blaß’s embedment",
        source="EN 1995-1-1 with the embedment of Blaß et al. (2006)",
        constants={"embedment": "blass"},
        valid=conditions.is_softwood,
    ),
    _ec5_lateral(
        "ec5_lateral_k_eta",
        title="Eurocode 5 with ETA embedment",
        source="EN 1995-1-1 with the embedment of ETA-11/0190",
        constants={"embedment": "eta"},
        valid=conditions.is_softwood_or_predrilled,
    ),
    *(
        _combined(
            f"interaction_{n:g}",
            angles.interaction,
            title=_INTERACTIONS[n],
            source=f"Power law, n = {n:g}",
            constants={"exponent": n},
        )
        for n in _INTERACTIONS
    ),
    _axial_k(
        "k_ringhofer",
        stiffness.k_ringhofer,
        title="Ringhofer et al.",
        source="Ringhofer et al. (2015)",
        valid=conditions.is_solid_softwood,
    ),
    _axial_k(
        "k_blass",
        stiffness.k_blass,
        title="Blaß et al.",
        source="Blaß et al. (2006)",
        valid=conditions.is_softwood_across_grain,
    ),
    _axial_k("k_eta", stiffness.k_eta, title="ETA-12/0373", source="ETA-12/0373"),
    _axial_k(
        "k_burtscher",
        stiffness.k_burtscher,
        title="Burtscher",
        source="Burtscher (2021)",
        valid=conditions.is_softwood,
    ),
    _lateral_k(
        "k_sia_nail",
        stiffness.k_sia_nail,
        title="SIA 265 for nails",
        source="SIA 265, nails",
        valid=conditions.is_nail_like,
    ),
    _lateral_k(
        "k_sia_dowel",
        stiffness.k_sia_dowel,
        title="SIA 265 for dowels",
        source="SIA 265, dowels, with ρ_k",
        valid=conditions.is_dowel_like,
    ),
    _lateral_k(
        "k_ec5", stiffness.k_ec5, title="Eurocode 5", source="EN 1995-1-1", valid=conditions.is_across_grain
    ),
    _rod(
        "rod_riberholt_mean",
        rods.rod_riberholt_mean,
        title="Riberholt",
        source="Riberholt, in Blaß et al. (1996)",
    ),
    _rod("rod_modified_mean", rods.rod_modified_mean, title="Blaß et al.", source="Blaß et al. (1996)"),
    _rod(
        "rod_riberholt_k",
        rods.rod_riberholt_k,
        title="Riberholt, 5 %",
        source="Riberholt, in Blaß et al. (1996)",
        level="characteristic",
    ),
    _rod(
        "rod_modified_k",
        rods.rod_modified_k,
        title="Blaß et al., 5 %",
        source="Blaß et al. (1996)",
        level="characteristic",
    ),
    _joint(
        "inclined_shear_joint",
        inclined.inclined_shear_joint,
        "Shear joints",
        title="Blaß & Bejtka",
        applies=conditions.is_shear_joint,
        valid=conditions.in_shear_joint_range,
        counts=("n_shear_planes",),
    ),
    _joint(
        "inclined_joist_joint",
        inclined.inclined_joist_joint,
        "Joist joints",
        title="Blaß & Bejtka",
        applies=conditions.is_joist_joint,
        valid=conditions.in_joist_joint_range,
    ),
)


YIELD_MOMENT_SUBJECT = "Yield moment variants"
WITH_EACH_YIELD_MOMENT = tuple(
    model for model in MODELS if model.name.startswith("johansen") or model.name == "ec5_lateral_k"
)


def with_yield_moment(model: Model, variant: str) -> Model:
    column = conditions.YIELD_MOMENTS[variant]
    return replace(
        model,
        name=f"{model.name}_my_{variant.lower()}",
        subject=YIELD_MOMENT_SUBJECT,
        title=f"{model.title}, M_{{y,{variant}}}",
        applies=conditions.compares_yield_moment(column),
        columns={"m_y_Nmm": column},
    )


YIELD_MOMENT_MODELS = tuple(
    with_yield_moment(model, variant)
    for model in WITH_EACH_YIELD_MOMENT
    for variant in conditions.YIELD_MOMENTS
)
