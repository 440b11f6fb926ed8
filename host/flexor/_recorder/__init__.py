"""Reads a board's live sensors, with cues for the person who wears them."""

from flexor._recorder.session import check_live, record

__all__ = ["check_live", "record"]
