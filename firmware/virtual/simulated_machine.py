"""What the firmware uses of `machine`, for the virtual board."""

import sys


def reset() -> None:
    """End the process. The host starts another, as it would wait for a real port to return."""
    sys.exit()
