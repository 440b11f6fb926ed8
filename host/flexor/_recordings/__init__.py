"""Reads recordings and training sets, whatever wrote them.

`formats` picks a reader from `text` or `binary`, which returns a `Table`. `reader` settles its
rate and treats its faults, and `dataset` gathers many files.
"""

from flexor._recordings.dataset import read_dataset
from flexor._recordings.description import Description, read_description, write_description
from flexor._recordings.names import spreadsheet_text
from flexor._recordings.rates import same_rate
from flexor._recordings.reader import missing_rate, read_recording
from flexor._recordings.recording import Dataset, Recording, Trial
from flexor._recordings.request import BadRows
from flexor._recordings.writer import write_csv

__all__ = [
    "BadRows",
    "Dataset",
    "Description",
    "Recording",
    "Trial",
    "missing_rate",
    "read_dataset",
    "read_description",
    "read_recording",
    "same_rate",
    "spreadsheet_text",
    "write_csv",
    "write_description",
]
