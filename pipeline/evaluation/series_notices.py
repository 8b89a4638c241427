"""Notices on series whose tests do not belong together."""

from collections.abc import Mapping

from pipeline.arrays import Row
from pipeline.columns import split_unit
from pipeline.inputs import as_text
from pipeline.settings import Evaluation
from pipeline.stats.setups import Mixture

_PLURALS = {
    "kind": "kinds of test",
    "fastener": "fasteners",
    "wood_type": "wood types",
    "product": "timber products",
    "n_fasteners": "numbers of fasteners",
    "n_shear_planes": "numbers of shear planes",
    "d_mm": "diameters",
    "l_e_mm": "lengths",
    "gamma_deg": "load angles",
    "epsilon_deg": "angles between fastener and grain",
    "alpha_deg": "angles between force and grain",
}
_MAX_VALUES = 5


def cyclic_names(specimens: list[Row]) -> dict[str, str]:
    """For each series that has both protocols, the series that its cyclic tests go to."""
    cyclic = {row["series"] for row in specimens if row.get("loading_protocol") == "cyclic"}
    monotonic = {row["series"] for row in specimens if row.get("loading_protocol") != "cyclic"}
    names = {}
    for name in sorted(cyclic & monotonic):
        new_name = f"{name} (cyclic)"
        while new_name in monotonic:
            new_name += " (cyclic)"
        names[name] = new_name
    return names


def protocol_notices(names: Mapping[str, str]) -> list[str]:
    return [
        f"Series {name} mixes monotonic and cyclic tests, which never share statistics, so the cyclic ones are "
        f"summarised as series {new_name}. Give them a series of their own, or correct their loading_protocol."
        for name, new_name in names.items()
    ]


def mixture_notices(mixtures: list[Mixture], rules: Mapping[str, Evaluation]) -> list[str]:
    """Whoever has turned off a series' outliers and its 5 % value knows that it is a collection."""
    notices = []
    for mixture in mixtures:
        rule = rules[mixture.series]
        if rule.outlier_rule == rule.characteristic_rule == "none":
            continue
        mixed = " and ".join(_difference(column, values) for column, values in mixture.differences.items())
        notices.append(
            f"Series {mixture.series} mixes {mixed}, so its mean and its characteristic value describe none of "
            "them. Give each a series of its own, in the specimen table's column series. If the mixture is "
            'meant, set its outlier_rule and characteristic_rule to "none".'
        )
    return notices


def _difference(column: str, values: list[str | float]) -> str:
    texts = [as_text(value) for value in values]
    is_a_range = len(texts) > _MAX_VALUES and split_unit(column)[1]
    shown = f"{texts[0]} to {texts[-1]}" if is_a_range else ", ".join(texts)
    return f"{_PLURALS[column]} ({column} = {shown})"
