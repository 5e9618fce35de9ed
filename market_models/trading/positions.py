"""Who answers for which resource in a billing period."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from market_models.arrays import Bools, Floats, Ints
from market_models.groups import members, sum_by

NOBODY = -1


@dataclass(frozen=True)
class Cfds:
    """Contracts for difference. Their stakes are traded as merchant ones, and have the strike as their rate.

    Attributes:
        stake: for each contract.
        buyer: the party that pays or gets the difference.
        share: its share of the stake.
    """

    stake: Ints
    buyer: Ints
    share: Floats


@dataclass(frozen=True)
class Stakes:
    """Shares of wind and solar plants, each sold in one way. A plant's shares add up to 1.

    Attributes:
        plant: counted among the wind and solar plants.
        share: of the plant's output.
        buyer: the party that has it under contract, or `NOBODY` for a merchant stake.
        brp: the party that pools it, or `NOBODY`.
        rate_rs_per_mwh: the contract's rate; NaN for a merchant stake.
        fee_rs_per_mwh: what the plant pays the BRP.
        feed_in: whether the rate is a feed-in tariff.
        cfds: the contracts for difference on them, if there are any.
    """

    plant: Ints
    share: Floats
    buyer: Ints
    brp: Ints
    rate_rs_per_mwh: Floats
    fee_rs_per_mwh: Floats
    feed_in: Bools
    cfds: Cfds | None = None

    @cached_property
    def contracted(self) -> Bools:
        return self.buyer != NOBODY


@dataclass(frozen=True)
class Positions:
    """The market's resources: first the units (conventional, then batteries), then the stakes, then the loads.

    Attributes:
        parties: how many there are.
        party: who trades each resource.
        location: where each resource is.
        units: how many resources are units.
        stakes: the wind and solar stakes.
        stake_bearer: who is settled on each stake's forecast error.
        stake_receiver: who takes each contracted stake into its schedule: the buyer, or the DISCOM supplying it.
        load_share: (DISCOMs, loads), the share of the demand on each DISCOM's wires that is in each load.
        load_mean_mw: the usual size of each load.
        load_of: (cohorts, DISCOMs + 1), the load through which each supplier serves each cohort, or `NOBODY`. The last
            supplier is the cohort itself.
        load_is_bulk: whether each load is a bulk consumer on open access.
        discom_party: each DISCOM's party.
        cohort_share: (cohorts, loads), the part of `load_share` that is each cohort's.
        cohort_home: the DISCOM whose wires each cohort is on.
    """

    parties: int
    party: Ints
    location: Ints
    units: int
    stakes: Stakes
    stake_bearer: Ints
    stake_receiver: Ints
    load_share: Floats
    load_mean_mw: Floats
    load_of: Ints
    load_is_bulk: Bools
    discom_party: Ints
    cohort_share: Floats | None = None
    cohort_home: Ints | None = None

    def load_mw(self, demand_mw: Floats, swing: Floats | None, loads: Ints | slice = slice(None)) -> Floats:
        """(blocks, loads) of (blocks, DISCOMs) demand. `swing` is (blocks, cohorts), and multiplies their shares."""
        if swing is None or self.cohort_share is None:
            return demand_mw @ self.load_share[:, loads]
        return (demand_mw[:, self.cohort_home] * swing) @ self.cohort_share[:, loads]

    def by_wires(self, per_block: Floats, demand_mw: Floats, swing: Floats | None) -> Floats:
        """(DISCOMs, loads): a (blocks, loads) quantity summed over the day, and split as each block's demand is."""
        load_mw = self.load_mw(demand_mw, swing)
        per_mw = np.divide(per_block, load_mw, out=np.zeros(load_mw.shape), where=load_mw > 0)
        if swing is None or self.cohort_share is None or self.cohort_home is None:
            return demand_mw.T @ per_mw * self.load_share
        by_cohort = per_mw.T @ (demand_mw[:, self.cohort_home] * swing) * self.cohort_share.T
        return sum_by(by_cohort, self.cohort_home, len(self.load_share)).T

    def stakes_of(self, party: int) -> Ints:
        """Which of the stakes a party trades."""
        return self._stakes_by_party[party]

    def loads_of(self, party: int) -> Ints:
        """Which of the loads a party buys for."""
        return self._loads_by_party[party]

    @cached_property
    def _stakes_by_party(self) -> list[Ints]:
        return members(self.party[self.stake_resources], self.parties)

    @cached_property
    def _loads_by_party(self) -> list[Ints]:
        return members(self.party[self.load_resources], self.parties)

    @cached_property
    def resources(self) -> int:
        return len(self.party)

    @cached_property
    def stake_resources(self) -> Ints:
        return self.units + np.arange(len(self.stakes.plant))

    @cached_property
    def load_resources(self) -> Ints:
        return np.arange(self.units + len(self.stakes.plant), self.resources)

    @cached_property
    def stake_is_netted(self) -> Bools:
        """Whether a stake's error is netted in a buyer's deviation, rather than settled by its own bands."""
        return np.isin(self.stake_bearer, self.party[self.load_resources])
