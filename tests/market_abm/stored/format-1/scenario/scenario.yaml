# A market-abm scenario. Every value here is the default, so any line may be deleted.
# Units end each name: rs_per_mwh is rupees per MWh, and a share is from 0 to 1. Files are found beside this one.

# The version of this format.
format_version: 1
# The report's title.
name: India on IEEE-14
# The designs to compare. There is also status_quo.
designs: [energy_pool, renewable_pool, brp_contracts, discom_contracts, wheeling, open_access, flexible_bilateral]
# The first day reported. By default 2025-05-01, or with a profiles file the first that leaves room to warm
# up.
start: null
# The days reported.
days: 30
# Unreported days before the start, in which bids, tariffs and suppliers settle.
warmup_days: 14
# The length of a block.
block_minutes: 15
# How often margins are reset, consumers switch and certificates trade.
billing_days: 7
# The market's clock, and that of times which name no zone.
time_zone: Asia/Kolkata
# Decides the weather, the outages and every other draw.
seed: 0
# How many seeds to run, counting up from `seed`.
seeds: 1
# Switch every friction off.
ideal: false
# Also find what a central planner with perfect foresight would have spent. It is slow.
planner: false
# The fleet: a table's file, or a list of rows.
plants: plants.csv
# The DISCOMs, likewise.
discoms: discoms.csv
# The bulk consumers, likewise.
bulk_consumers: bulk_consumers.csv
# The balance responsible parties, likewise.
brps: brps.csv

# Demand, measured at the grid: before distribution losses and after transmission losses.
demand:
  # The mean over a year, or with a profiles file over the time before the run.
  mean_mw: 210
  # The share that consumers give up when power is dear. It does not count as unserved.
  flexible_share: 0.03
  # The price at which they do.
  flexible_price_rs_per_mwh: 8000

# Demand, wind and solar over time.
profiles:
  # A time series, or a folder of them. By default demand and weather are generated.
  file: null
  # Take the file's MW as given, rather than scale its shapes to the scenario.
  unscaled: false
  # Resize all wind and solar plants so that, in the weeks before the run, they could meet this share of
  # demand.
  renewable_share: null

# The transmission grid.
grid:
  # ieee14, ieee30, ieee57, ieee118, or a pandapower JSON or MATPOWER file.
  case: ieee14
  # Area prices within ATC, one price and then redispatch, or a price at every bus.
  congestion: splitting
  # Each area's buses. By default the grid's own three: north, west and south.
  areas: null
  # Ratings by line, such as `4-9: 30`, in place of the defaults.
  ratings_mw: {}
  # Multiplies every rating.
  rating_scale: 1
  # Multiplies the whole grid's MW. By default 1, unless demand is under half or over 1.5 times the case's
  # load.
  size_scale: null
  # The share of each rating held back from the ATC.
  atc_margin_share: 0.05
  # Lines or buses taken out: each has `line` or `bus`, `first_day` and `last_day`.
  outages: []
  # Run an AC flow in every block. Without it, losses are `operator.loss_share` of the load.
  ac_flow: true
  # Optimal reactive power dispatch, planned on the day-ahead schedule.
  orpd:
    # Without it, the grid keeps its case's voltages, taps and shunts.
    enabled: true
    # How long each setting holds.
    interval_h: 6
    # The search.
    method: pso
    # The size of the swarm.
    particles: 12
    # Its steps, from the last interval's answer.
    iterations: 10
    # The lowest voltage allowed.
    vmin_pu: 0.95
    # The highest voltage allowed.
    vmax_pu: 1.1

# The system operator.
operator:
  # It commits further units until capacity exceeds forecast demand by this share.
  reserve_share: 0.05
  # What a unit asks above its cost to give more on instruction.
  adjustment_premium_share: 0.1
  # The value of lost load.
  lost_load_rs_per_mwh: 100000
  # Transmission losses that buyers schedule for, until the first billing period has measured them.
  loss_share: 0.02
  # The imbalance, as a share of demand, that moves the frequency by 1 Hz.
  frequency_bias_share_per_hz: 0.5
  # The mean length of a forced outage.
  repair_h: 48

# Who forecasts with what. `market-abm forecast --list` gives the names.
forecasts:
  # The operator's forecaster of demand.
  load: xgboost
  # The REMC's forecaster of wind.
  wind: xgboost
  # The REMC's forecaster of solar.
  solar: xgboost
  # The traders' forecaster of the day-ahead price, fitted on the prices cleared so far.
  price: net-load
  # The weight that traders give to the merit order's price, beside that forecaster's.
  merit_order_weight: 0.5
  # The days before the warm-up on which forecasters learn.
  history_days: 35
  # Multiplies the error of the generated weather forecast.
  weather_error_scale: 1

# How firms price their conventional units.
bidding:
  # For independent firms: cost, markup, scarcity, price_forecast or learning.
  strategy: learning
  # For firms whose units are all central or state ones.
  public_strategy: cost
  # The mark-up of the markup strategy.
  markup_share: 0.1
  # The scarcity strategy climbs from cost to the cap as net demand goes from this share of capacity to all of
  # it.
  scarcity_onset_share: 0.8
  # The share of a firm's conventional capacity sold forward to the DISCOMs, at the last period's mean price.
  contract_share: 0
  # The mark-ups among which a learning firm chooses.
  learning_markups: [0, 0.05, 0.1, 0.2, 0.4, 0.8]
  # The weight of the latest day in what a learning firm remembers.
  learning_recency: 0.15
  # By firm: its own `strategy`, `markup_share`, `contract_share` or `price_forecaster`.
  firms: {}

# Deviation settlement.
deviation:
  # The regulation.
  rules: cerc-2024
  # Your own band tables, in its place.
  bands: null

# What-ifs that are not in force.
policy:
  # A price on CO2, paid by generators to the government.
  carbon_rs_per_t: 0

# What keeps a market from the least cost. `ideal` switches them all off.
frictions:
  # Off, forecasts of demand, wind and solar are perfect.
  forecast_error: true
  # Off, all firms bid their cost.
  market_power: true
  # Off, all demand is bid at the cap.
  demand_response: true
  # Off, no unit, line or bus is ever out.
  outages: true
  # Off, lines carry any flow.
  line_limits: true
  # Off, there are no losses and no AC flow.
  losses: true
  # Off, there are no fees, penalties, network charges, surcharges, buy-out, carbon price or subsidy.
  charges: true
  # Off, units have no minimum load, ramps, minimum times or start costs.
  thermal_limits: true
  # Off, hydro runs as long as it likes.
  water_limits: true
  # Off, batteries stand idle.
  storage: true
  # Off, bilateral buyers meet every seller, and contracted units are dispatched in one merit order.
  search: true

# The power exchange.
exchange:
  # The lowest price that may be bid.
  floor_rs_per_mwh: 0
  # The highest price that may be bid.
  cap_rs_per_mwh: 10000
  # Paid by each side on what it trades.
  fee_rs_per_mwh: 20
  # What day-ahead sellers are paid: the clearing price, or their own offers.
  pricing: uniform
  # Under pay-as-bid, how far a seller lifts an offer toward the price that it expects.
  pay_as_bid_shading: 0.8
  # Whether idle thermal units offer all-or-none runs.
  block_bids: true
  # Whether there is a second round of trading, four blocks before delivery.
  hour_ahead: true
  # Whether what the green pool leaves unsold goes on to the main day-ahead market.
  green_carry_over: true

# Long-term contracts and support for wind and solar.
contracts:
  # The share of the wind and solar energy on offer that the reverse auctions buy. The rest stays merchant.
  tender_share: 0.9
  # The share of its energy that a bulk consumer seeks by PPA.
  bulk_share: 0.3
  # Plants smaller than this get the feed-in tariff.
  feed_in_limit_mw: 5
  # The feed-in tariff for solar.
  feed_in_solar_rs_per_mwh: 3100
  # The feed-in tariff for wind.
  feed_in_wind_rs_per_mwh: 5000
  # Paid by the government to buyers of wind and solar, where the design has a subsidy.
  subsidy_rs_per_mwh: 500
  # In status_quo, the share of each conventional unit that DISCOMs hold by contract.
  long_term_share: 0.87
  # In status_quo, the share of each such contract that its holder leaves to the exchange's merit order.
  exchange_share: 0.3
  # In status_quo, the MBED reform: contracted units are dispatched in one merit order, not by each holder.
  central_dispatch: false

# Bilateral trade, where there is no pool.
search:
  # Rounds of asking for quotes, a day ahead. One more follows an hour ahead.
  rounds: 3
  # The share of all sellers that a buyer asks in a round; at least two.
  sellers_asked_share: 0.2
  # The seller's part of the gain from a trade.
  seller_gain_share: 0.5

# Tariffs and the choice of supplier.
retail:
  # The margin in the regulated tariff, which is also the ceiling where there is choice.
  regulated_margin_rs_per_mwh: 500
  # How the demand of all but bulk consumers divides.
  demand_weights: {farm: 0.26, domestic: 0.36, commercial: 0.12, industrial: 0.26}
  # Relative tariffs, which make the cross-subsidy. Bulk consumers pay the industrial one.
  tariff_weights: {farm: 0.15, domestic: 0.85, commercial: 1.5, industrial: 1.25}
  # The logit's slope: a supplier dearer by Rs 0.25/kWh is e times less attractive at 4.
  price_sensitivity_per_rs_per_kwh: 4
  # How consumers weigh a supplier's past unserved energy when they choose.
  reliability_value_rs_per_mwh: 20000
  # The share of consumers who look again in each billing period.
  switching_share: 0.15
  # The least saving for which a bulk consumer changes its supply.
  bulk_switching_gain_rs_per_mwh: 100

# Bulk consumers buying past their DISCOM.
open_access:
  # The least load that may leave its DISCOM.
  threshold_mw: 1
  # The least load that may buy wind and solar by PPA.
  green_threshold_mw: 0.1
  # For the distribution wires.
  wheeling_rs_per_mwh: 600
  # For the state's grid.
  transmission_rs_per_mwh: 300
  # Makes up part of the cross-subsidy that the consumer no longer pays.
  cross_subsidy_surcharge_rs_per_mwh: 1300
  # The most that the cross-subsidy surcharge may be, as a share of the consumer's tariff.
  surcharge_cap_share: 0.2
  # For the DISCOM's stranded costs.
  additional_surcharge_rs_per_mwh: 500
  # Losses between the grid and a bulk consumer's meter.
  loss_share: 0.05
  # The share of an open-access load bought from a generator by contract. The rest goes to the pool.
  direct_contract_share: 0.5

# The renewable purchase obligation and its certificates.
rpo:
  # The financial year whose obligation applies, by its first calendar year. By default that of the date.
  year: null
  # The obligation as a share of consumption, in place of the year's.
  share: null
  # The price of falling short, in place of the year's.
  buy_out_rs_per_mwh: null
  # The least that sellers take for a certificate, as a share of the buy-out.
  certificate_ask_share: 0.5

# Defaults by kind of plant.
kinds:
  coal:
    min_load_share: 0.55
    ramp_share_per_h: 0.9
    min_up_h: 12
    min_down_h: 8
    start_cost_rs_per_mw: 6000
    outage_share: 0.07
    co2_t_per_mwh: 0.97
    fixed_cost_rs_per_kw_year: 8000
  lignite:
    min_load_share: 0.55
    ramp_share_per_h: 0.9
    min_up_h: 12
    min_down_h: 8
    start_cost_rs_per_mw: 6000
    outage_share: 0.07
    co2_t_per_mwh: 1.28
    fixed_cost_rs_per_kw_year: 8000
  gas:
    outage_share: 0.05
    co2_t_per_mwh: 0.45
    fixed_cost_rs_per_kw_year: 4000
  oil:
    outage_share: 0.05
    co2_t_per_mwh: 0.7
    fixed_cost_rs_per_kw_year: 3000
  nuclear:
    min_load_share: 0.9
    min_up_h: 48
    min_down_h: 24
    start_cost_rs_per_mw: 20000
    outage_share: 0.05
    fixed_cost_rs_per_kw_year: 15000
  biomass:
    outage_share: 0.1
    fixed_cost_rs_per_kw_year: 8000
  hydro:
    outage_share: 0.02
    water_share: 0.45
    fixed_cost_rs_per_kw_year: 8000
  other:
  solar:
    levelised_cost_rs_per_mwh: 2500
  wind:
    levelised_cost_rs_per_mwh: 3700
  battery:
    fixed_cost_rs_per_kw_year: 4000
    round_trip_efficiency: 0.88
