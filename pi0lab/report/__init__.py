"""What notebooks/report.ipynb calls. To make reports, use `pi0lab.analyse` or the command `pi0lab report`."""

from ._report import PARAMETERS, Report

__all__ = ["PARAMETERS", "Report"]
