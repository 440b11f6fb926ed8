import tempfile
from collections import Counter
from pathlib import Path

import typer

from flexor._cli.hil import print_report
from flexor._cli.train import print_accuracy
from flexor._options import TrainOptions

_NEXT = """\
Put your own recordings in DIR/<motion>/<trial>.csv. Then, in Flexor's environment
(in a checkout: source .venv/bin/activate):
  flexor train DIR --rate 1000 -o arm.flexor    train on them
  flexor evaluate DIR --rate 1000 --by-channel  find the best sensor sites
  flexor hil arm.flexor DIR --port virtual      prove the model in the firmware
  flexor --help                                 see every command"""


def demo() -> None:
    """The whole job on the virtual board, with a simulated arm."""
    from flexor._board import Board
    from flexor._hil import hil
    from flexor._prediction import model_codes
    from flexor._simulation import simulate_arm
    from flexor._training import train

    _step("1. Record a simulated biceps and triceps")
    dataset = simulate_arm()
    print(f"{len(dataset.trials)} trials of {len(dataset.motions)} motions, at 1000 Hz.")
    print("The signals are simulated: the figures below say nothing about real muscles.")

    _step("2. Train, and build the integer tables")
    model = train(dataset)
    print(f"{model.info()['table_bytes'] / 1024:.1f} KiB of tables, proved to fit 32 bits.")
    print_accuracy(dataset, TrainOptions())

    _step("3. Upload to the firmware, under MicroPython, and compare it with the host's twin")
    unseen = simulate_arm(repeats=1, seed=1)
    # A board of its own, so that the demo replaces nobody's model.
    with tempfile.TemporaryDirectory() as flash, Board("virtual", _flash=Path(flash)) as board:
        report = hil(model, unseen, board)
        print_report(report)
        if not report.ok:
            raise typer.Exit(1)

        _step("4. Let the board classify new trials, each with rising effort")
        print(f"{'the arm makes':22}{'the board says':22}speed")
        for trial in unseen.trials:
            rows = board._replay(model, model_codes(model, trial.recording), stored=True).rows()
            said = Counter(row[1] for row in rows).most_common(1)[0][0]
            bars = "".join(" .:-=+*#"[round(7 * row[3])] for row in rows[::3])
            print(f"{trial.motion:22}{said:22}|{bars}|")

    _step("What to try next")
    print(_NEXT)


def _step(title: str) -> None:
    typer.secho(f"\n{title}", bold=True)
