"""The cheapest change to a block's injections that keeps every line within its rating."""

from dataclasses import dataclass
from functools import cached_property

import highspy
import numpy as np

from market_models.arrays import Floats, Ints
from market_models.errors import RuleError

_INFINITY = highspy.kHighsInf
# A step further than this many ties from its location's price takes no part in the sharing.
_NEAR_TIES = 3
# A line that is worth more than this many stays full, whatever they share.
_FULL_TIES = 30
_LEAST_SHARED_MW = 1e-6
_MOST_SHARING_ITERATIONS = 2_000


@dataclass(frozen=True)
class LineSolution:
    """The MW taken from each step, the price at each location, and the MW by which lines stay overloaded."""

    mw: Floats
    price_rs_per_mwh: Floats
    overload_mw: float


class LineLimitedDispatch:
    """A linear programme kept between blocks, so that each solve starts from the last.

    A step is MW at a location that can be injected (`sign` 1) or withdrawn (-1) at a price. An overload is allowed at
    `overload_rs_per_mwh`, so that there is always an answer. `back_rating_mw` holds against a line's direction, where
    that limit is not `rating_mw` too. Steps within `tie_rs_per_mwh` of each other share, as in `sharing`.

    Two buses and a 30 MW line: the far load of 50 MW takes 30 from the cheap plant and 20 from the dear one beside it.

    >>> ptdf, rating = np.array([[0.0, -1.0]]), np.array([30.0])
    >>> lp = LineLimitedDispatch(ptdf, rating, np.array([0, 1, 1]), np.array([1.0, 1.0, -1.0]), 1e7)
    >>> solution = lp.solve(np.array([2000.0, 5000.0, 9000.0]), np.array([80.0, 80.0, 50.0]))
    >>> solution.mw, solution.price_rs_per_mwh
    (array([30., 20., 50.]), array([2000., 5000.]))
    """

    def __init__(
        self,
        ptdf: Floats,
        rating_mw: Floats,
        location: Ints,
        sign: Floats,
        overload_rs_per_mwh: float,
        back_rating_mw: Floats | None = None,
        tie_rs_per_mwh: float = 0.0,
    ) -> None:
        lines, locations = ptdf.shape
        self._ptdf, self._rating_mw, self._sign = ptdf, rating_mw, sign
        self._location, self._tie_rs_per_mwh = location, tie_rs_per_mwh
        self._step_ptdf = ptdf[:, location]
        self._back_mw = rating_mw if back_rating_mw is None else back_rating_mw
        self._steps = np.arange(len(location), dtype=np.int32)
        self._zeros = np.zeros(len(location))
        self._rows = np.arange(lines + 1, dtype=np.int32)
        self._highs = highs = _solver(solver="simplex")
        # Rows: the lines, the balance, then one that defines each location's injection. This keeps it sparse.
        rows = lines + 1 + locations
        highs.addRows(rows, np.zeros(rows), np.zeros(rows), 0, np.zeros(rows, np.int32), self._steps[:0], np.zeros(0))
        self._add_columns(0.0, 0.0, (lines + 1 + location)[:, None], sign[:, None])
        injections = np.hstack([ptdf.T, np.ones((locations, 1)), -np.ones((locations, 1))])
        own_row = lines + 1 + np.arange(locations)[:, None]
        self._add_columns(0.0, -_INFINITY, np.hstack([np.tile(self._rows, (locations, 1)), own_row]), injections)
        # Then each line's flow into its derated part, either way, and last its overload.
        self._derated = np.arange(2 * lines, dtype=np.int32) + np.int32(highs.getNumCol())
        for direction in (1.0, -1.0) * 2:
            self._add_columns(overload_rs_per_mwh, 0.0, np.arange(lines)[:, None], np.full((lines, 1), direction))
        highs.changeColsBounds(2 * lines, self._derated, np.zeros(2 * lines), np.zeros(2 * lines))

    def _add_columns(self, cost: float, lower: float, rows: Ints, values: Floats) -> None:
        used = np.abs(values) > 1e-9
        starts = np.concatenate([[0], used.sum(axis=1).cumsum()[:-1]]).astype(np.int32)
        costs, lowers, uppers = (np.full(len(rows), value) for value in (cost, lower, _INFINITY))
        self._highs.addCols(
            len(rows), costs, lowers, uppers, int(used.sum()), starts, rows[used].astype(np.int32), values[used]
        )

    def solve(
        self,
        price_rs_per_mwh: Floats,
        limit_mw: Floats,
        flow_mw: Floats | float = 0.0,
        net_mw: float = 0.0,
        derating: tuple[Floats, float] | None = None,
    ) -> LineSolution:
        """Take steps that add up to `net_mw` for the least cost, on lines that already carry `flow_mw`.

        `derating` is the MW at the top of each line's rating that is used only at a price, and that price. Give it in
        every call or in none.
        """
        highs, steps, lines = self._highs, len(self._steps), len(self._rating_mw)
        highs.changeColsCost(steps, self._steps, self._sign * price_rs_per_mwh)
        highs.changeColsBounds(steps, self._steps, self._zeros, limit_mw)
        lower_mw, upper_mw = -self._back_mw - flow_mw, self._rating_mw - flow_mw
        if derating is not None:
            derated_mw, price = derating
            highs.changeColsCost(2 * lines, self._derated, np.full(2 * lines, price))
            highs.changeColsBounds(2 * lines, self._derated, np.zeros(2 * lines), np.concatenate([derated_mw] * 2))
            lower_mw, upper_mw = lower_mw + derated_mw, upper_mw - derated_mw
        lower, upper = np.concatenate([lower_mw, [net_mw]]), np.concatenate([upper_mw, [net_mw]])
        highs.changeRowsBounds(lines + 1, self._rows, lower, upper)  # type: ignore[attr-defined]
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            highs.clearSolver()
            highs.run()
            if (status := highs.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
                raise RuleError(f"no dispatch within the line limits was found ({highs.modelStatusToString(status)}).")
        solution = highs.getSolution()
        values, duals = np.array(solution.col_value), np.array(solution.row_dual)
        mw, at_location = values[:steps].clip(0.0, limit_mw), duals[lines] + duals[:lines] @ self._ptdf
        if tie := self._tie_rs_per_mwh:
            gap = np.abs(price_rs_per_mwh - at_location[self._location])
            near = np.flatnonzero((gap < _NEAR_TIES * tie) & (limit_mw > _LEAST_SHARED_MW))
            full = np.abs(duals[:lines]) > _FULL_TIES * tie
            # The balance and each full line fix one step, and only those beyond them leave a choice.
            if len(near) > 1 + full.sum():
                added_mw = self._step_ptdf @ (self._sign * mw)
                room_mw = np.minimum(lower_mw - added_mw, 0.0) * ~full, np.maximum(upper_mw - added_mw, 0.0) * ~full
                going = duals[lines] + duals[:lines][full] @ self._ptdf[full][:, self._location[near]]
                mw[near] += self._shared_mw(near, price_rs_per_mwh[near] - going, mw[near], limit_mw[near], room_mw)
        return LineSolution(mw, at_location, overload_mw=float(values[len(values) - 2 * lines :].sum()))

    def _shared_mw(
        self, near: Ints, price_rs_per_mwh: Floats, mw: Floats, limit_mw: Floats, room_mw: tuple[Floats, Floats]
    ) -> Floats:
        """The change to some steps once each one's price rises by a tie over its MW: a small quadratic programme.

        It is scaled so that every step has the same curvature. If it is not solved, the linear answer stands.
        """
        count, sign, unit_mw = len(near), self._sign[near], limit_mw.max()
        scale = np.sqrt(limit_mw / unit_mw)
        factors = np.concatenate([self._step_ptdf[:, near], np.ones((1, count))]) * (sign * scale)
        factors[np.abs(factors) < 1e-9] = 0.0
        cost = (sign * price_rs_per_mwh / self._tie_rs_per_mwh + mw / limit_mw) * scale
        lower, upper = (np.concatenate([each, [0.0]]) / unit_mw for each in room_mw)
        row, column = (each.astype(np.int32) for each in np.nonzero(factors))
        starts, diagonal = np.searchsorted(row, self._rows).astype(np.int32), np.arange(count, dtype=np.int32)
        highs = self._sharer
        highs.clearModel()
        highs.addVars(count, -mw / unit_mw / scale, (limit_mw - mw) / unit_mw / scale)
        highs.changeColsCost(count, diagonal, cost)
        highs.addRows(len(factors), lower, upper, len(row), starts, column, factors[row, column])
        highs.passHessian(count, count, int(highspy.HessianFormat.kTriangular), diagonal, diagonal, np.ones(count))
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return np.zeros(count)
        change_mw = (np.array(highs.getSolution().col_value) * scale * unit_mw).clip(-mw, limit_mw - mw)
        return change_mw if abs(change_mw @ sign) < _LEAST_SHARED_MW else np.zeros(count)

    @cached_property
    def _sharer(self) -> highspy.Highs:
        return _solver(qp_iteration_limit=_MOST_SHARING_ITERATIONS)


def _solver(**options: str | int) -> highspy.Highs:
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "presolve": "off", **options}.items():
        highs.setOptionValue(option, value)
    return highs
