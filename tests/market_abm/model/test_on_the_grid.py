"""The grid as a constraint on the market, against pandapower and by hand."""

import numpy as np
import pandapower as pp
import pandapower.networks
import pytest
from pytest import approx

from market_abm import compare
from market_abm.world.topology import IEEE14_RATINGS_MW
from market_models.auction.nodal import clear_nodal
from market_models.auction.uniform import Book

# Bus 8 hangs on the one line 7-8.
POCKET = {
    "plants.coal.bus": 8,
    "grid.rating_scale": 10,
    "grid.ratings_mw": {"7-8": 6},
    "grid.atc_margin_share": 0,
    "grid.areas": {"north": [1, 2, 3, 4, 5, 6, 7, 9, 10, 11, 12, 13, 14], "pocket": [8]},
}


@pytest.mark.parametrize("congestion", ["splitting", "nodal"])
def test_a_full_corridor_splits_the_price_and_the_rent_goes_to_the_fund(small_market, paid, congestion):
    settings = small_market("line_limits", **POCKET, **{"grid.congestion": congestion})
    run = compare(settings=settings, designs=["energy_pool"])
    price = run.prices.query("market == 'day_ahead'").groupby("area", observed=True).price_rs_per_mwh.mean()
    assert price.to_dict() == approx({"north": 5000, "pocket": 2000})
    assert paid(run, payee="congestion_fund") == approx(60 * 24 * 3000)
    assert run.summary.congested_share[0] == 1
    assert run.summary.redispatched_mwh[0] == approx(0, abs=1e-6)


def test_under_one_price_the_operator_redispatches_and_buyers_pay(small_market, paid):
    run = compare(
        settings=small_market("line_limits", **POCKET, **{"grid.congestion": "redispatch"}), designs=["energy_pool"]
    )
    coal = run.dispatch.query("unit == 'coal'")
    assert (coal.scheduled_mw.to_numpy(), coal.actual_mw.to_numpy()) == (approx(100), approx(60))
    assert run.summary.redispatch_cost_rs[0] == approx(40 * 24 * (5000 - 2000))
    assert paid(run, kind="uplift", payer="discom") == approx(40 * 24 * 3000)


def test_bilateral_trade_takes_only_what_the_corridor_can_carry(small_market):
    run = compare(settings=small_market("line_limits", **POCKET), designs=["flexible_bilateral"])
    assert run.dispatch.query("unit == 'coal'").scheduled_mw.to_numpy() == approx(60)


@pytest.mark.parametrize("out", [{"line": "8-7"}, {"bus": 8}])
def test_cutting_off_the_coal_plant_for_a_day_raises_the_price_and_sheds_load(small_market, out):
    outage = [{**out, "first_day": "2025-06-09", "last_day": "2025-06-09"}]
    changes = {
        "plants.coal.bus": 8,
        "grid.rating_scale": 10,
        "grid.outages": outage,
        "days": 3,
        "kinds": {"coal": {"outage_share": 0}, "gas": {"outage_share": 0}},
    }
    balance = compare(settings=small_market("line_limits", "outages", **changes), designs=["energy_pool"]).balance
    assert balance.price_rs_per_mwh.to_numpy() == approx(np.repeat([5000, 10_000, 5000], 96))
    assert balance.unserved_mw.to_numpy() == approx(np.repeat([0, 20, 0], 96), abs=1e-6)


def test_the_load_on_a_dead_bus_is_unserved(small_market):
    outage = [{"bus": 3, "first_day": "2025-06-08", "last_day": "2025-06-08"}]
    changes = {"grid.outages": outage, "kinds": {"coal": {"outage_share": 0}, "gas": {"outage_share": 0}}}
    balance = compare(settings=small_market("outages", **changes), designs=["energy_pool"]).balance
    assert balance.unserved_mw.to_numpy() == approx(150 * 94.2 / (21.7 + 94.2 + 47.8 + 7.6))


@pytest.mark.slow
def test_the_losses_generated_are_those_of_a_pandapower_flow(small_market):
    run = compare(settings=small_market("losses", **{"grid.orpd.enabled": False}), designs=["energy_pool"])
    output_mw, net = run.dispatch.groupby("unit", observed=True).actual_mw.first(), pandapower.networks.case14()
    net.load[["p_mw", "q_mvar"]] = net.load[["p_mw", "q_mvar"]].mul((net.load.bus < 5) * 150 / 171.3, axis=0)
    net.gen.p_mw = np.where(net.gen.bus == 1, output_mw["gas"], 0)
    pp.create_sgen(net, 8, output_mw["wind"])
    pp.runpp(net, enforce_q_lims=True, numba=False)
    assert run.balance.losses_mw[0] == approx(net.res_line.pl_mw.sum() + net.res_trafo.pl_mw.sum(), abs=0.03)
    assert output_mw["coal"] == approx(net.res_ext_grid.p_mw[0], abs=0.03)


def test_a_block_that_does_not_converge_says_so_and_inherits_nothing(small_market, profiles_file):
    file = profiles_file(12, "spike.csv", demand_mw=[150.0] * 40 + [9000.0] + [150.0] * 55, wind_mw=30.0)
    changes = {
        "profiles.file": file,
        "plants.gas.capacity_mw": 10_000,
        "grid.size_scale": 1,
        "grid.orpd.enabled": False,
    }
    balance = compare(settings=small_market("losses", **changes), designs=["energy_pool"]).balance
    assert np.flatnonzero(~balance.ac_converged).tolist() == [40]
    assert np.isnan(balance.vm_min_pu[40]) and balance.losses_mw[40] == approx(0.02 * 9000)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_nodal_prices_are_those_of_pandapowers_dc_optimal_power_flow(world_of, seed):
    rng, net = np.random.default_rng(seed), pandapower.networks.case14()
    bus, cost, size_mw = np.array([0, 1, 2, 5, 7]), rng.uniform(1000, 6000, 5), rng.uniform(90, 150, 5)
    net.poly_cost = net.poly_cost.iloc[:0]
    net.ext_grid[["min_p_mw", "max_p_mw"]] = [0.0, size_mw[0]]
    net.gen["max_p_mw"] = size_mw[1:]
    # Given costs in thousands, pandapower's solver fails in about one case of fifty. The processor decides which.
    for (element, index), rs in zip([("ext_grid", 0), *(("gen", n) for n in range(4))], cost, strict=True):
        pp.create_poly_cost(net, index, element, cp1_eur_per_mw=rs / 1000)
    for line in net.line.itertuples():
        rating_mw = IEEE14_RATINGS_MW[f"{line.from_bus + 1}-{line.to_bus + 1}"]
        net.line.loc[line.Index, "max_i_ka"] = rating_mw / np.sqrt(3) / net.bus.vn_kv[line.from_bus]
    rating_mw = [IEEE14_RATINGS_MW[f"{row.hv_bus + 1}-{row.lv_bus + 1}"] for row in net.trafo.itertuples()]
    net.trafo["max_loading_percent"] = 100 * np.array(rating_mw) / net.trafo.sn_mva
    pp.rundcopp(net)

    world = world_of({"days": 1, "frictions.forecast_error": False})
    network = world.topology.on(world.calendar.start)[1]
    book = Book(np.append(cost, np.full(11, 1e5))[None], np.append(size_mw, net.load.p_mw)[None], np.arange(16) < 5)
    _, price, congested = clear_nodal(book, np.append(bus, net.load.bus), network.ptdf, network.rating_mw)
    assert congested[0]
    assert price[0, :14] == approx(1000 * net.res_bus.lam_p.to_numpy(), abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("case", ["ieee30", "ieee57", "ieee118"])
def test_the_designs_run_on_other_grids(case):
    settings = {"grid.case": case, "days": 1, "warmup_days": 0, "block_minutes": 60, "frictions.forecast_error": False}
    run = compare(
        settings=settings | {"grid.orpd.interval_h": 24}, designs=["open_access", "flexible_bilateral"], jobs=1
    )
    assert (run.summary.unserved_mwh < 0.02 * run.summary.demand_mwh).all()
    assert (run.summary.losses_mwh > 0).all() and (run.summary.unconverged_blocks == 0).all()
