"""Who pays whom, and who is left with what."""

import pandas as pd
from markupsafe import Markup

from market_abm.report.blocks import Cell, Column, details, heading, rupees, table
from market_abm.report.colours import faded
from market_abm.report.figures import figure
from market_abm.report.groups import BULK_CONSUMERS, CONSUMERS, NAMES, group_names
from market_abm.report.page import Section, section
from market_abm.report.runs import Runs

_LEAST_SHARE = 0.005
_KIND_NAMES = {"rec": "Certificates (RECs)", "feed_in": "Feed-in", "buy_out": "Buy-out", "make_whole": "Make-whole"}


def payments(runs: Runs) -> Section:
    accounts, ledger = runs.results.accounts, runs.results.ledger
    who = group_names(accounts)
    flows_rs = net_flows_rs(ledger, dict(zip(accounts["party"], who, strict=True))) / len(runs.seeds)
    money = rupees("", "", flows_rs.max())
    profit_rs = runs.spread(accounts, who, "profit_rs")
    earners = [name for name in NAMES if name in profit_rs and name not in (CONSUMERS, BULK_CONSUMERS)]
    columns = [Column(name, name, "Rs") for name in earners if profit_rs[name].abs().max() >= 1]
    return section(
        "Who pays whom",
        runs.each_design(lambda design: _flows(runs, design, flows_rs, money)),
        heading("What each group is left with"),
        runs.table(
            [*columns, Column("unrecovered_fixed_rs", "Fixed costs not recovered", "Rs")],
            profit_rs.join(runs.summary["unrecovered_fixed_rs"]),
            "Receipts less payments, running costs and fixed costs. The last column adds up the sellers that fall "
            "short of their fixed costs.",
        ),
        details("All payments, by kind", _by_kind(runs)),
    )


def net_flows_rs(ledger: pd.DataFrame, group_of: dict[str, str]) -> pd.Series:
    """What one group paid another, less what came back, by design, payer and payee. Only positive sums are kept."""
    paid = ledger.groupby(["design", "payer", "payee"], observed=True)["amount_rs"].sum().reset_index()
    keys = [paid["design"].astype(str), *(paid[side].astype(str).map(group_of) for side in ("payer", "payee"))]
    gross = paid["amount_rs"].groupby(keys).sum()
    net = gross.sub(gross.swaplevel("payer", "payee").rename_axis(gross.index.names), fill_value=0)
    return net[net > 0]


def _flows(runs: Runs, design: str, flows_rs: pd.Series, money: Column) -> Markup | None:
    if design not in flows_rs:
        return None
    flows = flows_rs[design] * money.scale
    flows = flows[flows >= _LEAST_SHARE * flows.max()]
    payers, payees = (flows.index.get_level_values(side) for side in ("payer", "payee"))
    nodes, amount = payers.append(payees).unique(), f"%{{value:,.2f}} ({money.unit})<extra></extra>"
    sankey = {
        "type": "sankey",
        "node": {"label": nodes, "color": runs.colours[design], "pad": 22, "thickness": 12, "line": {"width": 0}}
        | {"hovertemplate": f"%{{label}}: {amount}"},
        "link": {"source": nodes.get_indexer(payers), "target": nodes.get_indexer(payees), "value": flows}
        | {
            "color": faded(runs.colours[design], 0.2),
            "hovertemplate": f"%{{source.label}} to %{{target.label}}: {amount}",
        },
        "textfont": {"size": 13, "shadow": "none"},
    }
    return figure(
        f"Net payments between groups under {design}, {money.unit}",
        [sankey],
        height=440,
        layout={"margin": {"l": 10, "r": 10, "t": 20, "b": 20}},
        caption=f"Money flows from left to right. Flows under {_LEAST_SHARE:.1%} of the largest are left out.",
    )


def _by_kind(runs: Runs) -> Markup:
    paid_rs = runs.means(runs.spread(runs.results.ledger, "kind", "amount_rs"))
    money = rupees("", "", paid_rs.abs().max().max())
    rows = (
        [_KIND_NAMES.get(kind, kind.replace("_", " ").capitalize()), *map(money.show, paid_rs[kind])]
        for kind in paid_rs
    )
    caption = "Money that passes through the exchange or the operator counts twice: on its way in and on its way out."
    return table([Cell("Kind", money.unit), *runs.designs], rows, caption=caption)
