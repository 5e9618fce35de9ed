"""A real-coded genetic algorithm with the swarm's contract, to compare the two on equal terms."""

import numpy as np
from numpy.typing import ArrayLike

from grids.swarm import Cost, Optimum, checked_box, evaluate, first_population, ranking

BLEND = 0.5
MUTATION_SPREAD = (0.1, 0.001)


def evolve(
    cost: Cost,
    lower: ArrayLike,
    upper: ArrayLike,
    *,
    particles: int = 30,
    iterations: int = 150,
    seed: int | np.random.Generator = 0,
    start: ArrayLike | None = None,
    spread: float | None = None,
) -> Optimum:
    """Minimise as `grids.swarm.minimise` does, with the same number of evaluations.

    Parents win tournaments of two. A child is a blend of two (BLX-0.5) with one gene mutated on average, by a
    normal step that shrinks over the run. The best of parents and children survive.

    >>> evolve(lambda x: ((x - 3) ** 2).sum(axis=1), [0, 0], [10, 10]).position.round(2)
    array([3., 3.])
    """
    low, high = checked_box(lower, upper, particles, iterations)
    rng = np.random.default_rng(seed)
    population = first_population(low, high, particles, start, spread, rng)
    costs, violations = evaluate(cost, population)
    history = []
    for scale in [*np.geomspace(*MUTATION_SPREAD, iterations), None]:
        fittest = ranking(costs, violations)[:particles]
        population, costs, violations = population[fittest], costs[fittest], violations[fittest]
        history.append(costs[0] if violations[0] == 0 else np.nan)
        if scale is None:
            break
        mother, father = population[rng.integers(particles, size=(2, 2, particles)).min(axis=0)]
        children = mother + rng.uniform(-BLEND, 1 + BLEND, mother.shape) * (father - mother)
        mutated = rng.random(children.shape) * len(low) < 1
        children = np.clip(children + mutated * rng.normal(0, scale, children.shape) * (high - low), low, high)
        child_costs, child_violations = evaluate(cost, children)
        population = np.vstack([population, children])
        costs, violations = np.append(costs, child_costs), np.append(violations, child_violations)
    evaluations = particles * (iterations + 1)
    return Optimum(population[0].copy(), float(costs[0]), float(violations[0]), np.array(history), evaluations)
