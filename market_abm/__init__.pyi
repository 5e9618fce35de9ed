from .comparison import compare
from .errors import InputError
from .results import Results, load_results
from .scenario import Scenario, load_scenario
from .scenario.template import init_scenario
from .strategies import BidView, Strategy, register_strategy

__all__ = [
    "BidView",
    "InputError",
    "Results",
    "Scenario",
    "Strategy",
    "compare",
    "init_scenario",
    "load_results",
    "load_scenario",
    "register_strategy",
]
