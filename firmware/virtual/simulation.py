"""Importing this puts the simulated modules in the place of the hardware's."""

import sys

import simulated_machine

for name in ("machine", "pyb", "time"):
    sys.modules[name] = simulated_machine
