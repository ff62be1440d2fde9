"""Store what R's qvalue, limma, edgeR and lm give on the inputs of tests/cases.py.

Needs Debian's r-bioc-qvalue, r-bioc-limma and r-bioc-edger. Run as `python -m tests.r.make_reference`.
"""

import subprocess
import tempfile
from pathlib import Path

import numpy as np

from tests import cases

HERE = Path(__file__).parent

if __name__ == "__main__":  # pytest imports this file when it looks for doctests
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for case in cases.PVALUE_CASES:
            np.savetxt(folder / f"{case}.p", cases.pvalues(case), fmt="%.17g")
        matrix, samples = cases.small_study()
        matrix.to_csv(folder / "matrix.csv")
        samples.to_csv(folder / "samples.csv")
        for case in ("missing", "three"):
            for table, part in zip(cases.moderated_study(case), ("matrix", "samples"), strict=True):
                table.to_csv(folder / f"{case}_{part}.csv")
        for kind in ("counts", "log"):
            for table, part in zip(cases.designed_study(kind), ("matrix", "samples"), strict=True):
                table.to_csv(folder / f"{kind}_{part}.csv")
        subprocess.run(["Rscript", HERE / "reference.R", folder, HERE, HERE.parents[1] / "data"], check=True)
