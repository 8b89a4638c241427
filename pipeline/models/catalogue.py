"""The one list of models. A new model is one function and one entry here."""

from functools import partial

from pipeline.models import angles, inclined, lateral, rods, stiffness, withdrawal
from pipeline.models.model import Model

_SCREW = "kind == 'screw'"
_SOFTWOOD = "wood_type not in ['ring_porous', 'diffuse_porous']"
_EC5_WITHDRAWAL = "6 <= d_mm <= 12 and l_ef_mm >= 6 * d_mm and epsilon_deg >= 30"
_RINGHOFER = f"{_SOFTWOOD} and not (moisture_percent < 8 or moisture_percent > 20)"
_ACROSS_GRAIN = "epsilon_deg == 90"


def _screw(subject: str, angle: str) -> partial[Model]:
    # A test without its angle could be any of these, and is listed as lacking it.
    applies = f"{_SCREW} and ({angle} or gamma_deg != gamma_deg)"
    return partial(Model, subject=subject, applies=applies, also_needs=("gamma_deg",))


_withdrawal = _screw("Withdrawal", "gamma_deg == 0")
_lateral = _screw("Lateral capacity", "gamma_deg == 90")
_combined = _screw("Combined load", "0 < gamma_deg < 90")
_ringhofer = partial(_withdrawal, function=withdrawal.ringhofer_mean, valid=_RINGHOFER)
_johansen = partial(_lateral, function=lateral.johansen_modes, valid=_SOFTWOOD)
_ec5_lateral = partial(_lateral, function=lateral.ec5_lateral_modes, level="characteristic")
_axial_k, _lateral_k = (
    partial(Model, subject=subject, quantity=quantity, applies=f"{_SCREW} and {quantity} == {quantity}")
    for subject, quantity in (
        ("Axial stiffness", "k_axial_N_per_mm"),
        ("Lateral stiffness", "k_lateral_N_per_mm"),
    )
)
_rod = partial(
    Model,
    subject="Glued-in rods",
    quantity="f_max_N",
    applies="kind == 'glued_rod' and adhesive != 'none'",
    valid="12 <= d_mm <= 40 and l_ef_mm <= 1000",
)
_joint = partial(Model, quantity="f_max_N", source="Blaß & Bejtka (2002)", checked=False)

MODELS = (
    _withdrawal("ec5_mean", withdrawal.ec5_mean, source="EN 1995-1-1 at mean level", valid=_EC5_WITHDRAWAL),
    _ringhofer("ringhofer_mean", source="Ringhofer (2017)", constants={"moisture_percent": 12.0}),
    _ringhofer(
        "ringhofer_mean_moisture",
        source="Ringhofer (2017), with the moisture factor",
        also_needs=("gamma_deg", "moisture_percent"),
    ),
    _withdrawal("brandner_mean", withdrawal.brandner_mean, source="Brandner et al. (2019)"),
    _withdrawal(
        "ec5_k", withdrawal.ec5_k, source="EN 1995-1-1", valid=_EC5_WITHDRAWAL, level="characteristic"
    ),
    _withdrawal(
        "eta_k",
        withdrawal.eta_k,
        source="ETA-12/0373",
        valid=f"d_mm == 8 and {_SOFTWOOD}",
        level="characteristic",
    ),
    _withdrawal("brandner_k", withdrawal.brandner_k, source="Brandner et al. (2019)", level="characteristic"),
    _withdrawal(
        "ringhofer_k",
        withdrawal.ringhofer_k,
        source="Ringhofer (2017)",
        valid=_RINGHOFER,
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
    _ec5_lateral("ec5_lateral_k", source="EN 1995-1-1", valid=_ACROSS_GRAIN),
    _ec5_lateral(
        "ec5_lateral_k_blass",
        source="EN 1995-1-1 with the embedment of Blaß et al. (2006)",
        constants={"embedment": "blass"},
        valid=_SOFTWOOD,
    ),
    _ec5_lateral(
        "ec5_lateral_k_eta",
        source="EN 1995-1-1 with the embedment of ETA-11/0190",
        constants={"embedment": "eta"},
        valid=f"{_SOFTWOOD} or predrilled == True",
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
        valid=f"{_SOFTWOOD} and product not in ['glulam', 'clt_side', 'clt_narrow']",
    ),
    _axial_k(
        "k_blass", stiffness.k_blass, source="Blaß et al. (2006)", valid=f"{_ACROSS_GRAIN} and {_SOFTWOOD}"
    ),
    _axial_k("k_eta", stiffness.k_eta, source="ETA-12/0373"),
    _axial_k("k_burtscher", stiffness.k_burtscher, source="Burtscher (2021)", valid=_SOFTWOOD),
    _lateral_k("k_sia_nail", stiffness.k_sia_nail, source="SIA 265, nails", valid="1.1 * core_mm <= 6"),
    _lateral_k(
        "k_sia_dowel", stiffness.k_sia_dowel, source="SIA 265, dowels, with ρ_k", valid="1.1 * core_mm > 6"
    ),
    _lateral_k("k_ec5", stiffness.k_ec5, source="EN 1995-1-1", valid=_ACROSS_GRAIN),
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
        applies="kind == 'shear_joint'",
        valid="45 <= gamma_deg <= 90",
    ),
    _joint(
        "inclined_joist_joint",
        inclined.inclined_joist_joint,
        "Joist joints",
        applies="kind == 'joist_joint'",
        valid="30 <= epsilon_deg <= 60 and n_screws <= 2",
    ),
)
