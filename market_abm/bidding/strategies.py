"""How a firm prices its conventional units. Minimum load is always offered at the floor, and is not its to price."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from market_abm.bidding.habit import MEMORY_DAYS, SUNDAY
from market_abm.bidding.settings import Bidding
from market_abm.errors import InputError
from market_models.arrays import Floats
from market_models.trading.priority import behind_green_rs_per_mwh


@dataclass(frozen=True)
class BidView:
    """What a firm knows at the day-ahead gate.

    Attributes:
        cost_rs_per_mwh: (blocks, offers), with hydro at the value of its water.
        mw: (blocks, offers).
        tightness: for each block, forecast net demand as a share of the conventional capacity available.
        cap_rs_per_mwh: the exchange's cap.
        expected_price: gives the firm's forecast of each block's price.
        weekday: of delivery, from 0 on Monday.
        going_rs_per_mwh: the mean variable cost of the capacity that has no limit on its water or fuel.
        green_rs_per_mwh: the variable cost of each wind and solar plant.
    """

    cost_rs_per_mwh: Floats
    mw: Floats
    tightness: Floats
    cap_rs_per_mwh: float
    expected_price: Callable[[], Floats]
    weekday: int = 0
    going_rs_per_mwh: float = 0.0
    green_rs_per_mwh: Floats = field(default_factory=lambda: np.zeros(0))


class Strategy:
    """Bids at cost. Subclass it, override `offer_prices` and perhaps `learn`, and pass it to `register_strategy`.

    Each firm gets its own instance, with its bidding `settings` and its own random stream `rng`.
    """

    def __init__(self, settings: Bidding, rng: np.random.Generator) -> None:
        self.settings = settings
        self.rng = rng

    def offer_prices(self, view: BidView) -> Floats:
        """The (blocks, offers) prices to ask. They are then held within the floor and the cap."""
        return view.cost_rs_per_mwh

    def learn(self, view: BidView, profit_if: Callable[[Floats], Floats]) -> None:
        """Called when the day-ahead market has cleared.

        `profit_if` takes (choices, blocks, offers) prices, and gives the (choices, blocks) rupees an hour that the
        firm's whole portfolio, with its contracts, would have earned against the published curves.
        """


class Markup(Strategy):
    """A fixed share above cost."""

    def offer_prices(self, view: BidView) -> Floats:
        return view.cost_rs_per_mwh * (1 + self.settings.markup_share)


class Scarcity(Strategy):
    """Cost when there is plenty, climbing to the cap as the system runs out of capacity."""

    def offer_prices(self, view: BidView) -> Floats:
        onset = self.settings.scarcity_onset_share
        climb = np.clip((view.tightness - onset) / (1 - onset), 0, 1)[:, None] ** 2
        return view.cost_rs_per_mwh + climb * np.maximum(view.cap_rs_per_mwh - view.cost_rs_per_mwh, 0)


class Habitual(Strategy):
    """Prices each unit from its cost and the tightness that the firm feels, as `bidding.habit` says."""

    _usual: Floats | None = None

    def offer_prices(self, view: BidView) -> Floats:
        habit, usual = self.settings.habit, view.tightness if self._usual is None else self._usual
        felt = habit.felt(view.tightness, usual, view.weekday == SUNDAY)
        self._usual = usual + (view.tightness - usual) / MEMORY_DAYS
        asked = habit.ask_rs_per_mwh(view.cost_rs_per_mwh, felt[:, None], view.cap_rs_per_mwh, view.going_rs_per_mwh)
        return behind_green_rs_per_mwh(asked, view.cost_rs_per_mwh, view.green_rs_per_mwh)


class PriceForecast(Strategy):
    """Most of the way from cost up to the price that the firm expects, so that it still sells."""

    def offer_prices(self, view: BidView) -> Floats:
        return view.cost_rs_per_mwh + 0.8 * np.maximum(view.expected_price()[:, None] - view.cost_rs_per_mwh, 0)


class RothErev(Strategy):
    """Learns one mark-up for all its units in each four hours of the day.

    Propensities decay by the recency and are reinforced by profit (Roth and Erev 1995). Every mark-up is reinforced by
    what it would have earned, and not only the one tried: weather swamps a single day's profit, and a month is too
    short to average it out. Choice is by the Gibbs rule, leaning to the lower mark-up where profits are equal.
    """

    PERIODS = 6
    TEMPERATURE = 0.002
    CAUTION = 0.02

    def __init__(self, settings: Bidding, rng: np.random.Generator) -> None:
        super().__init__(settings, rng)
        self.markups = np.array(settings.learning_markups, dtype=float)
        self.propensity = np.zeros((len(self.markups), self.PERIODS))

    def offer_prices(self, view: BidView) -> Floats:
        appeal = (self.propensity - self.CAUTION * self.markups[:, None]) / self.TEMPERATURE
        chosen = self.markups[(appeal + self.rng.gumbel(size=appeal.shape)).argmax(axis=0)]
        return view.cost_rs_per_mwh * (1 + np.repeat(chosen, len(view.mw) // self.PERIODS)[:, None])

    def learn(self, view: BidView, profit_if: Callable[[Floats], Floats]) -> None:
        profit = profit_if(view.cost_rs_per_mwh * (1 + self.markups[:, None, None]))
        profit = profit.reshape(len(self.markups), self.PERIODS, -1).mean(axis=2)
        turnover = max((view.mw * view.cost_rs_per_mwh).sum(axis=1).mean(), 1.0)
        self.propensity += self.settings.learning_recency * ((profit - profit[0]) / turnover - self.propensity)


STRATEGIES: dict[str, type[Strategy]] = {
    "cost": Strategy,
    "markup": Markup,
    "scarcity": Scarcity,
    "habit": Habitual,
    "price_forecast": PriceForecast,
    "learning": RothErev,
}
_BUILT_IN = tuple(STRATEGIES)


def register_strategy(name: str, strategy: type[Strategy]) -> None:
    """Give a strategy a name that scenarios in this process can use."""
    if name in _BUILT_IN:
        raise InputError(f"{name!r} is a built-in strategy: choose another name.")
    STRATEGIES[name] = strategy
