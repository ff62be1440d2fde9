"""Run estimators on replicates of a design, on joblib or on a Dask cluster.

A design is any function of a NumPy generator that returns a `Draw`; `pi0lab.designs` has the papers'.
"""

import copy
import os
import pickle
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import joblib
import numpy as np
import pandas as pd

from ._base import Bools, InputError, Named, Seed, check_choice, check_count
from ._base.tasks import Scheduler, run_tasks
from ._base.threads import thread_pools
from ._pi0.estimate import Pi0Estimate, estimate_pi0
from ._pi0.methods import METHODS

__all__ = ["Draw", "replicate", "simulate", "summarise"]

_BATCH = 25  # replicates sent to a worker at once


@dataclass(frozen=True, eq=False)
class Draw:
    """One simulated experiment: `data` for the estimators, the true `pi0`, and which nulls are true."""

    data: Any  # whatever the design's own estimators take
    pi0: float
    is_null: Bools | None = None


Design = Callable[[np.random.Generator], Draw]
Estimators = Sequence[str] | Mapping[str, str | Callable[[Draw], object]]


def simulate(
    design: Design | Mapping[Hashable, Design],
    estimators: Estimators,
    replicates: int = 100,
    *,
    rng: Seed = 0,
    n_jobs: int = -1,
    scheduler: Scheduler = None,
) -> pd.DataFrame:
    """Bias, variance and MSE of each estimator, with Monte Carlo errors: `summarise(replicate(...))`.

    >>> def all_null(rng):
    ...     return Draw(rng.uniform(size=100), pi0=1.0)
    >>> table = simulate(all_null, ["storey", "mosig"], 20, n_jobs=1)
    >>> list(table["estimator"]), bool((table["bias"] < 0).all())
    (['storey', 'mosig'], True)
    """
    return summarise(replicate(design, estimators, replicates, rng=rng, n_jobs=n_jobs, scheduler=scheduler))


def replicate(
    design: Design | Mapping[Hashable, Design],
    estimators: Estimators,
    replicates: int = 100,
    *,
    rng: Seed = 0,
    n_jobs: int = -1,
    scheduler: Scheduler = None,
) -> pd.DataFrame:
    """A row per design, replicate and estimator, with its `estimate` and the `truth`.

    `design` is one design, or a mapping from labels to designs. `estimators` lists methods of
    `estimate_pi0`, or maps labels to a method or to a function of the `Draw`. A function returns a number,
    an estimate, or a mapping from labels to numbers to report several at once.

    Each replicate has its own random stream, so results do not depend on `n_jobs` (as in joblib) or on
    `scheduler` (a Dask address or client; by default the variable PI0LAB_SCHEDULER), and a longer run
    extends a shorter one.
    """
    designs = dict(design) if isinstance(design, Mapping) else {getattr(design, "__name__", "design"): design}
    if not designs or not all(map(callable, designs.values())):
        raise InputError("design must be a function of a random generator, or a mapping of such functions.")
    names = [estimators] if isinstance(estimators, str) else estimators
    named = dict(names) if isinstance(names, Mapping) else {name: name for name in names}
    if not named:
        raise InputError("estimators is empty.")
    for estimator in named.values():
        if not callable(estimator):
            check_choice("estimator", estimator, METHODS)
    numbers = range(check_count("replicates", replicates))
    seed = int(np.random.default_rng(rng).integers(2**63))
    tasks = [
        partial(_run_batch, label, each, named, (seed, position), numbers[start : start + _BATCH])
        for position, (label, each) in enumerate(designs.items())
        for start in numbers[::_BATCH]
    ]
    batches = run_tasks(tasks, "Simulating", n_jobs, scheduler or os.environ.get("PI0LAB_SCHEDULER"))
    columns = ["design", "replicate", "estimator", "estimate", "truth"]
    return pd.DataFrame([row for batch in batches for row in batch], columns=columns)


def summarise(results: pd.DataFrame) -> pd.DataFrame:
    """Per design and estimator of `replicate`'s table: mean, bias, variance, mse and rmse.

    Each has its Monte Carlo standard error in a column ending in "_se". The variance is that of the
    error, estimate minus truth. A NaN estimate makes its row NaN.
    """
    rows = []
    for (design, estimator), group in results.groupby(["design", "estimator"], sort=False):
        estimates, n = group["estimate"].to_numpy(), len(group)
        errors = estimates - group["truth"].to_numpy()
        row = {"design": design, "estimator": estimator, "replicates": n, "truth": group["truth"].mean()}
        deviations = (errors - errors.mean()) ** 2 * (n / (n - 1) if n > 1 else np.nan)
        for name, values in {
            "mean": estimates,
            "bias": errors,
            "variance": deviations,
            "mse": errors**2,
        }.items():
            row[name], row[f"{name}_se"] = values.mean(), values.std(ddof=1) / np.sqrt(n) if n > 1 else np.nan
        row["rmse"] = np.sqrt(row["mse"])
        row["rmse_se"] = row["mse_se"] / (2 * row["rmse"]) if row["rmse"] else 0.0
        rows.append(row)
    return pd.DataFrame(rows)


def _run_batch(
    label: Hashable, design: Design, estimators: Named, seed: tuple[int, int], numbers: range
) -> list[tuple[Hashable, int, Hashable, float, float]]:
    # A design may change its own data, as by shuffling in place. On a copy it does so alike for every n_jobs.
    with suppress(TypeError, pickle.PicklingError):
        design = copy.deepcopy(joblib.wrap_non_picklable_objects(design, keep_wrapper=False))
    rows = []
    # One BLAS thread, so that sums are taken in the same order on every kind of worker.
    with thread_pools().limit(limits=1):
        for number in numbers:
            draw = design(np.random.default_rng([*seed, number]))
            if not isinstance(draw, Draw):
                raise InputError(f"The design {label!r} must return a Draw; got {type(draw).__name__}.")
            rows += [(label, number, name, value, draw.pi0) for name, value in _estimates(draw, estimators)]
    return rows


def _estimates(draw: Draw, estimators: Named) -> Iterator[tuple[Hashable, float]]:
    for name, estimator in estimators.items():
        result = estimator(draw) if callable(estimator) else estimate_pi0(draw.data, estimator)
        for label, value in result.items() if isinstance(result, Mapping) else [(name, result)]:
            yield label, float(value.pi0 if isinstance(value, Pi0Estimate) else value)
