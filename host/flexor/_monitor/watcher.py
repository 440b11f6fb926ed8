"""Follows the board, and does what the page asks. One thread does all that touches the board."""

import json
import logging
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

import numpy as np

from flexor._arrays import Words
from flexor._board import Board
from flexor._board.live import Hop
from flexor._errors import FlexorError
from flexor._evaluation import cross_validate, summarise
from flexor._files import StrPath, write_atomically
from flexor._limits import REST
from flexor._model.file import decode
from flexor._model.model import Model
from flexor._monitor.events import Events
from flexor._monitor.exercises import Exercise, motion_test, target_test
from flexor._options import TrainOptions
from flexor._quality import check_signal
from flexor._recorder.folder import unused_path
from flexor._recorder.session import Prompter, record_trials
from flexor._recorder.wearer import Wearer
from flexor._recordings import Recording, read_dataset
from flexor._training import train

_POLL_S = 0.01
_WANDER_S = 1.2  # the simulated arm changes its motion this often when nothing cues it

_log = logging.getLogger(__name__)


class _Cancelled(Exception):
    pass


class Watcher(Prompter):
    def __init__(
        self, port: str | None, signal: StrPath | None, sensors: int | None, folder: Path
    ) -> None:
        self.events = Events()
        self._port, self._signal, self._sensors, self._folder = port, signal, sensors, folder
        self._tasks: dict[str, Callable[[dict[str, Any]], str]] = {
            "record": self._record,
            "train": self._train,
            "motion-test": self._motion_test,
            "target-test": self._target_test,
        }
        self._asked: deque[tuple[str, dict[str, Any]]] = deque(maxlen=1)
        self._cancelled = False
        self._deadline = float("inf")
        self._decided: Callable[[Hop], None] = lambda _: None
        self._recent: list[Words] = []
        self._connect()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._board.close()

    def ask(self, task: str, arguments: dict[str, Any]) -> bool:
        """From any thread. False if there is no such task, or another is under way."""
        if task == "stop":
            self._cancelled = True
        elif task in self._tasks and not self.events.state.get("busy"):
            self._asked.append((task, arguments))
        else:
            return False
        return True

    def run(self, seconds: float | None, decided: Callable[[Hop], None]) -> None:
        self._decided = decided
        if seconds is not None:
            self._deadline = time.monotonic() + seconds
        while time.monotonic() < self._deadline:
            try:
                if self._asked:
                    self._perform(*self._asked.popleft())
                self._follow()
            except _Cancelled:
                self._cancelled = False
            except FlexorError as error:
                self._reconnect(error)

    def _connect(self) -> None:
        self._board = Board(self._port)
        try:
            self._meet_model()
        except FlexorError:
            self._board.close()
            raise

    def _reconnect(self, error: FlexorError) -> None:
        _log.warning(f"{error} Waiting for the board.")
        self.events.update(connected=False)
        self._board.close()
        while time.monotonic() < self._deadline:
            time.sleep(0.5)
            try:
                return self._connect()
            except FlexorError:
                continue
        return None

    def _meet_model(self) -> None:
        content = self._board._download()
        self.model: Model | None = decode(content, "The board's model") if content else None
        info = self.model.info() if self.model else {}
        sensors = len(self.model.channels) if self.model else self._sensors
        envelope = info.get("origin", {}).get("envelope", False)
        self._wearer = Wearer(self._board, self._signal, info.get("rate_hz"), sensors, envelope)
        self._outputs = self._board._outputs()
        self._sample = 0
        self._recent.clear()
        self.events.update(
            connected=True,
            port=self._board.port,
            simulated=self._wearer.simulated,
            folder=str(self._folder),
            channels=info.get("channels", self._wearer.channels),
            rate_hz=self._wearer.rate_hz,
            model=info or None,
            joints=[output["name"] for output in self._outputs],
            problem=self._board._status().problem,
        )

    def _follow(self) -> None:
        """For about a second."""
        if self.model is None:
            rate_hz, channels = self._wearer.rate_hz, len(self._wearer.channels)
            self._board._capture(rate_hz, channels, round(rate_hz / 2), self._show_signal)
            return
        if self.events.state["problem"]:  # watching must not restart a board that an error stopped
            time.sleep(0.5)
            self.events.update(problem=self._board._status().problem)
            return
        turn = int(time.monotonic() / _WANDER_S)
        self._wearer.cue(self.model.motions[turn % len(self.model.motions)])
        while int(time.monotonic() / _WANDER_S) == turn and not self._asked:
            self._hops(self.model)

    def _hops(self, model: Model) -> list[Hop]:
        self._check_cancelled()
        time.sleep(_POLL_S)
        try:
            hops = self._board._hops(model, len(self._outputs))
        except FlexorError:
            self.events.update(problem=self._board._status().problem)  # raises if it is gone
            raise _Cancelled from None
        for hop in hops:
            if self._sample and (missed := hop.sample - self._sample - len(hop.codes)) > 0:
                _log.warning(f"Missed {missed} samples' decisions. The board did not.")
            self._sample = hop.sample
            fields = ("motion", "confidence", "speed", "probabilities", "places")
            self._show_signal(hop.codes, decision={name: getattr(hop, name) for name in fields})
            if hop.decided:
                self._decided(hop)
        return hops

    def _show_signal(self, codes: Words, **more: object) -> None:
        self.events.publish(codes=codes.T.tolist(), **more)
        self._recent.append(codes)
        if sum(map(len, self._recent)) >= self._wearer.rate_hz:
            samples, self._recent = np.vstack(self._recent).astype(float), []
            second = Recording(samples, tuple(self.events.state["channels"]), self._wearer.rate_hz)
            report = check_signal(second, envelope=self._wearer.envelope, contraction=False)
            self.events.update(warnings=report.warnings())

    def _check_cancelled(self) -> None:
        if self._cancelled or time.monotonic() > self._deadline:
            raise _Cancelled

    def cue(self, text: str) -> None:
        self.events.update(cue=text)

    def show(self, codes: Words, seconds_left: float) -> None:
        self._check_cancelled()
        self._show_signal(codes, seconds_left=seconds_left)

    def warn(self, text: str) -> None:
        self.events.update(message=text)

    def _perform(self, task: str, arguments: dict[str, Any]) -> None:
        self._cancelled = False
        self.events.update(busy=task, message="")
        try:
            message = self._tasks[task](arguments)
        except _Cancelled:
            message = "Stopped. Finished trials are saved."
        except (FlexorError, ValueError, TypeError, KeyError) as error:
            message = f"That did not work. {error}"
        self._cancelled, self._sample = False, 0
        self.events.update(busy=None, cue="", target=None, message=message)
        self._board._resume()

    def _record(self, form: dict[str, Any]) -> str:
        plan = (str(form["motions"]).split(","), int(form["repeats"]), float(form["hold"]))
        saved = record_trials(self._wearer, self, self._folder, *plan, int(form["mains"]) or None)
        return f"Saved {len(saved)} trials in {self._folder}. Now train."

    def _train(self, _: dict[str, Any]) -> str:
        self.cue("Training")
        dataset = read_dataset(self._folder)
        model, path = train(dataset), unused_path(self._folder, "model-{}.flexor")
        model.save(path)
        try:
            evaluation = cross_validate(dataset, TrainOptions())
            verdict = summarise(evaluation, dataset.simulated)
        except FlexorError as error:
            verdict = [str(error)]
        self._board.upload(model)
        self._meet_model()
        return " ".join([f"Uploaded {path}.", *verdict])

    def _motion_test(self, _: dict[str, Any]) -> str:
        return self._exercise("motion-test", motion_test)

    def _target_test(self, _: dict[str, Any]) -> str:
        return self._exercise("target-test", lambda m, hop_s: target_test(m, self._outputs, hop_s))

    def _exercise(self, name: str, make: Callable[[tuple[str, ...], float], Exercise]) -> str:
        if self.model is None:
            raise FlexorError("The board has no model. Record and train first.")
        exercise = make(self.model.motions, self.model.info()["hop_ms"] / 1000)
        cue, shown = next(exercise), None
        try:
            while True:
                if cue != shown:
                    self._wearer.cue(cue.motion)
                    self.events.update(cue=cue.words, target=cue.target)
                    shown = cue
                for hop in self._hops(self.model):
                    cue = exercise.send(hop)
        except StopIteration as end:
            result = end.value | {"simulated": self._wearer.simulated}
        self._wearer.cue(REST)
        path = unused_path(self._folder, name + "-{}.json")
        write_atomically(path, json.dumps(result, indent=2, ensure_ascii=False))
        self.events.update(result=result)
        return f"Saved {path}."
