"""report.html: one page that works offline. `page`, `blocks`, `figures` and `colours` are the kit that builds it."""

from market_abm.report.rendering import render_report, write_report

__all__ = ["render_report", "write_report"]
