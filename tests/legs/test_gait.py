"""The `gait` method."""

import flexor

GAIT = flexor.TrainOptions(method="gait")


def test_real_walking_and_stairs_are_told_apart_and_the_board_agrees(shared):
    person = min((shared / "data/legs3").iterdir())
    train, test = (flexor.read_dataset(person / part, rate_hz=1920) for part in ("train", "test"))
    assert flexor.evaluate(train, GAIT, test=test).error_percent < 12
    model, bout = flexor.train(train, GAIT), test.trials[0].recording
    assert flexor.predict(model, bout, port="virtual").rows() == flexor.predict(model, bout).rows()


def test_the_force_is_left_out(walker):
    model = flexor.train(walker, GAIT)
    assert (model.channels, model.force) == (walker.channels[:-1], None)
    for trial in flexor.simulate_walker(1, 2, seed=1).trials:
        found = [row[1] for row in flexor.predict(model, trial.recording).rows()]
        assert found.count(trial.motion) > 0.7 * len(found)
