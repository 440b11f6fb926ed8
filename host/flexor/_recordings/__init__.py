"""Reads recordings and training sets, whatever wrote them."""

from flexor._recordings.dataset import read_dataset
from flexor._recordings.description import Description, read_description, write_description
from flexor._recordings.names import spreadsheet_text
from flexor._recordings.rates import same_rate
from flexor._recordings.reader import BadRows, read_recording
from flexor._recordings.recording import Dataset, Recording, Trial

__all__ = [
    "BadRows",
    "Dataset",
    "Description",
    "Recording",
    "Trial",
    "read_dataset",
    "read_description",
    "read_recording",
    "same_rate",
    "spreadsheet_text",
    "write_description",
]
