"""The renewable energy management centre."""

from typing import TYPE_CHECKING

import mesa

from market_models.arrays import Bools, Floats

if TYPE_CHECKING:
    from market_abm.model import MarketModel


class Remc(mesa.Agent):
    """Publishes the wind and solar forecasts, which were made for all designs at once."""

    def __init__(self, model: "MarketModel") -> None:
        super().__init__(model)
        fleet, self._series = model.world.fleet, model.world.renewable
        self._bus = fleet.bus[fleet.renewable]

    def forecast_mw(self, day: int, hour_ahead: bool, energised: Bools) -> tuple[Floats, Floats]:
        """Each plant's forecast, and its cheapest quantile. A plant on a dead bus can give nothing."""
        live = energised[self._bus]
        return self._series.point[hour_ahead][day] * live, self._series.cheapest[hour_ahead][day] * live
