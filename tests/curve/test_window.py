import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.curve.window import MIN_SAMPLES, R2_TIE, best_window


def brute_force(slip, force, span):
    """Every window, each centred on its own: no prefix sums to share an error with."""
    found = {}
    for length in range(MIN_SAMPLES, len(force) + 1):
        x, y = (np.lib.stride_tricks.sliding_window_view(values, length) for values in (slip, force))
        starts = np.flatnonzero(y[:, -1] - y[:, 0] >= span)
        x, y = (values[starts] - values[starts].mean(axis=1, keepdims=True) for values in (x, y))
        r2 = (x * y).sum(axis=1) ** 2 / ((x * x).sum(axis=1) * (y * y).sum(axis=1))
        found |= {
            (int(start), int(start) + length - 1): value for start, value in zip(starts, r2, strict=True)
        }
    best = max(found.values(), default=None)
    return max(
        (window for window, r2 in found.items() if r2 >= best - R2_TIE),
        key=lambda window: (window[1] - window[0], -window[0]),
        default=None,
    )


@settings(max_examples=200)
@given(
    st.integers(3, 300),
    st.sampled_from([0, 1e-4, 1e-2, 0.1]),
    st.sampled_from(["line", "kink", "curve", "saw"]),
    st.floats(0.05, 1.1),
    st.integers(0, 10**6),
)
def test_the_search_equals_brute_force(count, noise, shape, span, seed):
    random = np.random.default_rng(seed)
    along = np.sort(random.uniform(size=count))
    force = {
        "line": along,
        "kink": np.minimum(1.5 * along, 0.6 + 0.3 * along),
        "curve": np.tanh(2 * along),
        "saw": along + 0.2 * (5 * along % 1),
    }[shape]
    slip, force = (values + random.normal(0, noise, count) for values in (along, force))
    assert best_window(3 * slip + 7, 9000 * force, 9000 * span) == brute_force(
        3 * slip + 7, 9000 * force, 9000 * span
    )


def test_on_a_long_noise_free_line_the_whole_line_wins():
    slip = np.linspace(0, 2, 20_000)
    assert best_window(slip, 5000 * slip, 3000) == (0, 19_999)
