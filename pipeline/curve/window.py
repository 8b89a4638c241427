"""The window of samples whose least-squares line has the highest R², found exactly by branch and bound.

Prefix sums give any window's SSE and SST in constant time, and both grow with the window. So for all
windows that start in one block of samples and end in another, 1 − R² ≥ SSE(smallest) / SST(largest).
Pairs of blocks that cannot reach the span or beat the best window so far are dropped, and the rest split.
"""

from collections.abc import Callable, Iterator

import numpy as np

from pipeline.arrays import Array, Indices, Mask

R2_TIE = 1e-9
MIN_SAMPLES = 3
"""Any two samples lie on a line."""

_SPLIT = 8
"""Few pairs survive a level, so the number of levels costs more than their width."""
_ROUNDING = 1e-12
_BATCH = 12_500
_CHILD_STARTS, _CHILD_ENDS = np.divmod(np.arange(_SPLIT**2), _SPLIT)


def best_window(slip_mm: Array, force_N: Array, span_N: float) -> tuple[int, int] | None:
    """First and last index of the straightest window over which the force rises by at least the span.

    R² within 1e-9 counts as equal; then the widest window wins, and among those the first.
    """
    range_N = np.ptp(force_N) if len(force_N) >= MIN_SAMPLES else 0
    if range_N < span_N or range_N == 0:
        return None
    search = _Search(slip_mm, force_N, span_N)
    least = search.least_misfit()
    return None if least == np.inf else search.widest_within(least + R2_TIE)


class _Search:
    def __init__(self, slip: Array, force: Array, span: float) -> None:
        self.force, self.span, self.last = force, span, len(force) - 1
        x, y = ((values - values.mean()) / (np.ptp(values) or 1) for values in (slip, force))
        self.sums = np.zeros((5, len(force) + 1))
        for sums, terms in zip(self.sums, (x, y, x * x, x * y, y * y), strict=True):
            terms.cumsum(out=sums[1:])
        self.flat = 1e-13 * len(force)
        # For each block size from 1 up, the least and the greatest force in each block.
        self.extremes = [(force, force)]
        while len(self.extremes[-1][0]) > 4 * _SPLIT:
            lows, highs = self.extremes[-1]
            edges = np.arange(0, len(lows), _SPLIT)
            self.extremes.append((np.minimum.reduceat(lows, edges), np.maximum.reduceat(highs, edges)))
        self.best = (np.inf, 0, 0)
        self.nearest_dropped = np.inf
        self.leaves: list[tuple[Indices, Indices, Array]] = []

    def errors(self, first: Indices, last: Indices) -> tuple[Array, Array, Mask]:
        """SSE and SST of windows, and whether the slip moves in them at all."""
        sx, sy, sxx, sxy, syy = self.sums.take(last + 1, axis=1) - self.sums.take(first, axis=1)
        count = last + 1 - first
        sxx, sxy, syy = sxx - sx * sx / count, sxy - sx * sy / count, syy - sy * sy / count
        moves = sxx > self.flat
        return np.maximum(syy - sxy * sxy / np.maximum(sxx, self.flat), 0), np.maximum(syy, 1e-300), moves

    def misfit(self, first: Indices, last: Indices) -> Array:
        """1 − R² of windows; infinite for those that are too short."""
        return self.misfit_and_sst(first, last)[0]

    def misfit_and_sst(self, first: Indices, last: Indices) -> tuple[Array, Array]:
        long_enough = (last - first >= MIN_SAMPLES - 1) & (self.force[last] - self.force[first] >= self.span)
        sse, sst, moves = self.errors(first, last)
        return np.where(long_enough, np.where(moves, sse / sst, 1.0), np.inf), sst

    def descend(
        self, judge: Callable[[Indices, Indices, Array, Array], Mask]
    ) -> Iterator[tuple[Indices, Indices]]:
        """Split the pairs of blocks that `judge` keeps, and yield the single windows that remain."""
        top = len(self.extremes) - 1
        blocks = len(self.extremes[top][0])
        stack = [(top, *np.divmod(np.arange(blocks**2), blocks))]
        while stack:
            level, starts, ends = stack.pop()
            lows, highs = self.extremes[level]
            exists = (starts <= ends) & (ends < len(lows))
            starts, ends = starts[exists], ends[exists]
            reaches = highs[ends] - lows[starts] >= self.span
            starts, ends = starts[reaches], ends[reaches]
            if not len(starts):
                continue
            if level == 0:
                yield starts, ends
                continue
            size = _SPLIT**level
            first, last = starts * size, np.minimum(ends * size + size - 1, self.last)
            inner_first = np.minimum(first + size - 1, self.last)
            sse, _, moves = self.errors(inner_first, np.maximum(inner_first, ends * size))
            misfit, sst = self.misfit_and_sst(first, last)
            keep = judge(first, last, misfit, np.where(moves, sse, 0) / sst)
            starts, ends = starts[keep, None] * _SPLIT, ends[keep, None] * _SPLIT
            for at in range(0, len(starts), _BATCH):
                batch = slice(at, at + _BATCH)
                stack.append(
                    (level - 1, (starts[batch] + _CHILD_STARTS).ravel(), (ends[batch] + _CHILD_ENDS).ravel())
                )

    def least_misfit(self) -> float:
        def offer(first: Indices, last: Indices, misfit: Array) -> None:
            index = misfit.argmin()
            self.best = min(self.best, (float(misfit[index]), int(first[index]), int(last[index])))

        def judge(first: Indices, last: Indices, misfit: Array, bound: Array) -> Mask:
            offer(first, last, misfit)
            keep = bound < self.best[0] - _ROUNDING
            self.nearest_dropped = min(self.nearest_dropped, bound[~keep].min(initial=np.inf))
            return keep

        if np.ptp(self.sums[2]) == 0:
            # The slip never moves: every window has R² = 0, and no bound would drop any.
            return np.inf
        for first, last in self.descend(judge):
            misfit = self.misfit(first, last)
            offer(first, last, misfit)
            close = misfit <= self.best[0] + R2_TIE
            self.leaves.append((first[close], last[close], misfit[close]))
        return self.best[0]

    def widest_within(self, limit: float) -> tuple[int, int]:
        widest = (self.best[2] - self.best[1], -self.best[1])

        def offer(first: Indices, last: Indices, misfit: Array) -> None:
            nonlocal widest
            if (ties := misfit <= limit).any():
                widths = (last - first)[ties]
                widest = max(widest, (int(widths.max()), -int(first[ties][widths == widths.max()].min())))

        def judge(first: Indices, last: Indices, misfit: Array, bound: Array) -> Mask:
            offer(first, last, misfit)
            return (bound <= limit) & (last - first >= widest[0])

        for leaf in self.leaves:
            offer(*leaf)
        # Only where a dropped pair could hold a tie, as on a noise-free line, is a second descent needed.
        if self.nearest_dropped <= limit:
            for first, last in self.descend(judge):
                offer(first, last, self.misfit(first, last))
        return -widest[1], widest[0] - widest[1]
