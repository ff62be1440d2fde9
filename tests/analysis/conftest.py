import numpy as np
import pandas as pd
import pytest
from scipy import special


@pytest.fixture
def sheet(rng):
    """Twelve samples with whole numbers for ids, in six pairs."""
    columns = {
        "group": ["a", "b"] * 6,
        "donor": np.repeat(list("uvwxyz"), 2),
        "age": rng.integers(20, 70, 12),
    }
    return pd.DataFrame(columns, pd.Index(range(101, 113), name="sample"))


@pytest.fixture
def matrix(rng, sheet):
    """Logs of 600 rows, with a hidden factor. A fifth changed, most of them among the high rows."""
    means = np.sort(rng.normal(8, 1.5, 600))[::-1, None]
    effects = (np.arange(600) < 120) * rng.choice([-0.9, 0.9], 600)
    noise = rng.normal(0, 0.4, (600, 12)) + 0.2 * np.outer(rng.normal(size=600), rng.normal(size=12))
    values = means + noise + np.outer(effects, sheet["group"] == "b")
    return pd.DataFrame(values, pd.Index([f"g{i}" for i in range(600)], name="gene"), sheet.index.astype(str))


@pytest.fixture
def table(rng):
    mean = rng.gamma(1, 100, 3000)
    z = rng.normal(size=3000) + 3 * (rng.random(3000) < mean / 500) * rng.choice([-1, 1], 3000)
    columns = {"baseMean": mean, "log2FoldChange": z / 3, "pvalue": 2 * special.ndtr(-np.abs(z))}
    return pd.DataFrame(
        columns | {"set": np.tile(["x", "y"], 1500)}, pd.Index([f"g{i}" for i in range(3000)], name="gene")
    )
