# Made-up band tables, to copy and edit. A table that is left out is that of cerc-2024.

# Tables of this form: wind, solar.
wind:
  edges_pct: [10, 20]                # where bands end, in percent of the available capacity
  excess_receives_pct: [100, 75, 0]  # percent of the plant's rate, one more than the edges
  shortfall_pays_pct: [100, 125, 200]

# Tables of this form: seller, ordinary_buyer, re_rich_buyer, re_super_rich_buyer.
seller:
  edges:
    - {schedule_pct: 5, mw: 50}      # the lesser of the two; either may be left out
  rates:                             # a row holds up to the next one; the first also holds below
    - {from_hz: 49.90, excess_receives_pct: [110, 0], shortfall_pays_pct: [150, 200]}
    - {from_hz: 49.97, excess_receives_pct: [100, 0], shortfall_pays_pct: [100, 150]}
    - {from_hz: 50.04, excess_receives_pct: [0, -10], shortfall_pays_pct: [85, 100]}
