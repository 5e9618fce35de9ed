"""The few sentences that say what differs between the designs, and where that is not what the thesis expects."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from market_abm.report import thesis
from market_abm.report.blocks import rupees
from market_abm.report.groups import BULK_CONSUMERS, CONSUMERS, group_names
from market_abm.report.ranks import Ranking
from market_abm.report.runs import Runs

COST = "Production cost"
_SUPERLATIVES = {
    "Tariff": ("The tariff is lowest", "highest"),
    "Reliability": ("Unserved energy is least", "most"),
    "Congestion": ("Congestion is rarest", "most frequent"),
}
_MOST_NAMED = 3


def in_words(items: Sequence[str]) -> str:
    """
    >>> in_words(["a", "b", "c"])
    'a, b and c'
    """
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def findings(runs: Runs, rankings: Mapping[str, Ranking]) -> list[str]:
    """Nothing for a single design."""
    if len(runs.designs) < 2:
        return []
    tariff, *others = (_extremes(runs.designs, name, rankings[name]) for name in _SUPERLATIVES)
    level = [name.lower() for name, ranking in rankings.items() if not ranking.beats.any()]
    sentences = [
        f"{tariff} {_saving_or_transfer(runs, rankings)}" if tariff else "",
        " ".join(filter(None, others)),
        f"The designs tie on {in_words(level)}." if level else "",
        *_against_thesis(runs.designs, rankings),
    ]
    return [sentence for sentence in sentences if sentence]


def _amount(ranking: Ranking, place: int) -> str:
    return with_unit(ranking.show(place), ranking.column.unit)


def with_unit(amount: str, unit: str) -> str:
    """
    >>> [with_unit("5", unit) for unit in ("Rs/kWh", "Rs crore", "% of blocks", "MWh")]
    ['Rs 5/kWh', 'Rs 5 crore', '5% of blocks', '5 MWh']
    """
    return f"Rs {amount}{unit[2:]}" if unit.startswith("Rs") else f"{amount}{'' if unit[0] == '%' else ' '}{unit}"


def _ends(ranking: Ranking) -> tuple[int, int]:
    """The two designs furthest apart among those that clearly differ, the better first."""
    gaps = np.where(ranking.beats, ranking.means - ranking.means[:, None], -np.inf)
    best, worst = np.unravel_index(gaps.argmax(), gaps.shape)
    return int(best), int(worst)


def _extremes(designs: Sequence[str], criterion: str, ranking: Ranking) -> str:
    if not ranking.beats.any():
        return ""

    def named(place: int) -> str:
        apart = ranking.beats[place] | ranking.beats[:, place]
        tied = [design for its, design in enumerate(designs) if its != place and not apart[its]]
        others = in_words(tied) if len(tied) <= _MOST_NAMED else f"{len(tied)} others"
        return f"{designs[place]} ({_amount(ranking, place)}{f', tied with {others}' if tied else ''})"

    low, high = _SUPERLATIVES[criterion]
    return f"{low} under {named(int(ranking.means.argmin()))} and {high} under {named(int(ranking.means.argmax()))}."


def _saving_or_transfer(runs: Runs, rankings: Mapping[str, Ranking]) -> str:
    """Consumers' bills are costs plus everyone else's profit, so a gap that is not in costs is in profits."""
    tariff, cost, accounts = rankings["Tariff"], rankings[COST], runs.results.accounts
    low, high = int(tariff.means.argmin()), int(tariff.means.argmax())
    profit_rs = runs.means(runs.spread(accounts, group_names(accounts), "profit_rs"))
    gain_rs, consumers = profit_rs.iloc[low] - profit_rs.iloc[high], [CONSUMERS, BULK_CONSUMERS]
    bill_rs, cost_rs = gain_rs.reindex(consumers).sum(), cost.means[high] - cost.means[low]
    if bill_rs <= 0:
        return "Consumers pay no less in all under the first, since they are supplied with more energy."
    money = rupees("", "", bill_rs)

    def amount(rs: float) -> str:
        return with_unit(money.show(abs(rs)), money.unit)

    saving = "production costs are tied"
    if cost.beats[low, high] or cost.beats[high, low]:
        saving = f"production costs {amount(cost_rs)} {'less' if cost_rs > 0 else 'more'}"
    text = f"Under {runs.designs[low]} consumers pay {amount(bill_rs)} less, and {saving}"
    losers = gain_rs.drop(consumers, errors="ignore").nsmallest(2)
    losers = losers[losers < -0.1 * bill_rs]
    if cost_rs >= bill_rs / 2 or losers.empty:
        return f"{text}."
    names = [f"{_in_a_sentence(name)} ({amount(rs)})" for name, rs in losers.items()]
    return f"{text}: the gap is {'mostly ' * bool(cost_rs > 0)}a transfer, chiefly from {in_words(names)}."


def _in_a_sentence(group: str) -> str:
    if group[1].isupper():
        return group
    return f"{'the ' * (group in ('Exchange', 'System operator', 'Congestion fund', 'Government'))}{group.lower()}"


def _against_thesis(designs: Sequence[str], rankings: Mapping[str, Ranking]) -> Iterator[str]:
    agreed, split, opposed = [], [], []
    for criterion in thesis.CRITERIA:
        ranking, expected = rankings[criterion], thesis.prefers(designs, criterion)
        same, turned = (expected & ranking.beats).sum(), expected.T & ranking.beats
        if same > turned.sum():
            agreed.append(f"{criterion.lower()} ({same} of {expected.sum()})")
        elif turned.sum() > same:
            better, worse = _ends(Ranking(ranking.column, ranking.means, ranking.margins, turned))
            opposed.append(
                f"On {criterion.lower()} it disagrees, reversing {turned.sum()} of {expected.sum()}: "
                f"{designs[better]} (“{thesis.words(designs[better], criterion)}”, {_amount(ranking, better)}) "
                f"does better than {designs[worse]} (“{thesis.words(designs[worse], criterion)}”, "
                f"{_amount(ranking, worse)})."
            )
        elif same:
            split.append(criterion.lower())
    if agreed or split or opposed:
        verdicts = [f"leans its way on {in_words(agreed)}"] * bool(agreed)
        verdicts += [f"is split evenly on {in_words(split)}"] * bool(split)
        verdict = ", and ".join(verdicts) or "leans its way on no criterion"
        yield f"Of the pairs of designs that the thesis puts in order, measurement {verdict}."
    if opposed:
        yield " ".join(opposed).replace(" it disagrees", " measurement disagrees", 1)
