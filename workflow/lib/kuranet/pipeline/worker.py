"""A process that imports each script once and forks every job, since most jobs are shorter than the imports.

It listens in a folder that only its user can enter, and ends with the process that started it. The
forkserver of multiprocessing serves only its own parent, whereas these jobs come from Snakemake's shells.
"""

import atexit
import gc
import logging
import marshal
import os
import runpy
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kuranet.pipeline import launch

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries the workflow inside the package; a checkout has it around the package.
WORKFLOW = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[2]
# How a command tells its Snakemake of the worker that it has started already.
ADDRESS = "KURANET_WORKER"
ANALYSIS = (
    "read_network",
    "describe_network",
    "solve_theory",
    "solve_pairs",
    "simulate",
    "tabulate_example",
    "plot",
    "report",
)
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# glibc would hand each freed array of over 128 kB back to the system, and fault the next one in anew.
KEPT_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**24), "MALLOC_TRIM_THRESHOLD_": str(2**25)}
_running: list[tuple["subprocess.Popen[bytes]", str]] = []


def start(ahead: Iterable[str] = ANALYSIS) -> str:
    """The address of this process's worker, which loads the scripts ``ahead`` while it waits; or nothing."""
    # Elsewhere, system libraries that NumPy uses do not survive a fork.
    if not _running and sys.platform == "linux":
        folder = tempfile.mkdtemp(prefix="kuranet-")
        code = (
            f"import runpy; runpy.run_path({launch.__file__!r})['use_this_package'](); import {__name__} as w"
        )
        scripts = [str(WORKFLOW / "scripts" / f"{name}.py") for name in ahead]
        try:
            with socket.socket(socket.AF_UNIX) as listener:
                listener.bind(f"{folder}/socket")
                listener.listen(socket.SOMAXCONN)
                process = subprocess.Popen(
                    [sys.executable, "-P", "-c", f"{code}; w.serve({listener.fileno()}, {scripts!r})"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    pass_fds=[listener.fileno()],
                    env=KEPT_MEMORY | environment() | ONE_THREAD,
                )
        except OSError:
            shutil.rmtree(folder)
        else:
            _running.append((process, folder))
            atexit.register(stop)
    return address()


def address() -> str:
    """Where this process's worker listens, if it has one."""
    return f"{_running[0][1]}/socket" if _running else ""


def relay(say: Callable[[str], object]) -> None:
    """From now on, pass on the first thing that the worker or its jobs tell of a wait."""

    def listen(descriptor: int) -> None:
        with open(descriptor, encoding="utf-8") as told:
            if first := told.readline():
                say(first.strip())

    if _running and (pipe := _running[0][0].stdout):
        threading.Thread(target=listen, args=[os.dup(pipe.fileno())], daemon=True).start()


def stop() -> None:
    """End the worker and its jobs."""
    while _running:
        process, folder = _running.pop()
        process.terminate()
        with process:  # which closes its pipes and waits
            pass
        shutil.rmtree(folder, ignore_errors=True)


def environment() -> dict[str, str]:
    """This process's variables. Where the home folder is read-only, caches go to a temporary one."""
    variables = dict(os.environ)
    usual = Path(variables.get("XDG_CACHE_HOME") or "~/.cache").expanduser()
    try:
        (usual / "snakemake").mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=usual / "snakemake").close()
    except OSError:
        spare = Path(tempfile.gettempdir(), f"kuranet-cache-{os.getuid()}")
        with suppress(OSError):
            spare.mkdir(mode=0o700)
        # Compiled code is loaded from there, so it must be ours alone.
        if (found := spare.lstat()).st_uid != os.getuid() or found.st_mode & 0o077:
            spare = Path(tempfile.mkdtemp(prefix="kuranet-cache-"))
        variables |= {"XDG_CACHE_HOME": str(spare), "MPLCONFIGDIR": str(spare / "matplotlib")}
    return variables


@dataclass
class _Child:
    pid: int
    script: str
    client: socket.socket
    abandoned: bool = False


class _Server:
    def __init__(self, listener: socket.socket) -> None:
        self.listener = listener
        # By the pipe on which each says, as it ends, which further modules it imported.
        self.children: dict[int, _Child] = {}
        self.further: dict[str, list[str]] = {}

    def run(self, ahead: list[str]) -> None:
        while True:
            clients = {child.client: child for child in self.children.values() if not child.abandoned}
            watched: list[Any] = [0, self.listener, *self.children, *clients]
            ready = select.select(watched, [], [], 0 if ahead else None)[0]
            if 0 in ready:
                return
            for client in clients.keys() & ready:
                clients[client].abandoned = True
                os.kill(clients[client].pid, signal.SIGKILL)
            for pipe in self.children.keys() & ready:
                self.reap(pipe)
            if self.listener in ready:
                self.fork(self.listener.accept()[0])
            if ahead and not ready:
                self.load(ahead.pop(0))

    def load(self, script: str) -> None:
        """What fails here fails again in the job, which reports it."""
        from kuranet.pipeline.fingerprints import code_checksum

        with suppress(Exception):
            if script not in self.further:
                self.further[script] = []
                code_checksum(Path(script))  # Each job checks it, and inherits it from here.
                runpy.run_path(script).get("warm_up", lambda: None)()
        while self.further[script]:
            with suppress(Exception):
                __import__(self.further[script].pop(0))
        # A collection in the child would write to, and so copy, every page of these objects.
        gc.freeze()

    def fork(self, client: socket.socket) -> None:
        try:
            with client.makefile("rb") as stream:
                folder, script, log, request = marshal.load(stream)
        except (OSError, EOFError):
            return client.close()
        self.load(script)
        reading, writing = os.pipe()
        if pid := os.fork():
            self.children[reading] = _Child(pid, script, client)
            return os.close(writing)
        try:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
            for other in (self.listener, *(child.client for child in self.children.values())):
                other.close()
            os.chdir(folder)
            gc.enable()
            known = set(sys.modules)
            client.sendall(launch.execute(script, log, request).encode(errors="replace"))
            os.write(writing, " ".join(name for name in sys.modules if name not in known).encode())
        finally:
            os._exit(0)

    def reap(self, pipe: int) -> None:
        child = self.children.pop(pipe)
        with child.client, open(pipe, "rb") as stream, suppress(OSError):
            self.further[child.script] += stream.read().decode().split()
            if (status := os.waitstatus_to_exitcode(os.waitpid(child.pid, 0)[1])) < 0:
                hint = ", perhaps for lack of memory" * (-status == signal.SIGKILL)
                child.client.sendall(f"it was ended by {signal.Signals(-status).name}{hint}".encode())


def serve(descriptor: int, ahead: list[str]) -> None:
    """Fork a job for each request on the socket, until standard input closes."""
    gc.disable()
    # Only the log may use the pipe. It must not block, since only its first line is read.
    os.set_blocking(told := os.dup(1), False)
    os.dup2(2, 1)
    logging.getLogger("kuranet").addHandler(logging.StreamHandler(os.fdopen(told, "w", encoding="utf-8")))
    logging.raiseExceptions = False
    server = _Server(socket.socket(fileno=descriptor))
    folder = Path(server.listener.getsockname()).parent

    def end(*_: object) -> None:
        for child in server.children.values():
            with suppress(OSError):
                os.kill(child.pid, signal.SIGKILL)
                os.waitpid(child.pid, 0)
        shutil.rmtree(folder, ignore_errors=True)
        os._exit(0)

    signal.signal(signal.SIGTERM, end)
    try:
        server.run(ahead)
    finally:
        end()
