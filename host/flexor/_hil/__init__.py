"""The hardware-in-the-loop suite: does the board do what the twin says it will?"""

from flexor._hil.report import HilCheck, HilReport, junit
from flexor._hil.suite import hil

__all__ = ["HilCheck", "HilReport", "hil", "junit"]
