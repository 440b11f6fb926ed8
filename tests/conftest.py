import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of public recordings, which is no part of the project."""
    folder = Path(os.environ.get("FLEXOR_SHARED", Path(__file__).parents[2] / "shared"))
    if not (folder / "data").is_dir():
        pytest.skip("the public recordings are not in ../shared or in FLEXOR_SHARED")
    return folder


@pytest.fixture(autouse=True)
def _own_home(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("FLEXOR_HOME", str(tmp_path_factory.mktemp("home")))


@pytest.fixture(scope="session")
def cli():
    """Runs `flexor` as a user does, and checks its exit code and that it shows no traceback."""

    def run(*arguments, code=0, **options):
        done = subprocess.run(
            [sys.executable, "-m", "flexor", *map(str, arguments)],
            capture_output=True,
            encoding="utf-8",
            timeout=300,
            **options,
        )
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == code, done.stderr
        return done

    return run
