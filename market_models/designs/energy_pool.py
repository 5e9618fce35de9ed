"""Varanasi (2020), section 7.3.1."""

from market_models.designs.design import Design

ENERGY_POOL = Design(
    name="energy_pool",
    summary="Everyone sells to one pool and DISCOMs buy from it. Each wind or solar plant bears its own error.",
)
