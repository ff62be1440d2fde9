"""One benchmark job per process: `python jobs.py NAME SIZE FOLDER` prints its seconds and its answer as JSON.

A job prepares its input and returns the function to time. Libraries are imported inside the jobs, so that a
peer's memory does not include pi0lab's.
"""

import contextlib
import io
import json
import sys
import time
from pathlib import Path

import numpy as np

FOLDER = Path(sys.argv[3])


def pvalues(m):
    """Three in ten nulls are false. Saved, so that R reads the same numbers."""
    if not (path := FOLDER / f"p{m}").exists():
        rng = np.random.default_rng(0)
        (rng.uniform(size=m) ** np.where(rng.uniform(size=m) < 0.3, 8, 1)).tofile(path)
    return np.fromfile(path)


def matrix(m):
    """60 samples in alternating groups, with five hidden factors and effects in a fifth of the rows."""
    if not (path := FOLDER / f"matrix{m}").exists():
        rng = np.random.default_rng(0)
        values = 0.4 * rng.normal(size=(m, 5)) @ rng.normal(size=(5, 60)) + rng.normal(size=(m, 60))
        values[::5, 1::2] += 1
        values.tofile(path)
    return np.fromfile(path).reshape(m, 60), np.arange(60) % 2


def table(m):
    if not (path := FOLDER / f"table{m}.csv").exists():
        import pyarrow as pa
        from pyarrow import csv

        p, other = pvalues(m), np.random.default_rng(1).normal(size=m).round(5)
        ids = np.strings.add("rs", np.arange(m).astype("U8"))
        columns = {"id": ids, "position": np.arange(m), "beta": other, "se": np.abs(other), "pvalue": p}
        csv.write_csv(pa.table(columns), path, csv.WriteOptions(quoting_style="none"))
    return str(path)


def prepare_table(m):
    return lambda: len(table(m))


def prepare_matrix(m):
    return lambda: len(matrix(m))


def prepare_spira(_):
    import pi0lab

    data = pi0lab.datasets.spira()
    tests = pi0lab.linear_test(data.matrix, data.samples["group"])
    strata = pi0lab.nested_strata(pi0lab.null_sufficient(tests), {"mean": 2, "direction": 10})
    np.array([tests.pvalues, strata], float).tofile(FOLDER / "spira")
    return lambda: 0


def prepare_airway(_):
    import pi0lab

    pi0lab.datasets.airway().matrix.to_numpy(float).tofile(FOLDER / "airway")
    return lambda: 0


def airway(_):
    import pi0lab

    data = pi0lab.datasets.airway()
    return lambda: pi0lab.count_test(
        data.matrix, data.samples["group"], data.samples["cell_line"]
    ).pvalues.mean()


def analyse_airway(_):
    """From DataFrames to π0 and the q-values. The answer is the mean p-value."""
    import pi0lab

    data = pi0lab.datasets.airway()
    return lambda: pi0lab.analyse(data.matrix, data.samples, pair="cell_line").tests.pvalues.mean()


def count_test(m, n=1000):
    import pi0lab

    rng = np.random.default_rng(0)
    counts = rng.poisson(rng.lognormal(4, 1.5, (m, 1)), (m, n)).astype(float)
    return lambda: np.nanmean(pi0lab.count_test(counts, np.arange(n) % 2).pvalues)


def count_test_by_samples(n):
    return count_test(60_000, n)


def qvalues(m, method="auto"):
    import pi0lab

    p = pvalues(m)

    def run():
        fit = pi0lab.estimate_pi0(p, method)
        q = pi0lab.qvalues(p, fit)
        return q.mean() / (q.max() / p.max() if method == "auto" else 1)  # the mean BH value, or q

    return run


def qvalues_smoother(m):
    return qvalues(m, "smoother")


def scipy_bh(m):
    from scipy.stats import false_discovery_control

    p = pvalues(m)
    return lambda: false_discovery_control(p).mean()


def statsmodels_bh(m):
    from statsmodels.stats.multitest import fdrcorrection

    p = pvalues(m)
    return lambda: fdrcorrection(p)[1].mean()


def convex(m):
    import pi0lab

    p = pvalues(m)
    return lambda: pi0lab.estimate_pi0(p, "convex").pi0


def linear_test(m):
    import pi0lab

    values, groups = matrix(m)
    return lambda: np.abs(pi0lab.linear_test(values, groups).statistics).mean()


def command(*arguments):
    from pi0lab._cli import main

    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main(list(arguments)) == 0
    return printed.getvalue()


def report_command(m):
    def run():
        command("report", table(m), "-o", str(FOLDER / f"report{m}"))
        return (FOLDER / f"report{m}" / "report.html").stat().st_size / 1e6

    return run


def lymphoma_weights(exact):
    import pi0lab

    data = pi0lab.datasets.lymphoma()
    tests = pi0lab.linear_test(data.matrix, data.samples["group"])

    def quadratic_form(weights):
        units, w = tests._fits.unit_residuals(slice(None)), weights.to_numpy()
        return w @ np.concatenate(
            [pi0lab.score_trace(part @ units.T) @ w for part in np.array_split(units, 99)]
        )

    return lambda: pi0lab.dependence_weights(tests, exact=bool(exact)), quadratic_form


def weights(m):
    import pi0lab

    tests = pi0lab.linear_test(*matrix(m))
    return lambda: pi0lab.dependence_weights(tests).sum()


def correlation_pass(m):
    """Every correlation computed once and looked at, in single precision and in the upper triangle alone."""
    values = matrix(m)[0].astype(np.float32)
    units = values / np.linalg.norm(values, axis=1, keepdims=True)
    return lambda: max(float((units[i : i + 256] @ units[i:].T).max()) for i in range(0, m, 256))


def auto_with_interval(m):
    import pi0lab

    values, groups = matrix(m)
    return lambda: pi0lab.estimate_pi0(pi0lab.linear_test(values, groups)).interval()[1]


def ceo_spira(_):
    import pi0lab

    data = pi0lab.datasets.spira()
    tests = pi0lab.linear_test(data.matrix, data.samples["group"])
    return lambda: pi0lab.ceo(tests).rejected.sum()


def leukaemia_floor(theirs):
    """True discoveries among the genes with p < 0.001, at 90%. sanssouci uses Welch's tests, and so another list."""
    import pi0lab

    data = pi0lab.datasets.leukaemia().select("NEG", "BCR/ABL")
    values, labels = data.matrix.to_numpy(), data.samples["group"].cat.codes.to_numpy()
    if not theirs:
        return lambda: (
            pi0lab.true_discoveries(t := pi0lab.linear_test(values, labels), t.pvalues < 1e-3, 0.9).at_least
        )
    import sanssouci
    from scipy.stats import ttest_ind

    def run():
        # Its default test goes gene by gene, and would take hours.
        shuffled = sanssouci.get_permuted_p_values(values.T, labels, 1000, sanssouci.row_welch_tests)
        height = np.quantile(sanssouci.get_pivotal_stats(shuffled), 0.1)
        p = ttest_ind(values[:, labels == 0], values[:, labels == 1], axis=1, equal_var=False).pvalue
        return np.sum(p < 1e-3) - sanssouci.max_fp(
            p[p < 1e-3], sanssouci.linear_template(height, p.size, p.size)
        )

    return run


def ceo(m):
    import pi0lab

    p = pvalues(m)
    covariate = (p < 0.01) + np.random.default_rng(1).normal(size=m)
    return lambda: pi0lab.ceo(p, covariates=covariate).rejected.mean()


def sort(m):
    p = pvalues(m)
    return lambda: np.sort(p)[0]


def every_estimator(m):
    """All the methods that take p-values. The answer is the seconds of the slowest."""
    import pi0lab

    p = pvalues(m)
    methods = dict.fromkeys(["auto", *pi0lab.compare_pi0(p[:1000]).index], {})
    methods |= dict.fromkeys(["cheng", "parametric"], {"df": 10})

    def seconds(method):
        start = time.perf_counter()
        pi0lab.estimate_pi0(p, method, **methods[method])
        return time.perf_counter() - start

    return lambda: max(map(seconds, methods))


if __name__ == "__main__":
    job = globals()[sys.argv[1]](int(sys.argv[2]))
    job, answer_of = job if isinstance(job, tuple) else (job, float)
    times = []
    while not times or (sum(times) < 15 and len(times) < 5):  # the first run pays for lazy imports
        start = time.perf_counter()
        result = job()
        times.append(time.perf_counter() - start)
    print(json.dumps([min(times), answer_of(result)]))
