from functools import partial

import numpy as np
import pytest

from grids import evolve, minimise

pytestmark = pytest.mark.parametrize("search", [minimise, partial(minimise, ring_share=0.5), evolve])


def bowl(x):
    return ((x - [1, -2, 3]) ** 2).sum(axis=1)


def test_the_bottom_of_a_bowl_is_found(search):
    assert search(bowl, [-5] * 3, 5).position == pytest.approx([1, -2, 3], abs=1e-2)


def test_no_point_is_tried_outside_the_bounds_and_every_try_is_counted(search):
    tried = []
    best = search(lambda x: tried.extend(x.copy()) or bowl(x), [2, 0, 0], [4, 0, 1], particles=10, iterations=40)
    assert (np.min(tried, axis=0) >= [2, 0, 0]).all() and (np.max(tried, axis=0) <= [4, 0, 1]).all()
    assert best.position == pytest.approx([2, 0, 1], abs=1e-3)
    assert len(tried) == best.evaluations == 410


def test_feasible_beats_cheaper_infeasible(search):
    best = search(lambda x: ((x**2).sum(axis=1), 1e-9 * (2 - x.sum(axis=1))), [-5, -5], [5, 5])
    assert best.feasible
    assert 2 <= best.cost < 2.01  # The point of x + y = 2 nearest the origin is (1, 1).


def test_the_least_violation_wins_when_nothing_is_feasible(search):
    best = search(lambda x: (x[:, 0], 3 - x[:, 0]), [0], [1])
    assert (best.feasible, best.violation) == (False, pytest.approx(2))
    assert np.isnan(best.history).all()


def test_nan_never_wins(search):
    assert search(lambda x: np.where(x[:, 0] < 0.5, np.nan, x[:, 0]), [0], [1]).cost == pytest.approx(0.5, abs=1e-3)


def test_a_start_that_no_search_would_find_is_kept(search):
    best = search(lambda x: 1.0 * (x != 0.123).any(axis=1), [0, 0], [1, 1], start=[0.123, 0.123], iterations=5)
    assert best.cost == 0


def test_a_seed_fixes_a_history_that_never_rises(search):
    first, again, other = (search(bowl, [-5] * 3, 5, seed=seed, iterations=20).history for seed in (1, 1, 2))
    assert first.tolist() == again.tolist() != other.tolist()
    assert len(first) == 21 and (np.diff(first) <= 0).all()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"lower": [9, 0, 0]}, "lower bound"),
        ({"particles": 1}, "2 or more particles"),
        ({"start": [1]}, "start must be"),
        ({"cost": np.sum}, "one value for each"),
    ],
)
def test_a_senseless_search_is_refused(search, change, words):
    with pytest.raises(ValueError, match=words):
        search(**{"cost": bowl, "lower": [0] * 3, "upper": [1] * 3} | change)
