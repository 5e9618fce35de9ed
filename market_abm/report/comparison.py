"""The page of a comparison."""

from market_abm.report.blocks import Column, bullets, frame_table
from market_abm.report.page import Section, page, section
from market_abm.results import Results


def render(results: Results) -> str:
    """The whole page."""
    return page(results.manifest["scenario"]["name"], comparison_sections(results))


def comparison_sections(results: Results) -> list[Section]:
    """Its sections, for a page that adds its own."""
    columns = [
        Column("mean_price_rs_per_mwh", "Price", "Rs/MWh"),
        Column("tariff_rs_per_kwh", "Tariff", "Rs/kWh", 2),
        Column("production_cost_rs", "Production cost", "Rs crore", 2, 1e-7),
        Column("congested_share", "Congested", "% of blocks", 1, 100),
        Column("unserved_mwh", "Unserved", "MWh", 1),
    ]
    means = results.summary.groupby("design", sort=False).mean().reset_index()
    return [
        section("The designs compared", frame_table(means, {"design": "Design"}, columns)),
        section("Assumptions", bullets(results.manifest["notices"])),
    ]
