"""Congestion, and what the AC flow says of losses, voltages and overloads."""

from itertools import cycle

import numpy as np
import pandas as pd
from markupsafe import Markup

from market_abm.report.blocks import Column, heading, number
from market_abm.report.colours import GREY, INK
from market_abm.report.figures import CATEGORIES, Trace, bars, figure, line
from market_abm.report.page import Section, section, stack
from market_abm.report.runs import RUN, Runs, percent

# A line's name in the legend, the share of blocks at its limit above which it is drawn so, its colour and its width.
_LEVELS = (
    ("Never at its limit", -1.0, "#c4cbd3", 1.5),
    ("At its limit in up to 5% of blocks", 0.0, "#e69f00", 3.5),
    ("In more", 0.05, "#c1351d", 5.5),
)
_AREA_COLOURS = ("#d5e6f3", "#d9ecd9", "#ecdff0", "#f7ebcd", "#e2e5e9", "#f6dcd5", "#d2eeee")
_AREA_SYMBOLS = ("circle", "square", "hexagon", "octagon")
_MOST_NUMBERED_BUSES = 60
_MOST_LINES = 3_000


def grid(runs: Runs) -> Section:
    columns = [
        percent("congested_share", "Congested", "blocks"),
        Column("congestion_rent_rs", "Congestion rent", "Rs"),
        Column("redispatched_mwh", "Redispatched", "MWh", 1),
        Column("redispatch_cost_rs", "Redispatch cost", "Rs"),
        percent("overloaded_share", "Overload left", "blocks"),
    ]
    keys = ["design", "line", "from_bus", "to_bus"]
    lines = runs.results.lines.groupby(keys, observed=True, sort=False).mean().reset_index(keys[1:])
    buses = runs.results.buses.drop_duplicates("bus").set_index("bus")
    return section(
        "The grid",
        "A block is congested if the grid's limits bound day-ahead trade, or if the operator had to redispatch.",
        runs.table(columns),
        runs.each_design(lambda design: _map(design, lines.loc[[design]], buses)) if len(lines) else None,
        _area_prices(runs),
        _ac_flow(runs),
    )


def _map(design: str, lines: pd.DataFrame, buses: pd.DataFrame) -> Markup:
    caption = "Transfer limits between areas keep a margin, so trade can be congested with no line at its own limit."
    if len(lines) > _MOST_LINES:
        lines = lines.nlargest(_MOST_LINES, ["at_limit_share", "mean_loading_share"])
        buses = buses[buses.index.isin([*lines["from_bus"], *lines["to_bus"]])]
        caption += f" Only the {_MOST_LINES:,} busiest lines are drawn."
    ends = np.stack([buses.loc[lines[end], ["x", "y"]].to_numpy() for end in ("from_bus", "to_bus")], axis=1)
    paths = np.concatenate([ends, np.full((len(ends), 1, 2), np.nan)], axis=1)
    level = np.searchsorted([above for _, above, _, _ in _LEVELS], lines["at_limit_share"]) - 1
    traces = [
        line(*paths[level == place].reshape(-1, 2).T, name, colour, line={"width": width}, hoverinfo="skip")
        for place, (name, _, colour, width) in enumerate(_LEVELS)
        if (level == place).any()
    ]
    numbered = len(buses) <= _MOST_NUMBERED_BUSES
    traces += [_line_labels(lines, ends.mean(axis=1), numbered), *_buses(buses, numbered)]
    hidden = {"visible": False}
    return figure(
        f"Lines under {design}{', with their mean loading' * numbered}",
        traces,
        x=hidden,
        y=hidden,
        height=480 if numbered else 620,
        layout={"margin": {"l": 10, "r": 10, "b": 10}, "hovermode": "closest"},
        caption=caption,
    )


def _line_labels(lines: pd.DataFrame, middles: np.ndarray, numbered: bool) -> Trace:
    return {
        "type": "scatter",
        "mode": "markers+text" if numbered else "markers",
        "x": middles[:, 0],
        "y": middles[:, 1],
        "text": [f"{share:.0%}" for share in lines["mean_loading_share"]],
        "textfont": {"size": 10.5, "color": "#5b6673"},
        "marker": {"size": 24 if numbered else 6, "color": "white", "opacity": float(numbered)},
        "hovertext": [
            f"Line {row.line}, {number(row.rating_mw)} MW: mean loading {row.mean_loading_share:.0%}, "
            f"at its limit in {row.at_limit_share:.1%} of blocks"
            for row in lines.itertuples()
        ],
        "hoverinfo": "text",
        "showlegend": False,
    }


def _buses(buses: pd.DataFrame, numbered: bool) -> list[Trace]:
    styles = zip(buses.groupby("area", sort=False), cycle(_AREA_COLOURS), cycle(_AREA_SYMBOLS))
    return [
        {
            "type": "scatter",
            "mode": "markers+text" if numbered else "markers",
            "name": area,
            "x": members["x"],
            "y": members["y"],
            "text": members.index.astype(str),
            "marker": {"size": 24 if numbered else 9, "color": colour, "symbol": symbol}
            | {"line": {"color": INK, "width": 1}},
            "hovertemplate": "Bus %{text}, %{fullData.name}<extra></extra>",
        }
        for (area, members), colour, symbol in styles
    ]


def _area_prices(runs: Runs) -> Markup | None:
    prices = runs.results.prices
    main = prices.loc[prices["market"].isin(["day_ahead", "bilateral"]), [*RUN, "area", "price_rs_per_mwh"]]
    means = main.groupby([*RUN, "area"], observed=True)["price_rs_per_mwh"].mean().unstack()
    if means.shape[1] < 2:
        return None
    table = runs.table([Column(area, area, "Rs/MWh") for area in means], means)
    return table and stack(heading("Mean price by area"), table)


def _ac_flow(runs: Runs) -> Markup:
    title, balance = heading("Losses, voltages and reactive power"), runs.results.balance
    if balance["vm_min_pu"].isna().all() and not runs.summary["unconverged_blocks"].any():
        return stack(title, "No AC flow was run, so there are no voltages and no reactive power dispatch.")
    orpd = runs.scenario["grid"]["orpd"]
    savings = [Column("orpd_saved_mwh", "Saved by ORPD", "MWh", 1), Column("orpd_saved_rs", "Saved by ORPD", "Rs")]
    columns = [
        Column("losses_mwh", "Losses", "MWh", 1),
        *(savings if orpd["enabled"] else []),
        percent("voltage_outside_share", "Voltage out of limits", "blocks"),
        percent("ac_overloaded_share", "A line over its rating", "blocks"),
        Column("unconverged_blocks", "Not converged", "blocks"),
    ]
    caption = (
        "Trade and redispatch keep to limits on real power. The AC flow adds reactive power, so it can exceed them."
    )
    if orpd["enabled"]:
        caption += " Optimal reactive power dispatch (ORPD) is judged against the grid's own voltages, taps and shunts."
    return stack(title, runs.table(columns, caption=caption), _voltages(runs, orpd["vmin_pu"], orpd["vmax_pu"]))


def _voltages(runs: Runs, vmin_pu: float, vmax_pu: float) -> Markup:
    by_design = runs.results.balance.groupby("design", observed=True)
    colours, traces = list(runs.colours.values()), []
    for share, opacity, name in ((0.0, 0.3, "All blocks"), (0.05, 1.0, "Without the worst 5% at each end")):
        low = by_design["vm_min_pu"].quantile(share).reindex(runs.designs)
        high = by_design["vm_max_pu"].quantile(1 - share).reindex(runs.designs)
        hover = "%{base:.3f} to %{customdata:.3f} pu"
        style = {"base": low, "customdata": high, "opacity": opacity, "hovertemplate": hover, "showlegend": False}
        traces.append(bars(runs.designs, high - low, name, colours, **style))
    limit = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "line": {"color": GREY, "dash": "dash", "width": 1.5}}
    reach = pd.Series([vmin_pu, vmax_pu, *traces[0]["base"], *traces[0]["customdata"]])
    return figure(
        "From the lowest bus voltage to the highest",
        traces,
        x={"title": "Voltage, pu", "range": [reach.min() - 0.01, reach.max() + 0.01]},
        y=CATEGORIES,
        height=runs.bar_height(),
        layout={
            "barmode": "overlay",
            "bargap": 0.45,
            "shapes": [limit | {"x0": pu, "x1": pu} for pu in (vmin_pu, vmax_pu)],
        },
        caption="Pale bars cover all blocks; solid ones leave out the worst 5% at each end. Dashes are the limits.",
    )
