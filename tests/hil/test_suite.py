"""`pytest tests/hil --port PORT`. It replaces the board's model, and twitches its outputs."""

import pytest

import flexor


@pytest.mark.parametrize("method", ["bank", "iav"])
def test_the_board_passes_the_suite(request, trained, method):
    unseen = flexor.simulate_arm(repeats=1, seconds=0.6, seed=3)
    with flexor.Board(request.config.getoption("--port")) as board:
        report = flexor.hil(trained(method=method), unseen, board)
    assert [check for check in report.checks if not check.ok] == []
    assert len(report.checks) >= 6
    assert report.accuracy_percent > 75
