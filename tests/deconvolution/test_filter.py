import json
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from deconvolution.simulated import RATE_HZ, pair
from flexor import FlexorError, Recording
from flexor._deconvolution import TissueFilter
from flexor._deconvolution.alignment import best_lag
from flexor._deconvolution.file import read_fields, write_fields

FORMAT_1 = Path(__file__).parents[1] / "formats/1/tissue.json"


def estimate(tissue, samples, rate_hz=RATE_HZ, unit="mV", **options):
    recording = Recording(samples[:, None], ("skin",), rate_hz, (unit,))
    return tissue.apply(recording, surface="skin", **options)


def test_the_estimate_is_aligned_and_in_the_needles_unit(fitted, surface, needle):
    result = estimate(fitted.filter, surface)
    assert len(result) == len(surface)
    assert best_lag(result, needle, 50) == 0
    assert result @ needle / (result @ result) == pytest.approx(1, abs=0.05)


def test_another_offset_and_prefix_give_the_same_estimate(fitted, surface):
    result = estimate(fitted.filter, 1000 * surface + 300, unit="µV")
    assert result == pytest.approx(estimate(fitted.filter, surface), abs=1e-6)


def test_an_unknown_change_of_unit_gets_a_warning(fitted, surface, caplog):
    estimate(fitted.filter, 1000 * surface, unit="")
    assert "times as strong" in caplog.text


def test_gamma_smooths(fitted, surface):
    rough, smooth = (np.diff(estimate(fitted.filter, surface, gamma=g)).std() for g in (1, 100))
    assert smooth < 0.8 * rough


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rate_hz": 2000}, "2000 Hz, and the filter is for 4000 Hz.*--resample 4000"),
        ({"unit": "counts"}, "in counts, and the filter is for mV"),
        ({"gamma": 0}, "--gamma"),
    ],
)
def test_what_the_filter_is_not_for_is_refused(fitted, surface, options, message):
    with pytest.raises(FlexorError, match=message):
        estimate(fitted.filter, surface, **options)


def test_working_memory_does_not_grow(fitted, surface):
    peaks = []
    for count in (200_000, 2_000_000):
        recording = pair(np.resize(surface, count), np.zeros(count))
        tracemalloc.start()
        assert sum(map(len, fitted.filter.apply_blocks(recording, surface="skin"))) == count
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


def test_a_saved_filter_gives_the_same_estimate(fitted, surface, tmp_path):
    fitted.filter.save(tmp_path / "f.json")
    loaded = TissueFilter.load(tmp_path / "f.json")
    assert np.array_equal(estimate(loaded, surface), estimate(fitted.filter, surface))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_format_1_opens_however_an_editor_saved_it(encoding, tmp_path):
    text = json.dumps(json.loads(FORMAT_1.read_bytes()), indent="\t", sort_keys=True)
    text = text.replace("4000.0", "4000").replace("\n", "\r\n")
    (tmp_path / "f.json").write_bytes(text.encode(encoding))
    tissue = TissueFilter.load(tmp_path / "f.json")
    assert (tissue.rate_hz, tissue.delay_samples, tissue.poles, tissue.zeros) == (4000, 12, 2, 6)
    result = estimate(tissue, 0.1 * np.sin(0.2 * np.arange(4000)))
    assert result[2000:2003] == pytest.approx([0.091792, 0.099792, 0.103808], abs=1e-5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[: len(text) // 2], "truncated"),
        (lambda text: text.replace('"delay_samples": 12', '"delay_samples": 13'), "checksum"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "format 2, newer"),
        (lambda text: "", "not a tissue filter"),
        (lambda text: "[1]", "not a tissue filter"),
        (lambda text: "skin,wire\n1,2\n", "not a tissue filter"),
    ],
)
def test_a_damaged_file_is_refused(change, message, tmp_path):
    (tmp_path / "f.json").write_text(change(FORMAT_1.read_text()))
    with pytest.raises(FlexorError, match=message):
        TissueFilter.load(tmp_path / "f.json")


@pytest.mark.parametrize(
    "fields",
    [
        {"a": [1.5]},
        {"b": []},
        {"b": ["1"]},
        {"delay_samples": 1e9},
        {"noise_variance": 0},
        {"needle_unit": None},
        {"spectrum_polynomial": [0]},
    ],
)
def test_a_right_checksum_does_not_excuse_wrong_values(fields, tmp_path):
    write_fields(tmp_path / "f.json", read_fields(FORMAT_1) | fields)
    with pytest.raises(FlexorError, match="not a sound filter"):
        TissueFilter.load(tmp_path / "f.json")
