"""Estimates intramuscular EMG from the surface, after Wang, Byun and Park.

`fit` finds a `TissueFilter` with `alignment`, `arx` and `burg`, and judges it on samples that it
did not use. The filter estimates with `wiener`, and is kept by `file`.
"""

from flexor._deconvolution.fit import TissueFit, fit_tissue
from flexor._deconvolution.tissue import TissueFilter

__all__ = ["TissueFilter", "TissueFit", "fit_tissue"]
