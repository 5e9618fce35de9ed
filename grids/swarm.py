"""Particle swarm optimisation within bounds, a whole population at a time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Cost = Callable[[Floats], Floats | tuple[Floats, Floats]]


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best point found.

    `history` is the best cost after each evaluated population, the first included. It is NaN until a point
    without violation is found, and never rises.
    """

    position: Floats
    cost: float
    violation: float
    history: Floats
    evaluations: int

    @property
    def feasible(self) -> bool:
        """Whether the point has a cost and breaks no limit."""
        return self.violation == 0


def minimise(
    cost: Cost,
    lower: ArrayLike,
    upper: ArrayLike,
    *,
    particles: int = 30,
    iterations: int = 150,
    seed: int | np.random.Generator = 0,
    start: ArrayLike | None = None,
    spread: float | None = None,
    inertia: tuple[float, float] = (1.0, 0.8),
    acceleration: tuple[float, float] = (2.05, 2.05),
    speed_limit: float = 0.2,
    ring_share: float = 0.0,
) -> Optimum:
    """Minimise `cost` by a swarm with inertia and Clerc's constriction, in `iterations + 1` calls.

    `cost` takes a population (particles, dims) and returns its costs (particles,), or a pair of costs and
    violations. Less violation wins, and cost decides between equals, so feasible beats infeasible. NaN loses.

    `start` is one point or several, moved inside the bounds, that join the first population: the answer is never
    worse than they are. The rest are drawn over the whole box, or with `spread` around the first start, with that
    share of each range as standard deviation. `inertia` runs from its first value to its second; `acceleration`
    is the pull to a particle's own best and to the swarm's; `speed_limit` is a share of each range. For the first
    `ring_share` of the iterations a particle follows the best of its two neighbours and itself, which settles more
    slowly and is trapped less often.

    >>> best = minimise(lambda x: ((x - 3) ** 2).sum(axis=1), [0, 0], [10, 10])
    >>> best.position.round(3)
    array([3., 3.])
    """
    low, high = checked_box(lower, upper, particles, iterations)
    rng = np.random.default_rng(seed)
    position = first_population(low, high, particles, start, spread, rng)
    velocity = np.zeros_like(position)
    fastest = speed_limit * (high - low)
    constriction = _constriction(sum(acceleration))

    best = position.copy()
    best_cost, best_violation = evaluate(cost, position)
    ring = (np.arange(particles) + np.array([[-1], [0], [1]])) % particles
    order = ranking(best_cost, best_violation)
    history = [best_cost[order[0]] if best_violation[order[0]] == 0 else np.nan]
    for iteration, weight in enumerate(np.linspace(*inertia, iterations)):
        guide = order[order.argsort()[ring].min(axis=0)] if iteration < ring_share * iterations else order[0]
        own, social = rng.random((2, *position.shape))
        pull = acceleration[0] * own * (best - position) + acceleration[1] * social * (best[guide] - position)
        velocity = np.minimum(np.maximum(constriction * (weight * velocity + pull), -fastest), fastest)
        unbounded = position + velocity
        position = np.minimum(np.maximum(unbounded, low), high)
        # A particle that kept its speed at a wall would stay there, and the swarm would lose that dimension.
        velocity[position != unbounded] *= -0.5

        costs, violations = evaluate(cost, position)
        better = (violations < best_violation) | ((violations == best_violation) & (costs < best_cost))
        best[better], best_cost[better], best_violation[better] = position[better], costs[better], violations[better]
        order = ranking(best_cost, best_violation)
        history.append(best_cost[order[0]] if best_violation[order[0]] == 0 else np.nan)
    leader = order[0]
    return Optimum(
        best[leader].copy(),
        float(best_cost[leader]),
        float(best_violation[leader]),
        np.array(history),
        particles * (iterations + 1),
    )


def checked_box(lower: ArrayLike, upper: ArrayLike, particles: int, iterations: int) -> tuple[Floats, Floats]:
    """The bounds as vectors, once the size of the search is known to make sense."""
    low, high = np.broadcast_arrays(np.atleast_1d(lower).astype(float), np.atleast_1d(upper).astype(float))
    if low.ndim != 1 or not (np.isfinite(low) & np.isfinite(high) & (low <= high)).all():
        raise ValueError("lower and upper must be finite vectors, with no lower bound above its upper bound.")
    if particles < 2 or iterations < 0:
        raise ValueError(f"a search needs 2 or more particles and 0 or more iterations, not {particles}, {iterations}.")
    return low, high


def first_population(
    low: Floats, high: Floats, size: int, start: ArrayLike | None, spread: float | None, rng: np.random.Generator
) -> Floats:
    """The starts, then random points."""
    if start is None:
        return rng.uniform(low, high, (size, len(low)))
    given = np.atleast_2d(np.asarray(start, dtype=float))
    if given.shape[1:] != low.shape or not 0 < len(given) <= size or not np.isfinite(given).all():
        raise ValueError(f"start must be 1 to {size} points of {len(low)} finite numbers; its shape is {given.shape}.")
    shape = (size - len(given), len(low))
    drawn = rng.uniform(low, high, shape) if spread is None else rng.normal(given[0], spread * (high - low), shape)
    return np.clip(np.vstack([given, drawn]), low, high)


def evaluate(cost: Cost, population: Floats) -> tuple[Floats, Floats]:
    """Costs and violations, both infinite where either is NaN."""
    answer = cost(population)
    costs, violations = answer if isinstance(answer, tuple) else (answer, np.zeros(len(population)))
    if np.shape(costs) != (len(population),) or np.shape(violations) != (len(population),):
        raise ValueError(f"cost must return one value for each of {len(population)} points, not {np.shape(costs)}.")
    failed = np.isnan(costs) | np.isnan(violations)
    return np.where(failed, np.inf, costs), np.where(failed, np.inf, np.maximum(violations, 0.0))


def ranking(costs: Floats, violations: Floats) -> NDArray[np.intp]:
    """Indices from best to worst: by violation, then by cost."""
    return np.lexsort((costs, violations))


def _constriction(pull: float) -> float:
    return 2 / (pull - 2 + (pull * pull - 4 * pull) ** 0.5) if pull > 4 else 1.0
