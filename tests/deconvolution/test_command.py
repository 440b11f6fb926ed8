import json

import numpy as np
import pytest
from typer.testing import CliRunner

from flexor import FlexorError
from flexor._cli.deconvolve import deconvolve

FIT = ("fit", "both.csv", "--surface", "SKIN", "--needle", "2", "--rate", "4000")


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch, surface, needle, fitted):
    monkeypatch.chdir(tmp_path)
    samples = np.column_stack([surface, needle])
    np.savetxt("both.csv", samples, "%.6f", ",", header="skin,wire", comments="")
    fitted.filter.save("ready.json")
    (tmp_path / "other.csv").write_text("emg\n1\n2\n")


def run(*arguments):
    done = CliRunner().invoke(deconvolve, arguments, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def test_fit_then_apply(needle, caplog):
    caplog.set_level("INFO", "flexor")
    assert "a delay of 12 samples (3 ms" in run(*FIT, "-o", "f.json")
    header, *rows = run("apply", "f.json", "both.csv", "--surface", "skin").splitlines()
    assert header == "estimate"
    assert np.corrcoef(np.array(rows, float), needle)[0, 1] > 0.95
    assert "Taking the filter's, 4000 Hz" in caplog.text


def test_json_gives_the_held_out_figures(fitted):
    report = json.loads(run(*FIT, "-o", "f.json", "--json"))
    assert report == pytest.approx(fitted.info(), rel=1e-3)
    assert (report["fitted_samples"], report["held_out_samples"]) == (9600, 2400)


def test_resampling_meets_the_filters_rate(needle):
    arguments = ("apply", "ready.json", "both.csv", "--surface", "1", "--rate", "2000")
    with pytest.raises(FlexorError, match="--resample 4000"):
        run(*arguments)
    assert run(*arguments, "--resample", "4000").count("\n") == 1 + 2 * len(needle)


def test_plots(tmp_path):
    pytest.importorskip("matplotlib")
    run(*FIT, "-o", "f.json", "--plot", "fit.svg")
    assert all(name in (tmp_path / "fit.svg").read_text() for name in ("needle", "estimate"))
    arguments = ("apply", "f.json", "both.csv", "--surface", "skin")
    assert run(*arguments, "--plot", "apply.png") == run(*arguments)
    assert (tmp_path / "apply.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("-o", "./both.csv"), "would overwrite both.csv"),
        (("-o", "f.png", "--plot", "f.png"), "would overwrite f.png"),
        (("-o", "f.json", "--plot", "f.doc"), "no plot format '.doc'"),
        (("-o", "f.json", "--delay", "60"), "unrelated.*--delay"),
        (("-o", "other.csv"), "is not a tissue filter"),
        (("-o", "missing/f.json"), "Cannot write"),
    ],
)
def test_a_refusal_leaves_the_files_alone(tmp_path, options, message):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(FlexorError, match=message):
        run(*FIT, *options)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
