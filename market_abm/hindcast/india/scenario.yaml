# All India at real scale, as one price area. A row of plants.csv is a stylised group of stations, not a real one.
# `market-abm hindcast` calibrates this scenario. `market-abm compare` runs it as it stands, on generated weather.
format_version: 1
name: All India
designs: [energy_pool]
warmup_days: 0

plants: plants.csv
discoms: discoms.csv
bulk_consumers: []

demand:
  mean_mw: 200000
  flexible_share: 0

# IEX's bid areas share one price in about 99% of blocks, so the grid is a copper plate.
grid:
  areas:
    india: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14]
  ac_flow: false
operator:
  loss_share: 0.015
exchange:
  hour_ahead: false

bidding:
  strategy: scarcity
  public_strategy: scarcity
  firms:
    river_hydro: {strategy: cost}
    reservoir_hydro: {strategy: cost}

# Outages stand for all that is out of service: faults, maintenance, reserve shutdown and low rivers.
kinds:
  coal: {outage_share: 0.22}
  nuclear: {outage_share: 0.25}
  gas: {outage_share: 0}
  hydro: {outage_share: 0}

frictions:
  forecast_error: false
  line_limits: false
  thermal_limits: false
