"""The market designs, one to a file."""

from market_models.designs.brp_contracts import BRP_CONTRACTS
from market_models.designs.design import Design
from market_models.designs.discom_contracts import DISCOM_CONTRACTS
from market_models.designs.energy_pool import ENERGY_POOL
from market_models.designs.flexible_bilateral import FLEXIBLE_BILATERAL
from market_models.designs.open_access import OPEN_ACCESS
from market_models.designs.renewable_pool import RENEWABLE_POOL
from market_models.designs.status_quo import STATUS_QUO
from market_models.designs.wheeling import WHEELING

__all__ = ["DESIGNS", "THESIS_DESIGNS", "Design"]

_THESIS = (ENERGY_POOL, RENEWABLE_POOL, BRP_CONTRACTS, DISCOM_CONTRACTS, WHEELING, OPEN_ACCESS, FLEXIBLE_BILATERAL)
THESIS_DESIGNS = tuple(design.name for design in _THESIS)
DESIGNS = {design.name: design for design in (*_THESIS, STATUS_QUO)}
