"""Starts the firmware on the virtual board, with the simulated `machine` for the host's own."""

import sys

sys.modules["machine"] = __import__("simulated_machine")
__import__("main")
