"""From a user's options to an answer in words, numbers and a figure.

The command line and the worksheets take the same options and call the same four functions.
"""

from salmon_calc.answers._allocation import allocation
from salmon_calc.answers._answer import Answer
from salmon_calc.answers._sar import sar
from salmon_calc.answers._transport import transport
from salmon_calc.answers._tributary import tributary

__all__ = ["Answer", "allocation", "sar", "transport", "tributary"]
