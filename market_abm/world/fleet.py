"""The plants as arrays: first the conventional units, then the stores, then wind and solar."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from market_abm.scenario import Scenario
from market_abm.scenario.rows import STORAGE_KINDS, Plant
from market_abm.scenario.system_checks import plants_named
from market_abm.world.calendar import Calendar
from market_abm.world.topology import Topology
from market_models.arrays import Bools, Floats, Ints
from market_models.plants.storage import Battery
from market_models.plants.thermal_limits import ThermalLimits
from market_models.trading.gate import UnitFacts

_STEP_SHARE, _STEP_RISE = np.array([0.6, 0.2, 0.2]), np.array([0.0, 0.5, 1.0])
_STORAGE_H = {"battery": 2, "pumped_hydro": 6}


def _group(plant: Plant) -> int:
    return 1 if plant.kind in STORAGE_KINDS else 2 if plant.kind in ("wind", "solar") else 0


def sited_plants(scenario: Scenario, topology: Topology, keep_buses: bool) -> list[Plant]:
    """The plants in the fleet's order, scaled by kind, each with a bus.

    Those that name none go, largest first, to the bus whose share of the load their group covers least: in their
    area, if they name one of the grid's.
    """
    grid = topology.grid
    plants = [resized(plant, getattr(scenario.kinds, plant.kind).capacity_scale) for plant in scenario.plants]
    load_share = topology.discom_demand_share @ topology.load_weights[topology.discom_area]
    bus_of = {plant.name: plant.bus for plant in plants if keep_buses and plant.bus is not None}
    in_area = {name: grid.bus_area == area for area, name in enumerate(topology.area_names)}
    for group in (0, 2, 1):
        members = sorted((plant for plant in plants if _group(plant) == group), key=lambda plant: -plant.capacity_mw)
        uncovered_mw = load_share * sum(plant.capacity_mw for plant in members)
        for plant in sorted(members, key=lambda plant: plant.name not in bus_of):
            inside = in_area.get(plant.area or "", True)
            spread = int(grid.bus_numbers[np.where(inside, uncovered_mw, -np.inf).argmax()])
            bus_of[plant.name] = bus_of[plant.at_plant] if plant.at_plant else bus_of.get(plant.name, spread)
            uncovered_mw[grid.bus_index(bus_of[plant.name])] -= plant.capacity_mw
    return sorted((plant.model_copy(update={"bus": bus_of[plant.name]}) for plant in plants), key=_group)


def resized(plant: Plant, scale: float) -> Plant:
    storage_mwh = None if plant.storage_mwh is None else plant.storage_mwh * scale
    return plant.model_copy(update={"capacity_mw": plant.capacity_mw * scale, "storage_mwh": storage_mwh})


@dataclass(frozen=True)
class Fleet:
    """Each array has a value for every plant, unless its name says otherwise.

    Attributes:
        bus: indices from 0.
        cost_rs_per_mwh: variable cost, without any carbon price.
        limits: of the conventional units. Its step costs include any carbon price.
        fixed_rs_per_day: for the share of the reported days that lie between its commissioning and its retirement.
        inflow_mwh: each conventional unit's water or fuel for a usual day; infinite if it has no limit.
        steady_share: of a day's inflow, what each such unit cannot hold back.
        pondage_mwh: the most that it can hold back in a day; infinite if that is no limit.
        held_share: (DISCOMs, plants) by the contracts table; None if the scenario has none.
        battery_host: the wind or solar plant from which each battery charges, or None.
    """

    plants: tuple[Plant, ...]
    conventional: slice
    storage: slice
    renewable: slice
    bus: Ints
    capacity_mw: Floats
    cost_rs_per_mwh: Floats
    co2_t_per_mwh: Floats
    fixed_rs_per_day: Floats
    limits: ThermalLimits
    inflow_mwh: Floats
    steady_share: Floats
    pondage_mwh: Floats
    held_share: Floats | None
    facts: UnitFacts
    batteries: tuple[Battery, ...]
    battery_host: tuple[int | None, ...]

    def is_kind(self, kind: str) -> Bools:
        return self._kinds == kind

    @cached_property
    def _kinds(self) -> np.ndarray:
        return np.array([plant.kind for plant in self.plants], dtype=str)

    @cached_property
    def going_rs_per_mwh(self) -> float:
        """The mean variable cost of the conventional capacity that has no limit on its water or fuel."""
        mw = self.limits.capacity_mw * np.isinf(self.inflow_mwh)
        return float(mw @ self.facts.cost_rs_per_mwh / (mw.sum() or 1.0))

    def steady_mw(self, inflow_mwh: Floats) -> Floats:
        """What each conventional unit must let through round the clock, on a day of this inflow."""
        inflow_mwh = np.where(np.isfinite(inflow_mwh), inflow_mwh, 0.0)
        return np.maximum(inflow_mwh * self.steady_share, inflow_mwh - self.pondage_mwh) / 24


def in_service_by_date(plants: Sequence[Plant], calendar: Calendar) -> Bools:
    """(days, plants): which have been commissioned, and not yet retired."""
    day = calendar.date(0).toordinal() + np.arange(calendar.days)[:, None]
    first = np.array([(plant.commissioned or date.min).toordinal() for plant in plants])
    return (day >= first) & (day < np.array([(plant.retired or date.max).toordinal() for plant in plants]))


def table_share(plants: Sequence[Plant], scenario: Scenario, first: date, days: int) -> Floats | None:
    """(DISCOMs, plants): what the contracts table holds, on average over some days. None if there is no table."""
    if not scenario.entitlements:
        return None
    named, column = plants_named(scenario), {plant.name: place for place, plant in enumerate(plants)}
    row = {discom.name: place for place, discom in enumerate(scenario.discoms)}
    share = np.zeros((len(row), len(column)))
    for contract in scenario.entitlements:
        share[row[contract.discom], [column[name] for name in named[contract.plant]]] += contract.mean_share(
            first, days
        )
    return share / np.maximum(share.sum(axis=0), 1.0)


def build_fleet(plants: list[Plant], scenario: Scenario, topology: Topology, calendar: Calendar) -> Fleet:
    """Turn sited plants into arrays, in the run's blocks."""
    counts = np.bincount([_group(plant) for plant in plants], minlength=3).cumsum().tolist()
    units, storage, renewable = slice(0, counts[0]), slice(*counts[:2]), slice(*counts[1:])

    def values(field: str) -> Floats:
        return np.array([scenario.plant_value(plant, field) for plant in plants])

    def in_blocks(field: str) -> Ints:
        return np.maximum(np.ceil(values(field)[units] / calendar.block_h - 1e-9), 1).astype(np.int64)

    capacity_mw = np.array([plant.capacity_mw for plant in plants], dtype=float)
    cost = np.array(
        [p.variable_cost_rs_per_mwh * getattr(scenario.kinds, p.kind).cost_scale for p in plants], dtype=float
    )
    co2, fixed_rs_per_day = values("co2_t_per_mwh"), values("fixed_cost_rs_per_kw_year") * capacity_mw * 1000 / 365
    fixed_rs_per_day *= in_service_by_date(plants, calendar)[calendar.first_reported :].mean(axis=0)
    carbon, rise = co2[units] * scenario.policy.carbon_rs_per_t, values("cost_rise_share")[units]
    step_share, step_rise = (_STEP_SHARE, _STEP_RISE) if rise.any() else (np.ones(1), np.zeros(1))
    unit_mw = (capacity_mw * (1 - values("auxiliary_share")))[units]
    energy_share = np.array([scenario.energy_share(plant) for plant in plants[units]])
    sector = np.array([plant.sector for plant in plants[units]], dtype=str)
    pondage_h = values("pondage_h")[units]
    held_share = table_share(plants, scenario, calendar.start, calendar.reported_days)
    power_mw = capacity_mw * scenario.frictions.storage
    names = [plant.name for plant in plants[renewable]]
    return Fleet(
        plants=tuple(plants),
        conventional=units,
        storage=storage,
        renewable=renewable,
        bus=np.array([topology.grid.bus_index(plant.bus or 0) for plant in plants]),
        capacity_mw=capacity_mw,
        cost_rs_per_mwh=cost,
        co2_t_per_mwh=co2,
        fixed_rs_per_day=fixed_rs_per_day,
        limits=ThermalLimits(
            min_load_mw=values("min_load_share")[units] * unit_mw,
            ramp_mw=values("ramp_share_per_h")[units] * unit_mw * calendar.block_h,
            min_up_blocks=in_blocks("min_up_h"),
            min_down_blocks=in_blocks("min_down_h"),
            start_cost_rs=values("start_cost_rs_per_mw")[units] * unit_mw,
            step_mw=np.outer(unit_mw, step_share),
            step_cost_rs_per_mwh=cost[units, None] * (1 + np.outer(rise, step_rise)) + carbon[:, None],
        ),
        inflow_mwh=np.where(energy_share < 1, energy_share * capacity_mw[units] * 24, np.inf),
        steady_share=values("steady_water_share")[units] * (energy_share < 1),
        pondage_mwh=np.where((energy_share < 1) & (pondage_h < 24), pondage_h * unit_mw, np.inf),
        held_share=held_share,
        facts=UnitFacts(
            sector == "central",
            sector != "independent",
            unit_mw,
            cost[units] + carbon,
            fixed_rs_per_day[units],
            None if held_share is None else held_share[:, units],
            cost[renewable][capacity_mw[renewable] > 0],
        ),
        batteries=tuple(
            Battery(
                mw, _STORAGE_H[plant.kind] * mw if plant.storage_mwh is None else plant.storage_mwh, efficiency, wear
            )
            for plant, mw, efficiency, wear in zip(
                plants[storage], power_mw[storage], values("round_trip_efficiency")[storage], cost[storage], strict=True
            )
        ),
        battery_host=tuple(names.index(plant.at_plant) if plant.at_plant else None for plant in plants[storage]),
    )
