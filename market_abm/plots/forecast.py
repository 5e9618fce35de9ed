"""Forecasts against what happened, and their errors through the day."""

import html
import os

import pandas as pd
from plotly.graph_objects import Figure
from plotly.subplots import make_subplots

from forecasters.metrics import quantile_levels
from market_abm.files.replacing import replacing_file
from market_abm.forecasting import Forecasts

__all__ = ["draw_forecasts"]

_PAGE = """<!doctype html>
<html lang="en">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>Forecast</title></head>
<body style="margin:0;font-family:sans-serif"><h1 style="margin:1rem;font-size:1.2rem">{heading}</h1>{chart}</body>
</html>
"""
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
_BAND = "rgba(0,114,178,0.18)"
_DAYS_SHOWN = pd.Timedelta(days=14)
_DAYS_BEFORE_NEXT = pd.Timedelta(days=3)


def draw_forecasts(forecasts: Forecasts, path: str | os.PathLike[str]) -> None:
    """Write one offline page. A back-test opens on its last two weeks, above each model's MAE by hour of the day."""
    name, first = next(iter(forecasts.results.items()))
    tested, label = "actual" in first, html.escape(forecasts.target, quote=False)
    if tested:
        titles = ("Forecasts (double-click for the whole period)", "Mean absolute error by hour")
        figure = make_subplots(rows=2, row_heights=[0.68, 0.32], subplot_titles=titles, vertical_spacing=0.16)
        actual = first["actual"]
    else:
        figure = make_subplots(rows=1)
        actual = forecasts.history.loc[first.index[0] - _DAYS_BEFORE_NEXT :]

    if len(levels := list(quantile_levels(first))) > 1:
        edge = {"line_width": 0, "legendgroup": "band"}
        _add_line(figure, first[levels[0]], name=levels[0], showlegend=False, **edge)
        band = f"{html.escape(name)}, {levels[0]} to {levels[-1]}"
        _add_line(figure, first[levels[-1]], name=band, fill="tonexty", fillcolor=_BAND, **edge)
    _add_line(figure, actual, name="Actual", line={"color": "#222222", "width": 1.5})
    for place, (model, result) in enumerate(forecasts.results.items()):
        turn, colour = divmod(place, len(_COLOURS))
        line = {"color": _COLOURS[colour], "dash": _DASHES[turn % len(_DASHES)], "width": 1.5}
        style = {"name": html.escape(model), "legendgroup": f"model {place}", "line": line}
        _add_line(figure, result["forecast"], **style)
        if tested:
            errors = (result["actual"] - result["forecast"]).abs().groupby(result.index.hour).mean()
            figure.add_scatter(x=list(errors.index), y=errors.tolist(), showlegend=False, row=2, col=1, **style)

    figure.update_yaxes(title=label, row=1)
    heading = f"{forecasts.target}: forecast by {name}"
    if tested:
        wall = first.index.tz_localize(None)
        figure.update_xaxes(range=[max(wall[0], wall[-1] - _DAYS_SHOWN), wall[-1]], row=1)
        figure.update_xaxes(title="Hour of the day", dtick=3, row=2)
        figure.update_yaxes(title="MAE", rangemode="tozero", row=2)
        mae = forecasts.scores["mae"]
        heading += f", MAE {mae[name]:,.5g} against {mae[forecasts.naive]:,.5g} for {forecasts.naive}"
    legend = {"orientation": "h", "y": -0.12}
    figure.update_layout(template="plotly_white", hovermode="x unified", legend=legend, margin_t=40)
    chart = figure.to_html(full_html=False, div_id="forecast", default_height="90vh", config={"displaylogo": False})
    with replacing_file(path) as draft:
        draft.write_text(_PAGE.format(heading=html.escape(heading), chart=chart), encoding="utf-8")


def _add_line(figure: Figure, values: pd.Series, **style: object) -> None:
    times = values.index.tz_localize(None).to_numpy().astype("datetime64[m]").astype(str)
    mode = "lines" if len(values) > 1 else "markers"
    figure.add_scatter(x=times, y=values.to_numpy("float32"), mode=mode, row=1, col=1, **style)
