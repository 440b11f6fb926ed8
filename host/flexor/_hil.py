"""The hardware-in-the-loop suite: does the board do what the twin says it will?"""

from dataclasses import dataclass
from itertools import zip_longest
from xml.etree import ElementTree

from flexor._board import Board
from flexor._decisions import Decisions
from flexor._evaluation import join_trials, measure
from flexor._model.model import Model, Words
from flexor._prediction import model_codes
from flexor._recordings import Dataset
from flexor._simulation import hostile_codes
from flexor._twin.pipeline import Pipeline


@dataclass(frozen=True)
class HilCheck:
    name: str
    ok: bool
    detail: str


@dataclass(frozen=True)
class HilReport:
    checks: tuple[HilCheck, ...]
    accuracy_percent: float  # of the board's decisions on the recordings

    @property
    def ok(self) -> bool:
        return all(check.ok for check in self.checks)


def hil(model: Model, dataset: Dataset, board: Board) -> HilReport:
    """Upload the model, compare the board with the twin, reset it and look for the model again."""
    stream = join_trials(dataset.trials)
    codes = model_codes(model, stream.recording)  # first, so that bad input replaces no model
    hostile = hostile_codes(len(model.channels), 8 * model._tables.settings["hop"])
    board.upload(model)
    decisions = board._replay(model, codes, stored=True)
    checks = [
        _compare("recordings", model, codes, decisions),
        _compare("hostile signals", model, hostile, board._replay(model, hostile, stored=True)),
    ]
    board.reset()
    kept = board.holds(model)
    checks.append(HilCheck("reset", kept, f"the model is {'still there' if kept else 'gone'}"))
    return HilReport(tuple(checks), 100 - measure(stream, decisions).error_percent)


def _compare(name: str, model: Model, codes: Words, on_board: Decisions) -> HilCheck:
    pairs = list(zip_longest(on_board.rows(), Pipeline(model).run(codes).rows()))
    different = [pair for pair in pairs if pair[0] != pair[1]]
    if not pairs:
        return HilCheck(name, False, "too short for one decision")
    if not different:
        return HilCheck(name, True, f"all {len(pairs)} decisions equal the twin's")
    board, twin = map(_describe, different[0])
    return HilCheck(
        name,
        False,
        f"{len(different)} of {len(pairs)} decisions differ. First: board {board}, twin {twin}",
    )


def _describe(row: tuple[int, str, float, float] | None) -> str:
    if row is None:
        return "nothing"
    return "{1} at sample {0} (confidence {2:.3f}, speed {3:.3f})".format(*row)


def junit(report: HilReport) -> bytes:
    """The checks as JUnit XML, for a CI server."""
    checks = report.checks
    failures = sum(not check.ok for check in checks)
    suite = ElementTree.Element(
        "testsuite", name="flexor hil", tests=str(len(checks)), failures=str(failures)
    )
    for check in checks:
        case = ElementTree.SubElement(suite, "testcase", classname="hil", name=check.name)
        if not check.ok:
            ElementTree.SubElement(case, "failure", message=check.detail)
        ElementTree.SubElement(case, "system-out").text = check.detail
    document: bytes = ElementTree.tostring(suite, encoding="utf-8", xml_declaration=True)
    return document
