"""Flexor: train an EMG motion classifier and run it on a MicroPython board.

The names in `__all__` are the whole public API. They load on first use, so that the command line
starts without numpy.
"""

# ruff: noqa: F405

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from flexor._api import *  # noqa: F403

__all__ = [
    "Bench",
    "Board",
    "Dataset",
    "Decisions",
    "Evaluation",
    "FlexorError",
    "HilReport",
    "Model",
    "Recording",
    "SignalReport",
    "Stance",
    "TissueFilter",
    "TissueFit",
    "TrainOptions",
    "Trial",
    "check_dataset",
    "check_live",
    "check_signal",
    "evaluate",
    "find_stances",
    "fit_tissue",
    "flash",
    "hil",
    "load_model",
    "predict",
    "read_dataset",
    "read_recording",
    "read_stances",
    "record",
    "simulate_arm",
    "simulate_walker",
    "train",
]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'flexor' has no attribute {name!r}")
    return getattr(importlib.import_module("flexor._api"), name)
