"""Times the monitor's page in headless Chromium, and can take the manual's screenshots.

python tools/bench_page.py [FOLDER_FOR_SCREENSHOTS]
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import flexor

_COLLECT = """() => new Promise((done) => {
    const delays = [];
    addEventListener("drawn", (event) => delays.push(event.detail) === 300 && done([...delays]));
})"""


def main() -> None:
    with tempfile.TemporaryDirectory() as home, sync_playwright() as driver:
        os.environ["FLEXOR_HOME"] = home
        with flexor.Board("virtual") as board:
            board.upload(flexor.train(flexor.simulate_arm()))
        command = [sys.executable, "-m", "flexor", "monitor", "--port", "virtual", "--no-browser"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as monitor:
            assert monitor.stdout
            try:
                page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
                page.goto(monitor.stdout.readline())
                cuts = statistics.quantiles(page.evaluate(_COLLECT), n=20)
                print(f"arrival to drawn: median {cuts[9]:.0f} ms, 95 % {cuts[18]:.0f} (target 50)")
                for folder in map(Path, sys.argv[1:]):
                    page.screenshot(path=folder / "monitor.png", full_page=True)
                    page.emulate_media(color_scheme="dark")
                    page.set_viewport_size({"width": 390, "height": 800})
                    page.screenshot(path=folder / "monitor-phone.png", full_page=True)
            finally:
                monitor.terminate()


if __name__ == "__main__":
    main()
