"""Simulated columns as a testing machine would export them."""

import io

import numpy as np

from pipeline.arrays import Array

TITLE = "SIMULATED test, not a measurement"
_DECIMALS = {"s": 3, "N": 1, "mm": 4, "Nm": 3, "deg": 3}


def log_text(
    columns: dict[str, Array], *, separator: str = "\t", decimal: str = ".", digits: int | None = None
) -> str:
    """A title, the names, the units and the rows. Each key is `name [unit]`."""
    names, units = zip(*(key.removesuffix("]").split(" [") for key in columns), strict=True)
    rows = io.StringIO()
    formats = [f"%.{digits or _DECIMALS.get(unit, 6)}f" for unit in units]
    np.savetxt(rows, np.column_stack(list(columns.values())), fmt=formats, delimiter=separator)
    return "\n".join(
        [TITLE, separator.join(names), separator.join(units), rows.getvalue().replace(".", decimal)]
    )
