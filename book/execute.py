"""Run a notebook through papermill, with the current interpreter as its kernel."""

import logging
import os
import re
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import IO, TYPE_CHECKING

from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import KernelManager

from pi0lab._base.types import Named

if TYPE_CHECKING:
    from nbformat import NotebookNode

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_COLOUR_CODES = re.compile(r"\x1b\[[0-9;]*m")
_LONGEST_SOCKET_FOLDER = 85  # bytes; a socket's whole path may have about 100
_START_SECONDS = 180  # generous, for a cold network disk


class NotebookError(RuntimeError):
    """A cell failed, or the kernel died."""


def execute(
    path: Path,
    parameters: Named,
    cwd: Path,
    env: dict[str, str] | None = None,
) -> "NotebookNode":
    """The executed notebook. No kernel needs to be registered, and the one the notebook names is ignored."""
    with tempfile.TemporaryDirectory(prefix="pi0lab-") as scratch, tempfile.TemporaryFile() as log:
        kernel = _start(scratch, cwd, env or {}, log)
        try:
            # On a thread of its own, papermill leaves the signal handlers alone.
            with ThreadPoolExecutor(1) as pool:
                done = threading.Event()
                future = pool.submit(_run, path, parameters, kernel, log)
                future.add_done_callback(lambda _: done.set())
                try:
                    while not done.wait(0.1):  # a wait without end would not see Ctrl-C on Windows
                        pass
                finally:
                    if not done.is_set():
                        kernel.provisioner.process.kill()  # type: ignore[union-attr]
                return future.result()
        finally:
            kernel.shutdown_kernel(now=True)


def _start(scratch: str, cwd: Path, env: dict[str, str], log: IO[bytes]) -> KernelManager:
    # -P keeps files in the working folder, which may be a user's, from shadowing modules.
    command = [sys.executable, "-P", "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    command += ["--HistoryManager.enabled=False"]
    environment = {
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        "TQDM_DISABLE": "1",
        "IPYTHONDIR": scratch,  # so that the user's start-up files do not run
        "JOBLIB_TEMP_FOLDER": scratch,
    }

    class CurrentInterpreter(KernelManager):
        kernel_spec = KernelSpec(argv=command, env=environment | env, **_KERNEL)

    kernel = CurrentInterpreter(client_class="jupyter_client.asynchronous.AsyncKernelClient")
    # Socket files cannot collide, as ports can when kernels start together, but need short paths.
    if os.name == "posix" and len(os.fsencode(scratch)) < _LONGEST_SOCKET_FOLDER:
        kernel.transport, kernel.ip = "ipc", os.path.join(scratch, "kernel")
    kernel.start_kernel(cwd=str(cwd), stdout=log, stderr=log)  # the log is shown only if the kernel dies
    return kernel


def _run(path: Path, parameters: Named, kernel: KernelManager, log: IO[bytes]) -> "NotebookNode":
    import nbformat
    import papermill

    logging.getLogger("papermill").setLevel(logging.ERROR)
    try:
        notebook = papermill.execute_notebook(
            nbformat.read(path, as_version=4),
            None,
            parameters,
            kernel_name="python3",
            language="python",
            progress_bar=False,
            start_timeout=_START_SECONDS,
            km=kernel,
        )
    except papermill.PapermillExecutionError as error:
        trace = _COLOUR_CODES.sub("", "\n".join(error.traceback))
        message = (
            f"{path.name} failed in code cell {error.exec_count}: {error.ename}: {error.evalue}\n{trace}"
        )
        raise NotebookError(message) from None
    except RuntimeError as error:  # the kernel died or did not start
        log.seek(0)
        last_words = log.read()[-2000:].decode(errors="replace")
        raise NotebookError(f"{path.name} failed: {error}. Is memory short?\n{last_words}") from None
    # Timings and paths differ from run to run.
    notebook.metadata = {"kernelspec": _KERNEL, "language_info": {"name": "python"}}
    for cell in notebook.cells:
        cell.metadata.pop("papermill", None)
        cell.metadata = {key: value for key, value in cell.metadata.items() if value and key != "execution"}
    return nbformat.from_dict(notebook)
