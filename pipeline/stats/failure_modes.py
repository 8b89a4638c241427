"""Johansen's calculated failure mode against the observed one."""

import pandas as pd

MODES = ("c", "d", "e")


def mode_counts(predictions: pd.DataFrame, specimens: pd.DataFrame, model: str) -> pd.DataFrame:
    """The number of tests for each observed mode (rows) and calculated one (columns).

    A mode is seen whatever the force was, so outliers count. All are 0 where no mode was observed.
    """
    counted = (predictions.model == model) & predictions.in_range & (predictions.used | predictions.eligible)
    tests = predictions[counted].merge(specimens[["specimen_id", "observed_mode"]], on="specimen_id")
    counts = pd.DataFrame(0, index=list(MODES), columns=list(MODES))
    for (observed, calculated), count in tests.groupby(["observed_mode", "mode"]).size().items():
        counts.loc[observed, calculated] = count
    return counts
