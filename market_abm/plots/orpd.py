"""The convergence and the bus voltages of a reactive dispatch."""

import html
import os

import numpy as np
from plotly.subplots import make_subplots

from grids.network import Grid
from grids.orpd import ReactiveDispatch
from market_abm.files.replacing import replacing_file

__all__ = ["draw_dispatch"]

_PAGE = """<!doctype html>
<html lang="en">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>Reactive dispatch</title></head>
<body style="margin:0;font-family:sans-serif"><h1 style="margin:1rem;font-size:1.2rem">{heading}</h1>{chart}</body>
</html>
"""
_FOUND, _OWN, _LIMIT = "#0072b2", "#d55e00", "#777777"


def draw_dispatch(grid: Grid, dispatch: ReactiveDispatch, path: str | os.PathLike[str]) -> None:
    """Write one offline page: the best feasible objective at each iteration, and voltages before and after."""
    searched = "Best feasible setting so far" if np.isfinite(dispatch.history).any() else "No feasible setting found"
    figure = make_subplots(rows=2, subplot_titles=(searched, "Bus voltages"), vertical_spacing=0.16)
    figure.add_scatter(y=dispatch.history.tolist(), name="Search", line_color=_FOUND, showlegend=False, row=1, col=1)
    figure.update_xaxes(title="Iteration", row=1)
    figure.update_yaxes(title="Loss, MW" if dispatch.objective == "loss" else "Voltage deviation, pu", row=1)

    buses = grid.bus_numbers[grid.energised].astype(str).tolist()
    limit = {"mode": "lines", "line": {"color": _LIMIT, "dash": "dash", "shape": "hvh"}}
    for name, vm_pu, style in (
        ("Upper limit", dispatch.vmax_pu, limit),
        ("Lower limit", dispatch.vmin_pu, limit),
        ("Case's own", dispatch.base_vm_pu, {"mode": "markers", "marker": {"color": _OWN, "symbol": "x", "size": 8}}),
        ("Found", dispatch.vm_pu, {"mode": "markers", "marker": {"color": _FOUND, "size": 8}}),
    ):
        figure.add_scatter(x=buses, y=vm_pu[grid.energised].tolist(), name=name, row=2, col=1, **style)
    figure.update_xaxes(title="Bus", type="category", row=2)
    figure.update_yaxes(title="Voltage, pu", hoverformat=".4f", row=2)
    legend = {"orientation": "h", "y": -0.1}
    figure.update_layout(template="plotly_white", hovermode="x unified", legend=legend, margin_t=40)

    heading = f"{grid.name}: loss {dispatch.loss_mw:.4f} MW"
    if np.isfinite(dispatch.base_loss_mw):
        heading += f", against {dispatch.base_loss_mw:.4f} MW with the case's own settings"
    heading += "" if dispatch.feasible else " (not feasible)"
    chart = figure.to_html(full_html=False, div_id="dispatch", default_height="90vh", config={"displaylogo": False})
    with replacing_file(path) as draft:
        draft.write_text(_PAGE.format(heading=html.escape(heading), chart=chart), encoding="utf-8")
