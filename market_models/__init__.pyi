from .auction import AreaClearing, Book, Clearing, clear_uniform, split_market
from .bilateral import Bilateral
from .block_bids import BlockBids, BlockClearing, clear_with_blocks
from .commitment import Commitment, commit_units
from .designs import DESIGNS, Design
from .deviation import buyer_charge_rs, cheapest_schedule_mw, renewable_charge_rs, seller_charge_rs
from .deviation_rules import RULES, Rules
from .errors import RuleError
from .firm_contracts import BrpDelivery, DirectContracts
from .green_pool import GreenPool
from .pool import Pool
from .power_system import Fleet, Lines, Store
from .retail import Monopoly, SupplierChoice
from .self_commitment import advance_state, plan_running
from .self_scheduling import SelfScheduling
from .storage import Battery, charge_path_mwh, operate_storage, plan_storage
from .tender import RenewableRoute

__all__ = [
    "DESIGNS",
    "RULES",
    "AreaClearing",
    "Battery",
    "Bilateral",
    "BlockBids",
    "BlockClearing",
    "Book",
    "BrpDelivery",
    "Clearing",
    "Commitment",
    "Design",
    "DirectContracts",
    "Fleet",
    "GreenPool",
    "Lines",
    "Monopoly",
    "Pool",
    "RenewableRoute",
    "RuleError",
    "Rules",
    "SelfScheduling",
    "Store",
    "SupplierChoice",
    "advance_state",
    "buyer_charge_rs",
    "charge_path_mwh",
    "cheapest_schedule_mw",
    "clear_uniform",
    "clear_with_blocks",
    "commit_units",
    "operate_storage",
    "plan_running",
    "plan_storage",
    "renewable_charge_rs",
    "seller_charge_rs",
    "split_market",
]
