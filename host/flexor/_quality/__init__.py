"""Judges signal quality: `measures` takes the figures, `verdicts` judges them into a `report`."""

from flexor._quality.report import ChannelReport, SignalReport
from flexor._quality.verdicts import check_dataset, check_signal

__all__ = ["ChannelReport", "SignalReport", "check_dataset", "check_signal"]
