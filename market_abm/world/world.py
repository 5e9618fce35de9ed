"""Put one seed's world together."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forecasters.contract import Forecaster
from forecasters.registry import make_forecaster
from market_abm.bidding.strategies import STRATEGIES, Strategy
from market_abm.files.messages import listed
from market_abm.scenario import Scenario
from market_abm.scenario.checks import buses_apply
from market_abm.scenario.frictions import without_frictions
from market_abm.world.calendar import Calendar
from market_abm.world.categories import CategoryLoads, by_category
from market_abm.world.corridors import Corridors
from market_abm.world.fleet import Fleet, build_fleet, in_service_by_date, resized, sited_plants
from market_abm.world.forecasts import Forecast, forecast
from market_abm.world.inputs import Inputs
from market_abm.world.outages import availability
from market_abm.world.parties import Parties, build_parties
from market_abm.world.series import Shape, Shapes
from market_abm.world.service import plan_service
from market_abm.world.sharing import SharedOut
from market_abm.world.topology import Topology
from market_models.arrays import Bools, Floats, Ints
from market_models.designs import DESIGNS
from market_models.groups import sum_by
from market_models.settlement.deviation_rules import RULES, Rules

STAND_IN = "net-load"
Forecasting = Callable[[Shape, str | None, bool, Calendar, Rules, int, int | None], Forecast]


@dataclass(frozen=True)
class Track:
    """A series for each of several DISCOMs or plants, stored once for those who share a shape.

    `in_service` is (days, members).
    """

    shapes: Floats
    column: Ints
    scale_mw: Floats
    in_service: Bools

    def __getitem__(self, days: int | slice) -> Floats:
        """(blocks, members) MW on a day, or (days, blocks, members) on several."""
        return self.shapes[days].take(self.column, -1) * (self.scale_mw * self.in_service[days])[..., None, :]

    def total_mw(self, members: Bools) -> Floats:
        """(days, blocks), the sum of some members."""
        scale_mw = sum_by(self.scale_mw * members * self.in_service, self.column, self.shapes.shape[2])
        return (self.shapes @ scale_mw[:, :, None])[:, :, 0]


@dataclass(frozen=True)
class Forecasted:
    """What happened, and what was expected. Each pair is day-ahead, then hour-ahead; see `Forecast`."""

    actual: Track
    point: tuple[Track, Track]
    cheapest: tuple[Track, Track]
    naive: tuple[Track, Track]
    models: tuple[str, ...]


@dataclass(frozen=True)
class World:
    """Only the operator, the REMC and the accounts read its series. Traders see what those publish.

    Attributes:
        scenario: with its frictions applied.
        in_service: (days, plants), as everyone knows beforehand: commissioned, not retired and not in maintenance.
        sound: (days, blocks, conventional units), which have no fault.
        inflow_mwh: (days, conventional units), each day's water or fuel; infinite where it is no limit.
        renewable_mean_mw: each wind and solar plant's output before the run.
        strategies: by name. With `price_forecasters`, unfitted, it carries what users registered to worker processes.
        categories: demand by category of consumer, if each has its own shape.
    """

    scenario: Scenario
    seed: int
    calendar: Calendar
    topology: Topology
    fleet: Fleet
    parties: Parties
    demand: Forecasted
    renewable: Forecasted
    in_service: Bools
    sound: Bools
    inflow_mwh: Floats
    renewable_mean_mw: Floats
    strategies: dict[str, type[Strategy]]
    price_forecasters: dict[str, Forecaster]
    notices: tuple[str, ...]
    categories: CategoryLoads | None = None

    @cached_property
    def deviation_rules(self) -> Rules:
        return _deviation_rules(self.scenario)

    @cached_property
    def available(self) -> Bools:
        """(days, blocks, conventional units): in service, and with no fault."""
        return self.sound & self.in_service[:, None, self.fleet.conventional]

    def available_lately(self, day: int) -> Bools:
        """For each block of a day, which units in service had no fault when its hour-ahead gate closed."""
        return self._available_before(day, self.calendar.hour_ahead_lag)

    def ready(self, day: int) -> Bools:
        """Which units can run in each block. A repaired one comes back when the hour-ahead market learns of it."""
        earlier = [self._available_before(day, lag + 1) for lag in range(self.calendar.hour_ahead_lag)]
        return self.available[day] & np.all(earlier, axis=0)

    def _available_before(self, day: int, blocks: int) -> Bools:
        sound = self.sound
        before = np.concatenate([sound[day - 1, -blocks:] if day else sound[0, [0] * blocks], sound[day, :-blocks]])
        return before & self.in_service[day, self.fleet.conventional]

    def totals_mw(self, first_day: int, *, forecast: bool) -> dict[str, Floats]:
        """All demand, solar and wind in each block from a day on: as forecast a day ahead, or as it was."""
        demand, renewable = (each.point[0] if forecast else each.actual for each in (self.demand, self.renewable))
        solar = self.fleet.is_kind("solar")[self.fleet.renewable]
        everyone = np.ones(len(demand.column), dtype=bool)
        parts = {"demand_mw": (demand, everyone), "solar_mw": (renewable, solar), "wind_mw": (renewable, ~solar)}
        return {name: track.total_mw(members)[first_day:].ravel() for name, (track, members) in parts.items()}


def build_world(inputs: Inputs, seed: int, forecasting: Forecasting = forecast) -> World:
    """Draw the weather and outages, and make every forecast that does not depend on the design.

    Worlds that differ only in their fleets may share forecasts, through a `forecasting` that remembers them.
    """
    scenario, calendar = without_frictions(inputs.scenario), inputs.calendar
    topology = (Corridors if scenario.areas else Topology).of(scenario, inputs.grid)
    plants = sited_plants(scenario, topology, buses_apply(inputs.scenario))
    green = [plant for plant in plants if plant.kind in ("wind", "solar")]
    own_system = scenario.profiles.own_system and inputs.profiles is not None
    shapes = SharedOut(inputs, seed, green, topology) if own_system else Shapes(inputs, seed, green)
    demand_share = topology.discom_demand_share
    demands = [shapes.demand(discom, share) for discom, share in zip(scenario.discoms, demand_share, strict=True)]
    outputs = [shapes.output(plant) for plant in green]
    demand_mw = np.array([mw for _, mw in demands])
    usual_output = np.array([shapes.reference(shape.values).mean() for shape in outputs])

    if scenario.profiles.renewable_share is not None:
        wanted_mw = scenario.profiles.renewable_share * sum(shapes.reference(s.values).mean() * mw for s, mw in demands)
        scale = wanted_mw / (usual_output @ [plant.capacity_mw for plant in green] or wanted_mw)
        plants = plants[: len(plants) - len(green)] + [resized(plant, scale) for plant in green]
    topology, sized = topology.sized(demand_mw.sum())
    fleet = build_fleet(plants, scenario, topology, calendar)
    forecaster = _Forecaster(scenario, calendar, seed, forecasting)
    parties = build_parties(scenario, fleet, demand_share, demand_mw)
    loads, categories, cut = by_category(scenario, calendar, parties, [shape for shape, _ in demands], demand_mw)
    demand = forecaster.run(loads, [row.forecaster for row in scenario.discoms], demand_mw)
    renewable = forecaster.run(
        outputs,
        [plant.forecaster for plant in green],
        fleet.capacity_mw[fleet.renewable],
        in_service_by_date(green, calendar),
    )
    solar = fleet.is_kind("solar")[fleet.renewable]
    # Load that is shifted meets the same units in service.
    shift_mw = 0.0 if categories is None else categories.shift_mw.sum(axis=2)
    expected_mw = (
        demand.point[0].total_mw(np.ones(len(demand_mw), dtype=bool)) - shift_mw,
        *(renewable.point[0].total_mw(members) for members in (solar, ~solar)),
    )
    service = plan_service(inputs, scenario, topology, fleet, *expected_mw)
    sound = np.ones((calendar.days, calendar.blocks, fleet.conventional.stop), dtype=bool)
    for unit, plant in enumerate(plants[fleet.conventional]):
        sound[:, :, unit] = availability(
            seed, plant.name, service.fault_share[unit], scenario.operator.repair_h, calendar
        )
    named = {STAND_IN, scenario.forecasts.price, *(firm.price_forecaster for firm in scenario.bidding.firms.values())}
    misfits = _misfit(fleet, demand_mw.sum()) + _without_brps(scenario)
    return World(
        scenario=scenario,
        seed=seed,
        calendar=calendar,
        topology=topology,
        fleet=fleet,
        parties=parties,
        demand=demand,
        renewable=renewable,
        in_service=service.in_service,
        sound=sound,
        inflow_mwh=service.inflow_mwh,
        renewable_mean_mw=usual_output * fleet.capacity_mw[fleet.renewable],
        strategies=dict(STRATEGIES),
        price_forecasters={name: make_forecaster(name, "price", seed % 2**31) for name in named if name is not None},
        notices=(*inputs.notices, *shapes.notices, *sized, *forecaster.notices, *misfits, *cut),
        categories=categories,
    )


def _deviation_rules(scenario: Scenario) -> Rules:
    return scenario.deviation.bands or RULES[scenario.deviation.rules]


def _misfit(fleet: Fleet, demand_mw: float) -> list[str]:
    if 0.8 * demand_mw <= (capacity_mw := fleet.capacity_mw.sum()) <= 6 * demand_mw:
        return []
    return [f"The fleet has {capacity_mw:,.0f} MW for a mean demand of {demand_mw:,.0f} MW. See demand.mean_mw."]


def _without_brps(scenario: Scenario) -> list[str]:
    names = [] if scenario.brps else [name for name in scenario.designs if name in DESIGNS]
    pooling = [name for name in names if DESIGNS[name].renewables.error_borne_by == "brp"]
    if not pooling:
        return []
    return [f"The scenario has no BRP, so in {listed(pooling)} each wind and solar plant bears its own errors."]


class _Forecaster:
    """Runs each model once on each shape."""

    def __init__(self, scenario: Scenario, calendar: Calendar, seed: int, forecasting: Forecasting) -> None:
        self.scenario, self.calendar, self.seed, self._forecast = scenario, calendar, seed, forecasting
        self.notices: dict[str, None] = {}

    def run(
        self, shapes: list[Shape], own_models: list[str | None], scale_mw: Floats, in_service: Bools | None = None
    ) -> Forecasted:
        scenario, calendar = self.scenario, self.calendar
        serving = np.ones((calendar.days, len(shapes)), dtype=bool) if in_service is None else in_service
        models = [own or getattr(scenario.forecasts, shape.kind) for shape, own in zip(shapes, own_models, strict=True)]
        if not scenario.frictions.forecast_error:
            models = ["perfect"] * len(models)
        keys = [(shape.key, model) for shape, model in zip(shapes, models, strict=True)]
        jobs = dict(zip(keys, shapes, strict=True))
        column = np.array([list(jobs).index(key) for key in keys], dtype=np.int64)

        def track(series: list[Floats]) -> Track:
            stacked = np.array(series).reshape(len(series), calendar.days, calendar.blocks)
            return Track(np.ascontiguousarray(stacked.transpose(1, 2, 0)), column, scale_mw, serving)

        day, hour = ([self._one(shape, model, gate) for (_, model), shape in jobs.items()] for gate in (False, True))
        point, cheapest, naive = (
            (track([getattr(each, part) for each in day]), track([getattr(each, part) for each in hour]))
            for part in ("point", "cheapest", "naive")
        )
        return Forecasted(track([shape.values for shape in jobs.values()]), point, cheapest, naive, tuple(models))

    def _one(self, shape: Shape, model: str, hour_ahead: bool) -> Forecast:
        calendar, rules = self.calendar, _deviation_rules(self.scenario).on(self.calendar.start)
        chosen = model if self.scenario.frictions.forecast_error else None
        made = self._forecast(shape, chosen, hour_ahead, calendar, rules, self.seed, self.scenario.forecasts.refit_days)
        if made.naive_until > calendar.first_reported:
            until = calendar.date(made.naive_until)
            self.notices[f"There is too little history for {model}, so its forecasts are naive before {until}."] = None
        return made
