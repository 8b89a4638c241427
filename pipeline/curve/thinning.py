"""Fewer samples for drawing, with every peak and corner kept."""

import numpy as np

from pipeline.arrays import Array, Indices


def thin(signals: list[Array], buckets: int = 200, keep: Indices | None = None) -> Indices:
    """Indices of the ends, of `keep`, and of each signal's least and greatest value in each bucket."""
    count = len(signals[0])
    size = -(-count // buckets)
    if size <= 2:
        return np.arange(count)
    starts = np.arange(0, count, size)
    chosen = [np.array([0, count - 1]), *([] if keep is None else [keep])]
    for values in signals:
        known = np.nan_to_num(np.pad(values, (0, len(starts) * size - count), mode="edge")).reshape(-1, size)
        chosen += [starts + known.argmin(axis=1), starts + known.argmax(axis=1)]
    is_chosen = np.zeros(count, dtype=bool)
    is_chosen[np.minimum(np.concatenate(chosen), count - 1).astype(int)] = True
    return np.flatnonzero(is_chosen)
