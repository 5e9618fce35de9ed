"""`python -m market_abm` is the `market-abm` command."""

import sys

from market_abm.cli import main

if __name__ == "__main__":
    sys.exit(main())
