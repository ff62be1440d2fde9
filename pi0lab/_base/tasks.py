"""Run independent tasks on joblib or on a Dask cluster, with a progress bar."""

import sys
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, TypeVar, Union

from .checks import InputError

if TYPE_CHECKING:
    from distributed import Client

_PATIENCE = 10  # seconds to wait for a scheduler that does not answer
T = TypeVar("T")
Scheduler = Union[str, "Client", None]  # a Dask cluster's address, or a client of it


def progress(steps: Iterable[T], label: str, total: int) -> Iterable[T]:
    """`steps`, with a bar if they take over a second and someone is watching: on a terminal or in a notebook."""
    if not ((in_notebook := "ipykernel" in sys.modules) or (sys.stderr and sys.stderr.isatty())):
        return steps
    from tqdm import tqdm

    # A notebook shows standard error as a warning, even once the bar is gone.
    return tqdm(steps, label, total, delay=1, leave=False, file=sys.stdout if in_notebook else None)


def run_tasks(tasks: Sequence[Callable[[], T]], label: str, n_jobs: int, scheduler: Scheduler) -> list[T]:
    """The tasks' results, in order."""
    results = dict(as_finished(tasks, label, n_jobs, scheduler))
    return [results[position] for position in range(len(tasks))]


def as_finished(
    tasks: Sequence[Callable[[], T]], label: str, n_jobs: int, scheduler: Scheduler
) -> Generator[tuple[int, T], None, None]:
    """Each task's position and result. Closing the generator stops the rest."""
    with closing(_on_cluster(tasks, scheduler) if scheduler else _on_joblib(tasks, n_jobs)) as finished:
        yield from progress(finished, label, len(tasks))


def _numbered(position: int, task: Callable[[], T]) -> tuple[int, T]:
    return position, task()


def _on_joblib(tasks: Sequence[Callable[[], T]], n_jobs: int) -> Generator[tuple[int, T], None, None]:
    import joblib

    workers = n_jobs if min(joblib.effective_n_jobs(n_jobs), len(tasks)) > 1 else 1
    # Without max_nbytes, large arrays would reach the workers read-only.
    try:
        pool = joblib.Parallel(workers, return_as="generator_unordered", max_nbytes=None)
    except ValueError:  # the user's back end can return only a list, and pickles no closure
        pool = joblib.Parallel(workers, max_nbytes=None)
        tasks = [joblib.wrap_non_picklable_objects(task, keep_wrapper=False) for task in tasks]
    yield from pool((_numbered, each, {}) for each in enumerate(tasks))


def _on_cluster(
    tasks: Sequence[Callable[[], T]], scheduler: Scheduler
) -> Generator[tuple[int, T], None, None]:
    """Each task's position and result, as they finish. Dask runs a task again if its worker is lost."""
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise InputError("A scheduler needs Dask. Run: pip install 'dask[distributed]'") from None
    with ExitStack() as stack:
        try:
            given = scheduler if isinstance(scheduler, Client) else None
            client = given or stack.enter_context(Client(scheduler, set_as_default=False, timeout=_PATIENCE))
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"Cannot reach a Dask scheduler at {scheduler!r}: {error}") from None
        if not client.nthreads():
            print("The Dask scheduler has no workers yet. Waiting for one.", file=sys.stderr, flush=True)
        positions = {client.submit(task, pure=False): position for position, task in enumerate(tasks)}
        stack.callback(lambda: client.status == "running" and client.cancel(list(positions)))
        try:
            for future in as_completed(positions, loop=client.loop):
                yield positions[future], future.result()
        except KilledWorker:
            raise ConnectionError(
                "Several workers died on one task. Memory may be short: read their logs."
            ) from None
        except CancelledError:
            raise ConnectionError("The Dask cluster was lost before the work was done.") from None
        except (RuntimeError, ModuleNotFoundError) as error:
            if "deserializ" not in str(error) and "pi0lab" not in str(error):
                raise
            raise ConnectionError(
                "The Dask scheduler and its workers all need this version of pi0lab."
            ) from None
