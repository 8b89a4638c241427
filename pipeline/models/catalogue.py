"""The one list of models. A new model is one function and one entry here."""

from functools import partial

from pipeline.models import angles, conditions, inclined, lateral, rods, stiffness, withdrawal
from pipeline.models.model import Model

_screw = partial(Model, also_needs=("gamma_deg",))
_withdrawal = partial(_screw, subject="Withdrawal", applies=conditions.is_withdrawal)
_lateral = partial(_screw, subject="Lateral capacity", applies=conditions.is_shear)
_combined = partial(_screw, subject="Combined load", applies=conditions.is_combined_load)
_ringhofer = partial(_withdrawal, function=withdrawal.ringhofer_mean, valid=conditions.in_ringhofer_range)
_johansen = partial(_lateral, function=lateral.johansen_modes, valid=conditions.is_softwood)
_ec5_lateral = partial(_lateral, function=lateral.ec5_lateral_modes, level="characteristic")
_axial_k = partial(
    Model, subject="Axial stiffness", quantity="k_axial_N_per_mm", applies=conditions.has_axial_stiffness
)
_lateral_k = partial(
    Model,
    subject="Lateral stiffness",
    quantity="k_lateral_N_per_mm",
    applies=conditions.has_lateral_stiffness,
)
_rod = partial(
    Model,
    subject="Glued-in rods",
    quantity="f_max_N",
    applies=conditions.is_glued_rod,
    valid=conditions.in_rod_range,
)
_joint = partial(Model, quantity="f_max_N", source="Blaß & Bejtka (2002)", checked=False)

MODELS = (
    _withdrawal(
        "ec5_mean",
        withdrawal.ec5_mean,
        source="EN 1995-1-1 at mean level",
        valid=conditions.in_ec5_withdrawal_range,
    ),
    _ringhofer("ringhofer_mean", source="Ringhofer (2017)", constants={"moisture_percent": 12.0}),
    _ringhofer(
        "ringhofer_mean_moisture",
        source="Ringhofer (2017), with the moisture factor",
        also_needs=("gamma_deg", "moisture_percent"),
    ),
    _withdrawal("brandner_mean", withdrawal.brandner_mean, source="Brandner et al. (2019)"),
    _withdrawal(
        "ec5_k",
        withdrawal.ec5_k,
        source="EN 1995-1-1",
        valid=conditions.in_ec5_withdrawal_range,
        level="characteristic",
    ),
    _withdrawal(
        "eta_k",
        withdrawal.eta_k,
        source="ETA-12/0373",
        valid=conditions.in_eta_range,
        level="characteristic",
    ),
    _withdrawal("brandner_k", withdrawal.brandner_k, source="Brandner et al. (2019)", level="characteristic"),
    _withdrawal(
        "ringhofer_k",
        withdrawal.ringhofer_k,
        source="Ringhofer (2017)",
        valid=conditions.in_ringhofer_range,
        level="characteristic",
    ),
    *(
        _johansen(
            f"johansen_mu{percent}{suffix}",
            source=f"Johansen (1949), μ = {percent / 100}, {which} mode",
            constants={"mu": percent / 100},
            mode_column=column,
        )
        for suffix, which, column in (("", "least", None), ("_observed", "observed", "observed_mode"))
        for percent in (25, 50)
    ),
    _ec5_lateral("ec5_lateral_k", source="EN 1995-1-1", valid=conditions.is_across_grain),
    _ec5_lateral(
        "ec5_lateral_k_blass",
        source="EN 1995-1-1 with the embedment of Blaß et al. (2006)",
        constants={"embedment": "blass"},
        valid=conditions.is_softwood,
    ),
    _ec5_lateral(
        "ec5_lateral_k_eta",
        source="EN 1995-1-1 with the embedment of ETA-11/0190",
        constants={"embedment": "eta"},
        valid=conditions.is_softwood_or_predrilled,
    ),
    *(
        _combined(
            f"interaction_{n:g}",
            angles.interaction,
            source=f"Power law, n = {n:g}",
            constants={"exponent": n},
        )
        for n in (1, 1.5, 2)
    ),
    _axial_k(
        "k_ringhofer",
        stiffness.k_ringhofer,
        source="Ringhofer et al. (2015)",
        valid=conditions.is_solid_softwood,
    ),
    _axial_k(
        "k_blass", stiffness.k_blass, source="Blaß et al. (2006)", valid=conditions.is_softwood_across_grain
    ),
    _axial_k("k_eta", stiffness.k_eta, source="ETA-12/0373"),
    _axial_k("k_burtscher", stiffness.k_burtscher, source="Burtscher (2021)", valid=conditions.is_softwood),
    _lateral_k("k_sia_nail", stiffness.k_sia_nail, source="SIA 265, nails", valid=conditions.is_nail_like),
    _lateral_k(
        "k_sia_dowel",
        stiffness.k_sia_dowel,
        source="SIA 265, dowels, with ρ_k",
        valid=conditions.is_dowel_like,
    ),
    _lateral_k("k_ec5", stiffness.k_ec5, source="EN 1995-1-1", valid=conditions.is_across_grain),
    _rod("rod_riberholt_mean", rods.rod_riberholt_mean, source="Riberholt, in Blaß et al. (1996)"),
    _rod("rod_modified_mean", rods.rod_modified_mean, source="Blaß et al. (1996)"),
    _rod(
        "rod_riberholt_k",
        rods.rod_riberholt_k,
        source="Riberholt, in Blaß et al. (1996)",
        level="characteristic",
    ),
    _rod("rod_modified_k", rods.rod_modified_k, source="Blaß et al. (1996)", level="characteristic"),
    _joint(
        "inclined_shear_joint",
        inclined.inclined_shear_joint,
        "Shear joints",
        applies=conditions.is_shear_joint,
        valid=conditions.in_shear_joint_range,
    ),
    _joint(
        "inclined_joist_joint",
        inclined.inclined_joist_joint,
        "Joist joints",
        applies=conditions.is_joist_joint,
        valid=conditions.in_joist_joint_range,
    ),
)
