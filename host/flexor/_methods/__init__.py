"""The registry of methods. Each has `tables` to train it, and `twin` to run it."""

from flexor._methods import network
from flexor._methods.bank import twin as bank_twin
from flexor._methods.gaussians import Gaussians
from flexor._methods.hybrid import twin as hybrid_twin
from flexor._methods.iav import twin as iav_twin
from flexor._methods.method import Method
from flexor._methods.stance import twin as stance_twin
from flexor._methods.wavelet import twin as wavelet_twin
from flexor._methods.zc import twin as zc_twin

METHODS = {
    "bank": Method("flexor._methods.bank.tables", bank_twin.Evidence, rule="tracking"),
    "iav": Method("flexor._methods.iav.tables", iav_twin.Evidence, rule="stopping", linear=True),
    "zc": Method(
        "flexor._methods.zc.tables",
        Gaussians,
        rule="stopping",
        features=zc_twin.Features,
        window_ms=80,
        linear=True,
    ),
    "mlp": Method(
        "flexor._methods.mlp.tables",
        network.Evidence,
        rule="stopping",
        features=zc_twin.Features,
        window_ms=80,
    ),
    "hybrid": Method(
        "flexor._methods.hybrid.tables",
        hybrid_twin.Evidence,
        rule="stopping",
        features=zc_twin.Features,
        window_ms=80,
        linear=True,
        priors=True,
    ),
    "wavelet": Method(
        "flexor._methods.wavelet.tables",
        network.Evidence,
        rule="tracking",
        features=wavelet_twin.Features,
        window_ms=200,
    ),
    "gait": Method(
        "flexor._methods.gait.tables", Gaussians, rule="tracking", window_ms=100, legs=True
    ),
    "stance": Method(
        "flexor._methods.stance.tables",
        network.Evidence,
        rule="stopping",
        features=stance_twin.Features,
        legs=True,
        stepwise=True,
    ),
}
