from dataclasses import dataclass
from itertools import groupby, product

import numpy as np
import pytest
from scipy.optimize import linprog

from market_models.errors import RuleError
from market_models.planner.commitment import commit_units
from market_models.planner.power_system import Fleet, Lines, Store
from market_models.plants.self_commitment import plan_running
from market_models.plants.storage import Battery, charge_path_mwh, plan_storage

LOST_LOAD = 20_000
HALF_HOUR = 0.5


def commit(fleet, demand, block_h=1.0, gap=0, **options):
    return commit_units(fleet, demand, block_h, value_of_lost_load_rs_per_mwh=LOST_LOAD, gap=gap, **options)


@dataclass
class Case:
    """Two thermal units, hydro and wind, with the rules written out again one block at a time."""

    fleet: Fleet
    demand: np.ndarray
    available: np.ndarray
    state: np.ndarray
    initial: np.ndarray

    @classmethod
    def random(cls, seed, blocks, scenarios=1):
        rng = np.random.default_rng(seed)
        fleet = Fleet(
            [[40, 60], [30, 30], [25, 0], [60, 0]],
            [*np.sort(rng.uniform(1000, 9000, (2, 2))), [100, 0], [0, 0]],
            min_load_mw=[*rng.choice([0, 20, 45], 2), 0, 0],
            ramp_mw_per_h=[*rng.choice([30, 100, np.inf], 2), rng.choice([20, np.inf]), np.inf],
            min_up_h=[*rng.choice([0, 1, 1.5], 2), 0, 0],
            min_down_h=[*rng.choice([0, 1, 1.5], 2), 0, 0],
            start_cost_rs=[*rng.choice([1000, 50_000], 2), 0, 0],
            energy_budget_mwh=[np.inf, np.inf, 20, np.inf],
            renewable=[False, False, False, True],
        )
        available = np.tile(fleet.capacity_mw * (rng.random((blocks, 4)) > 0.12), (scenarios, 1, 1))
        available[..., 3] = rng.uniform(0, 60, (scenarios, blocks))
        state = rng.integers(1, 4, 4) * rng.choice([-1, 1], 4)
        initial = rng.uniform(fleet.min_load_mw, fleet.capacity_mw) * (state > 0)
        return cls(fleet, rng.uniform(10, 170, blocks), available, state, initial)

    def plan(self, **options):
        given = {"available_mw": self.available, "state_blocks": self.state, "initial_mw": self.initial}
        return commit(self.fleet, self.demand, HALF_HOUR, **given | options)

    def keeps_times(self, unit, on):
        can_run, end = self.available[0, :, unit] > 0, -abs(self.state[unit])
        for running, spell in groupby([self.state[unit] > 0] * -end + list(on)):
            length = len(list(spell))
            end += length
            least_h = (self.fleet.min_up_h if running else self.fleet.min_down_h)[unit]
            if end < len(on) and length * HALF_HOUR < least_h and not (running and not can_run[end]):
                return False
        return all(can_run[np.array(on, bool)])

    def start_cost(self, on):
        return (np.diff(on[:, :2], axis=0, prepend=[self.state[:2] > 0]) > 0).sum(axis=0) @ self.fleet.start_cost_rs[:2]

    def rules(self, on, scenario):
        """Rows and limits, rows @ output.ravel() <= limits, on the outputs that a commitment allows."""
        blocks, fleet = len(self.demand), self.fleet
        pick, rules = np.eye(blocks * 4).reshape(blocks, 4, -1), []
        for t, unit in product(range(blocks), range(4)):
            can, ramp = self.available[scenario, t, unit], fleet.ramp_mw_per_h[unit] * HALF_HOUR
            now = unit > 1 or on[t, unit]
            was = unit > 1 or (on[t - 1, unit] if t else self.state[unit] > 0)
            rules += [(pick[t, unit], can * now), (-pick[t, unit], -fleet.min_load_mw[unit] * now)]
            rise, known = (pick[t, unit] - pick[t - 1, unit], 0) if t else (pick[t, unit], self.initial[unit])
            most = min(ramp if now and was else max(ramp, fleet.min_load_mw[unit]), 1000)
            rules.append((rise, known + most))
            if can:
                rules.append((-rise, most - known))
        rules.append((pick[:, 2].sum(axis=0) * HALF_HOUR, fleet.energy_budget_mwh[2]))
        return np.array([row for row, _ in rules]), np.array([limit for _, limit in rules])

    def dispatch_cost(self, on, scenario):
        blocks, (rows, limits) = len(self.demand), self.rules(on, scenario)
        supply = np.hstack([np.kron(np.eye(blocks), np.ones(8)), np.eye(blocks)])
        result = linprog(
            np.append(np.tile(self.fleet.step_cost_rs_per_mwh.ravel(), blocks), [LOST_LOAD] * blocks) * HALF_HOUR,
            A_ub=np.vstack([np.hstack([rows.repeat(2, axis=1), np.zeros((len(rows), blocks))]), -supply]),
            b_ub=np.append(limits, -self.demand),
            bounds=[(0, mw) for mw in np.tile(self.fleet.step_mw.ravel(), blocks)] + [(0, None)] * blocks,
        )
        return result.fun if result.success else np.inf

    def costs_of_all_commitments(self, chances):
        patterns = list(product([0, 1], repeat=len(self.demand)))
        for pair in product(*([on for on in patterns if self.keeps_times(unit, on)] for unit in (0, 1))):
            on = np.array(pair).T
            yield self.start_cost(on) + sum(chance * self.dispatch_cost(on, s) for s, chance in enumerate(chances))


def seeds(quick, total):
    return [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= quick)) for seed in range(total)]


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(6, 40))
def test_commitment_equals_brute_force(seed):
    chances = (0.3, 0.7) if seed % 5 == 4 else (1,)
    case = Case.random(seed, 4, len(chances))
    plan, least = case.plan(probabilities=chances), min(case.costs_of_all_commitments(chances))
    assert plan.cost_rs == pytest.approx(least)
    assert plan.lower_bound_rs == pytest.approx(least)
    assert case.plan(probabilities=chances, relaxed=True).lower_bound_rs <= least + 1e-3
    assert case.plan(probabilities=chances, state_blocks=None, initial_mw=None).cost_rs <= least + 1e-3


@pytest.mark.parametrize("seed", seeds(4, 16))
def test_no_limit_is_broken_and_the_cost_is_that_of_the_dispatch(seed):
    case, battery = Case.random(seed, 16, scenarios=2), Battery(15, 20, 0.81, 200 * (seed % 2))
    plan = case.plan(stores=[Store(battery, 10, 12)])
    assert case.keeps_times(0, plan.on[:, 0]) and case.keeps_times(1, plan.on[:, 1])
    cost = case.start_cost(plan.on)
    assert plan.starts @ case.fleet.start_cost_rs == cost
    for scenario, (output, net) in enumerate(zip(plan.output_mw, plan.storage_mw[..., 0], strict=True)):
        rows, limits = case.rules(plan.on, scenario)
        assert (rows @ output.ravel() <= limits + 1e-5).all()
        shed = plan.shed_mw[scenario]
        assert output.sum(axis=1) + net + shed - plan.spilled_mw[scenario] == pytest.approx(case.demand)
        charge = charge_path_mwh(battery, net, HALF_HOUR, 10)
        assert charge.min() > -1e-5 and 12 - 1e-5 < charge[-1] <= charge.max() < 20 + 1e-5
        assert np.abs(net).max() < 15 + 1e-5
        first, (cheap, dear) = np.minimum(output, case.fleet.step_mw[:, 0]), case.fleet.step_cost_rs_per_mwh.T
        rate = first @ cheap + (output - first) @ dear + LOST_LOAD * shed + battery.wear_rs_per_mwh * net.clip(0)
        cost += rate.sum() * HALF_HOUR / 2
    assert plan.cost_rs == pytest.approx(cost)


@pytest.mark.parametrize("seed", seeds(2, 6))
def test_foresight_beats_two_stages_which_beat_committing_to_the_mean_wind(seed):
    case = Case.random(seed, 8, scenarios=3)
    two_stage = case.plan().cost_rs
    assert np.mean([case.plan(available_mw=each).cost_rs for each in case.available]) <= two_stage + 1e-3
    assert two_stage <= case.plan(on=case.plan(available_mw=case.available.mean(axis=0)).on).cost_rs + 1e-3


@pytest.mark.parametrize("seed", seeds(3, 12))
def test_whatever_owners_plan_is_open_to_the_planner_and_costs_no_less(seed):
    case = Case.random(seed, 16)
    case.initial = case.fleet.min_load_mw * (case.state > 0)
    times = (case.fleet.min_up_h / HALF_HOUR, case.fleet.min_down_h / HALF_HOUR)
    margin = np.random.default_rng(seed).normal(0, 50_000, (16, 4))
    on = plan_running(margin, case.available[0] > 0, case.fleet.start_cost_rs, *times, case.state)
    owners_cost = case.start_cost(on.astype(int)) + case.dispatch_cost(on, 0)
    assert case.plan(on=on).cost_rs == pytest.approx(owners_cost)
    assert case.plan(relaxed=True).lower_bound_rs - 1e-3 <= case.plan().cost_rs <= owners_cost + 1e-3


def test_two_stages_start_a_unit_that_the_mean_wind_would_not():
    fleet = Fleet([[100], [200]], [[3000], [0]], min_load_mw=[40, 0], renewable=[False, True])
    calm_or_gale = np.array([[[100, 0]], [[100, 200]]])
    assert commit(fleet, [100], available_mw=calm_or_gale.mean(axis=0)).on[0, 0] == 0
    plan = commit(fleet, [100], available_mw=calm_or_gale)
    assert plan.cost_rs == pytest.approx((100 + 40) * 3000 / 2)
    assert plan.curtailed_mw.ravel() == pytest.approx([0, 140]) and not plan.spilled_mw.any()


def test_a_unit_ramps_from_and_to_its_minimum_load_but_trips_from_anywhere():
    fleet = Fleet([[100]], [[1000]], min_load_mw=30, ramp_mw_per_h=20)
    on, off = [[1], [1], [1], [1], [0]], {"state_blocks": [-1]}
    assert commit(fleet, [100] * 5, on=on, **off).output_mw[:, 0] == pytest.approx([30, 50, 50, 30, 0])
    tripped = commit(fleet, [100] * 5, available_mw=np.multiply(on, 100), **off)
    assert tripped.output_mw[:, 0] == pytest.approx([30, 50, 70, 90, 0])


def test_a_derating_overrides_the_ramp_and_the_minimum_load():
    fleet = Fleet([[100]], [[1000]], min_load_mw=50, ramp_mw_per_h=10, min_up_h=9)
    plan = commit(fleet, [100] * 4, available_mw=np.c_[[100, 20, 100, 100]], state_blocks=[1], initial_mw=[100])
    assert plan.output_mw[:, 0] == pytest.approx([100, 20, 50, 60])


def test_reserve_starts_a_second_unit_and_what_is_missing_is_priced():
    fleet = Fleet([[100], [50]], [[2000], [5000]], min_load_mw=[0, 10], ramp_mw_per_h=[np.inf, 25])
    assert commit(fleet, [90], reserve_mw=10).output_mw[0] == pytest.approx([90, 0])
    assert commit(fleet, [90], reserve_mw=30).output_mw[0] == pytest.approx([80, 10])
    short = commit(fleet, [90], reserve_mw=70, reserve_short_rs_per_mwh=2500)
    assert short.reserve_short_mw == pytest.approx([25])
    assert short.cost_rs == pytest.approx(80 * 2000 + 10 * 5000 + 25 * 2500)


def test_load_is_shed_before_a_unit_dearer_than_its_value_runs_and_gas_follows_output():
    fleet = Fleet([[100], [50]], [[6000], [LOST_LOAD + 1]], gas_m3_per_mwh=190)
    plan = commit(fleet, [60, 130], 0.25)
    assert plan.shed_mw == pytest.approx([0, 30])
    assert plan.gas_m3 == pytest.approx([15 * 190, 25 * 190])


def test_water_goes_to_the_dearest_block():
    fleet = Fleet([[50, 50], [40, 0]], [[2000, 9000], [0, 0]], energy_budget_mwh=[np.inf, 30])
    assert commit(fleet, [50, 80, 50]).output_mw[:, 1] == pytest.approx([0, 30, 0])


def test_a_small_battery_saves_the_planner_what_it_would_earn_at_marginal_cost():
    fleet, battery = Fleet([[100] * 3], [[1000, 3000, 9000]]), Battery(10, 15, 0.88, 300)
    step = np.random.default_rng(0).integers(0, 3, 24)
    demand, price = 50 + 100 * step, fleet.step_cost_rs_per_mwh[0, step]
    net = plan_storage(battery, price, 1.0, 5, end_mwh=5)
    saved = commit(fleet, demand).cost_rs - commit(fleet, demand, stores=[Store(battery, 5, 5)]).cost_rs
    assert saved == pytest.approx(price @ net - 300 * net.clip(0).sum())


# Three buses joined by equal lines 0-1, 0-2 and 1-2, with bus 2 as the slack.
TRIANGLE = np.array([[1, -1, 0], [2, 1, 0], [1, 2, 0]]) / 3


@pytest.mark.parametrize("direction", [1, -1])
def test_a_line_limit_brings_on_the_dear_unit(direction):
    fleet = Fleet([[200], [200]], [[1000], [5000]], min_load_mw=10, bus=[0, 1])
    plan = commit(fleet, [[0, 0, 150]], lines=Lines(direction * TRIANGLE, np.array([np.inf, 80, np.inf])))
    assert plan.output_mw[0] == pytest.approx([90, 60])


def test_spill_cannot_pose_as_load_to_relieve_a_line():
    fleet = Fleet([[200], [0]], [[1000], [0]], bus=[0, 1])
    plan = commit(fleet, [[0, 0, 150]], lines=Lines(TRIANGLE, np.array([np.inf, np.inf, 20])))
    assert plan.shed_mw == pytest.approx([90])


def test_a_loose_gap_leaves_the_optimum_between_the_bound_and_the_cost():
    case = Case.random(3, 24)
    rough = case.plan(gap=0.5)
    assert rough.lower_bound_rs < case.plan().cost_rs <= rough.cost_rs + 1e-3


@pytest.mark.parametrize("relaxed", [False, True])
def test_running_out_of_time_without_a_plan_is_an_error(relaxed):
    with pytest.raises(RuleError, match="allow more time"):
        Case.random(0, 48).plan(time_limit_s=1e-9, relaxed=relaxed)


COAL = Fleet([[100]], [[2000]], min_load_mw=50, min_up_h=2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Fleet([100], [2000]), r"shape \(units, steps\)"),
        (lambda: Fleet([[50, 50]], [[3000, 2000]]), "cheapest first"),
        (lambda: Fleet([[50]], [[3000]], min_load_mw=60), r"min_load_mw\[0\] is above"),
        (lambda: Fleet([[50]], [[3000]], min_up_h=[1, 2]), "min_up_h"),
        (lambda: Fleet([[50]], [[3000]], bus=1.5), "bus"),
        (lambda: commit(COAL, [60, np.nan]), r"demand_mw\[1\] is nan"),
        (lambda: commit(COAL, [60, 60], available_mw=np.ones((3, 1))), "available_mw"),
        (lambda: commit(COAL, [60], available_mw=[[[100]], [[0]]]), "differs between scenarios"),
        (lambda: commit(COAL, [60], available_mw=[[[100]], [[100]]], probabilities=[1, 1]), "add up to 2"),
        (lambda: commit(COAL, [60], state_blocks=[0]), "state_blocks"),
        (lambda: commit(COAL, [60], state_blocks=[-1], initial_mw=[60]), r"initial_mw\[0\] is 60"),
        (lambda: commit(COAL, [60], lines=Lines(TRIANGLE, np.ones(3))), "ptdf"),
        (lambda: commit(COAL, [60], stores=[Store(Battery(1, 50), 0, 50)]), "no plan meets the limits"),
        (lambda: commit(COAL, [60, 0], state_blocks=[-1], on=[[1], [0]]), "no plan meets the limits"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(RuleError, match=message):
        call()
