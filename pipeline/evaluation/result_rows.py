"""A specimen's or a fastener test's row, from its inputs and what was measured."""

from pipeline.arrays import Row
from pipeline.campaign.campaign import Campaign, Specimen
from pipeline.campaign.specimen_inputs import exclusions
from pipeline.curve.verdicts import STIFFNESSES
from pipeline.evaluation.declared_values import declared_values, shared_verdicts
from pipeline.evaluation.outcomes import ConnectionTest, FastenerTest
from pipeline.files import digest
from pipeline.flags import accepted_flags, in_order
from pipeline.inputs import FASTENER_RESULTS, OWN_RESULTS
from pipeline.results.schema import columns_of
from pipeline.version import program_version

_MEASURED = {column.name for column in OWN_RESULTS}
_OURS = {name.casefold() for name in columns_of("specimens")}


def own_columns(campaign: Campaign) -> dict[str, str]:
    """The user's own columns, and their names in the results, where ours have precedence."""
    return {
        name: f"table_{name}" if name.casefold() in _OURS else name for name in campaign.table.extra_columns
    }


def specimen_row(
    campaign: Campaign,
    specimen: Specimen,
    source: str,
    sha256: str | None,
    test: ConnectionTest | None = None,
) -> Row:
    """`test` is what its log gave, which wins over the table's own results."""
    renamed = own_columns(campaign)
    inputs = {renamed.get(name, name): value for name, value in specimen.inputs.items()}
    given = {name: value for name, value in inputs.items() if name not in _MEASURED}
    row: Row = {
        "specimen_id": specimen.id,
        "left_out_quantities": [],
        **(given | test.result.columns() | vars(test.instruments) if test else inputs),
    }
    row["lower_bound"] = bool(inputs.get("lower_bound") or row.get("lower_bound"))
    row["loading_protocol"] = row.get("loading_protocol") or "monotonic"
    row |= declared_values(row, specimen.settings.evaluation, has_log=bool(test))
    row |= shared_verdicts(row, stated_lower_bound=bool(inputs.get("lower_bound")), has_log=bool(test))
    flags = set(test.result.flags) if test else set()
    if not_positive := [name for name in STIFFNESSES if row.get(name) is not None and row[name] <= 0]:
        flags.add("stiffness_not_positive")
        if "stiffness_not_positive" not in accepted_flags(row):
            row["left_out_quantities"] = list(dict.fromkeys(row["left_out_quantities"] + not_positive))
    applied = [getattr(specimen.settings, section) for section in ("channels", "rig", "evaluation")]
    row["curve_file"] = test.curve_file.name if test and test.curve_file else None
    return row | {"flags": in_order(flags)} | _trace(campaign, source, sha256, given, applied)


def fastener_row(
    campaign: Campaign,
    test_id: str,
    source: str,
    sha256: str | None,
    given: Row,
    test: FastenerTest | None = None,
) -> Row:
    """Raises ValueError for a wrong exclusion."""
    measured = [column.name for column in FASTENER_RESULTS]
    inputs = {
        name: value for name, value in given.items() if name in ("fastener", "exclude", "exclude_reason")
    }
    kind = "tension" if given.keys() & {"f_tens_N", "m_y_a_Nmm"} else "bending"
    values = vars(test.values) if test else {"test": kind} | {name: given.get(name) for name in measured}
    verdicts = exclusions(inputs, campaign.settings.evaluation, measured) | {
        "flags": in_order(set(test.flags if test else ()))
    }
    applied = [campaign.fasteners[given["fastener"]], campaign.settings.evaluation]
    return {"test_id": test_id, **inputs, **values, **verdicts} | _trace(
        campaign, source, sha256, inputs, applied
    )


def _trace(campaign: Campaign, source: str, sha256: str | None, inputs: Row, settings: list) -> Row:
    hashed = digest(inputs, [section.model_dump() for section in settings])
    return {
        "source": source,
        "sha256": sha256,
        "settings_sha256": hashed,
        "version": program_version(),
        "simulated": campaign.settings.simulated,
    }
