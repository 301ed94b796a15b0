"""What is in a record but was never in the ground: a bias, wild samples, a trace far too loud.

Each would rule a fit or a semblance, and be smeared over every trace. The tests are strict, so
that sound data is left exactly as it is.
"""

from taupaint.blemishes.blocks import unmuted
from taupaint.blemishes.finding import Blemishes, cleaned, find

__all__ = ["Blemishes", "cleaned", "find", "unmuted"]
