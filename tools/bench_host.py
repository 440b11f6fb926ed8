"""Times the host's commands: python tools/bench_host.py TRAINING_DIR [options of `train`].

The training set must have two channels at 1 kHz. Needs Linux or macOS.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import flexor


def timed(*arguments: object) -> tuple[float, float]:
    """A command's seconds and peak megabytes."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "flexor", *map(str, arguments)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"flexor {arguments[0]} failed")
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> None:
    print(f"--help: {min(timed('--help')[0] for _ in range(3)):.2f} s (target 0.5)")
    with tempfile.TemporaryDirectory() as scratch:
        model, stream = Path(scratch, "m.flexor"), Path(scratch, "stream.csv")
        print(f"train: {timed('train', *sys.argv[1:], '-o', model)[0]:.1f} s (target 10)")
        channels = flexor.load_model(model).channels
        trials = flexor.simulate_arm(repeats=1, seconds=10).trials[:6]
        minute = "".join(f"{a:.0f},{b:.0f}\n" for t in trials for a, b in t.recording.samples)
        for minutes in (30, 60):
            with stream.open("w", encoding="utf-8") as file:
                file.writelines([",".join(channels) + "\n", *[minute] * minutes])
            seconds, megabytes = timed("predict", model, stream)
            print(
                f"predict, {minutes} simulated minutes: {seconds:.1f} s, "
                f"{60 * minutes / seconds:.0f} times real time (target 100), "
                f"{megabytes:.0f} MB (target 500)"
            )


if __name__ == "__main__":
    main()
