"""A main.py of your own: print each change of motion, while the outputs follow as usual."""

import time

from flexor import Controller

latest = "none"


def remember(motion: str, confidence: int, speed: int) -> None:
    """Runs inside the control loop. Keep it short, and leave slow work to the main program."""
    global latest
    latest = motion


with Controller(remember) as controller:
    shown = ""
    while controller.problem is None:
        if latest != shown:
            shown = latest
            print(shown)
        time.sleep_ms(20)
    print(controller.problem)
