"""``launch.py WORKER SCRIPT LOG < REQUEST`` runs one job: in the warm worker if it answers, or else here.

Every job starts this file, so at first it imports only what Python has built in.
"""

# ruff: noqa: PTH109, PTH118, PTH120, PTH123
import marshal
import os
import sys

# Marks the line of a failed job that says why, among everything else that Snakemake prints.
FAILURE = "kuranet job failed: "
DONE = "done"


def use_this_package() -> None:
    """Make ``kuranet`` the package around this file, whichever is installed, and leave sys.path alone."""
    from importlib.util import module_from_spec, spec_from_file_location

    source = os.path.join(os.path.dirname(os.path.dirname(os.path.realpath(__file__))), "__init__.py")
    if loaded := sys.modules.get("kuranet"):
        if os.path.realpath(str(loaded.__file__)) != source:
            sys.exit(f"error: this workflow belongs to {source}, but {loaded.__file__} is imported already")
    else:
        spec = spec_from_file_location("kuranet", source)
        assert spec and spec.loader
        sys.modules["kuranet"] = module_from_spec(spec)
        spec.loader.exec_module(sys.modules["kuranet"])
    from kuranet.compute.frozen import freeze

    freeze()


def execute(script: str, log: str, request: str) -> str:
    """Run a script with all its output in the log. Returns ``DONE``, or the cause of its failure."""
    import io
    import traceback
    from contextlib import suppress
    from pathlib import Path

    from kuranet.compute.frozen import text_of
    from kuranet.errors import KuranetError

    try:
        with open(log, "w") as file:
            os.dup2(file.fileno(), 1)
            os.dup2(file.fileno(), 2)
        sys.stdin, sys.argv = io.StringIO(request), [script]
        exec(compile(text_of(Path(script)), script, "exec"), {"__name__": "__main__"})
        sys.stdout.flush()
    except Exception as error:
        cause = str(error) if isinstance(error, KuranetError) else f"{type(error).__name__}: {error}"
        with suppress(OSError):
            print(f"{traceback.format_exc()}{FAILURE}{cause}", flush=True)
        return cause
    return DONE


def _ask(address: str, *message: str) -> str:
    """The worker's answer, or nothing if it is gone. Hanging up ends the job."""
    import _socket

    connection, answer = _socket.socket(_socket.AF_UNIX), b""
    try:
        connection.connect(address)
        connection.sendall(marshal.dumps(message))
        while more := connection.recv(65536):
            answer += more
    except OSError:
        return ""
    return answer.decode(errors="replace")


def main(address: str, script: str, log: str) -> None:
    """With a worker's address, Python was started without its site-packages, which is quicker."""
    request, terminal = sys.stdin.read(), os.dup(2)
    if not address:
        use_this_package()
        answer = execute(script, log, request)
    elif not (answer := _ask(address, os.getcwd(), script, log, request)):
        import subprocess

        fresh = subprocess.run([sys.executable, "-P", __file__, "", script, log], input=request, text=True)
        sys.exit(fresh.returncode)
    if answer != DONE:
        os.write(terminal, f"{FAILURE}{answer}\n".encode(errors="replace"))
        sys.exit(1)


if __name__ == "__main__":
    main(*sys.argv[1:])
