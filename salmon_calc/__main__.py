"""``python -m salmon_calc`` is ``salmon-calc``."""

import sys

from salmon_calc.cli import main

if __name__ == "__main__":
    sys.exit(main())
