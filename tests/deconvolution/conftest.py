import pytest

from deconvolution.simulated import fit, pair, simulated_needle, through


@pytest.fixture(scope="package")
def needle():
    return simulated_needle()


@pytest.fixture(scope="package")
def surface(needle):
    return through(needle)


@pytest.fixture(scope="package")
def fitted(surface, needle):
    return fit(pair(surface, needle, units=("mV", "mV")))
