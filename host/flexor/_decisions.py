"""What a classifier says about a recording."""

import csv
from dataclasses import dataclass
from typing import Self, TextIO

import numpy as np
from numpy.typing import ArrayLike

from flexor._arrays import Floats, Integers
from flexor._limits import NONE
from flexor._recordings import spreadsheet_text

FIELDS = ("sample", "motion", "confidence", "speed")


@dataclass(frozen=True, eq=False)
class Decisions:
    """One row a decision, which holds until the next."""

    motions: tuple[str, ...]
    sample: Integers  # how many samples had been read
    motion: Integers  # an index into `motions`, or -1 while the classifier abstains
    confidence: Floats
    speed: Floats

    @classmethod
    def _from_rows(cls, motions: tuple[str, ...], rows: ArrayLike) -> Self:
        """From the integers of the board: sample, motion, and two counts of thousandths."""
        sample, motion, confidence, speed = np.asarray(rows, np.int64).reshape(-1, 4).T
        return cls(motions, sample, motion, confidence / 1000, speed / 1000)

    def rows(self) -> list[tuple[int, str, float, float]]:
        """Each decision's sample, motion, confidence and speed."""
        names = (*self.motions, NONE)
        columns = (self.sample.tolist(), [names[index] for index in self.motion])
        return list(zip(*columns, self.confidence.tolist(), self.speed.tolist(), strict=True))

    def write_csv(self, file: TextIO) -> None:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(FIELDS)
        writer.writerows(map(csv_row, self.rows()))


def csv_row(row: tuple[int, str, float, float]) -> tuple[int, str, str, str]:
    sample, motion, confidence, speed = row
    return sample, spreadsheet_text(motion), f"{confidence:.3f}", f"{speed:.3f}"
