import pytest

from flows.runtime.batches import even_batches, shrinking_batches


@pytest.mark.parametrize("share_out", [even_batches, shrinking_batches])
@pytest.mark.parametrize("item_count", [0, 1, 15, 16, 17, 136, 607])
def test_every_item_is_in_one_batch_and_no_batch_is_empty(share_out, item_count):
    batches = share_out(range(item_count), 16)

    assert sorted(item for batch in batches for item in batch) == list(range(item_count))
    assert len(batches) == min(16, item_count)
    assert all(batches)


def test_batches_that_start_together_are_even():
    assert [len(batch) for batch in even_batches(range(9), 2)] == [5, 4]


def test_batches_that_wait_for_a_worker_shrink():
    assert [len(batch) for batch in shrinking_batches(range(100), 4)] == [40, 30, 20, 10]
