import numpy as np

from pipeline.arrays import spread_indices


def test_few_samples_are_all_taken():
    assert spread_indices(3, 7, 41).tolist() == [3, 4, 5, 6, 7]
    assert spread_indices(3, 3, 41).tolist() == [3]


def test_many_samples_give_as_many_distinct_indices_as_are_asked_for():
    for last in range(50, 200):
        indices = spread_indices(10, last, 41)
        steps = np.diff(indices)
        assert (indices[0], indices[-1], len(indices)) == (10, last, 41)
        assert steps.min() >= 1 and np.ptp(steps) <= 2
