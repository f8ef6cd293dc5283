"""Time to integrate for 20 time units at equal accuracy, beside other solvers."""

import json
import os
import subprocess
import sys
from functools import partial
from tempfile import TemporaryDirectory

import numpy as np

import kuranet
from benchmarks import solvers
from benchmarks.common import EXAMPLES, realization, show, timed

ACCURACY, ROUNDS = 1e-3, 4
STEPS = [(steps,) for steps in (16, 20, 25, 32, 40, 50, 64, 80, 100, 128, 160, 200)]
TOLERANCES = (1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 3e-5, 1e-5, 3e-6, 1e-6, 3e-7, 1e-7)
SYSTEM_PYTHON = os.environ.get("GRAPH_TOOL_PYTHON", "/usr/bin/python3")


def error(phases, reference):
    """The root mean square over all couplings and nodes, of angles on the circle."""
    return float(np.sqrt(np.mean(np.angle(np.exp(1j * (np.asarray(phases) - reference))) ** 2)))


class Contest:
    def __init__(self, network, frequencies, couplings):
        self.network, self.couplings = network, couplings
        start = np.random.default_rng(0).uniform(0, 2 * np.pi, network.nodes)
        self.problem = (network.matrix, frequencies, start)
        self.reference = np.array(solvers.scipy_ivp(*self.problem, "DOP853", 1e-10)(couplings))

    def kuranet(self, _, frequencies, start, *tolerance):
        options = {"tolerance": tolerance[0]} if tolerance else {}
        return lambda couplings: kuranet.integrate(self.network, frequencies, couplings, start, **options)

    def loosest(self, solver, settings):
        """The first setting that meets the accuracy. A failing one is dropped as soon as that is certain."""
        for setting in settings:
            solve, total = solver(*self.problem, *setting), 0.0
            for k, exact in zip(self.couplings, self.reference, strict=True):
                total += error(solve(np.array([k])), exact) ** 2 / len(self.couplings)
                if not total <= ACCURACY**2:
                    break
            else:
                return setting
        raise RuntimeError(f"no setting of {solver.__name__} meets the accuracy")

    def local_entries(self):
        """Solvers that run in this process, and the settings found for SciPy."""
        rk4 = self.loosest(solvers.scipy_rk4, STEPS)
        adaptive = [
            self.loosest(solvers.scipy_ivp, [(name, one) for one in TOLERANCES])
            for name in ("RK45", "DOP853")
        ]
        own = self.loosest(self.kuranet, [(one,) for one in TOLERANCES])
        entries = {
            f"kuranet, loosest tolerance {own[0]:g}": self.kuranet(*self.problem, *own),
            "kuranet, defaults": self.kuranet(*self.problem),
            "SciPy RK4, step 0.2": solvers.scipy_rk4(*self.problem, 100),
            f"SciPy RK4, loosest step {solvers.DURATION / rk4[0]:.2g}": solvers.scipy_rk4(
                *self.problem, *rk4
            ),
            "the same, all couplings in one float32 product": solvers.scipy_rk4_batched(*self.problem, *rk4),
        }
        entries |= {
            f"SciPy {name}, loosest {one:g}": solvers.scipy_ivp(*self.problem, name, one)
            for name, one in adaptive
        }
        entries["kuranet, defaults"](self.couplings)  # loads the compiled kernel
        quickest = min(
            adaptive,
            key=lambda setting: timed(solvers.scipy_ivp(*self.problem, *setting), self.couplings[::4])[0],
        )
        return {name: partial(timed, solve) for name, solve in entries.items()}, rk4, quickest

    def in_own_python(self, python, name, setting, couplings):
        matrix, frequencies, start = self.problem
        with TemporaryDirectory() as folder:
            arrays = {part: getattr(matrix, part) for part in ("data", "indices", "indptr")}
            np.savez(f"{folder}/problem.npz", frequencies=frequencies, start=start, **arrays)
            arguments = (folder, name, json.dumps(setting), json.dumps(couplings.tolist()))
            subprocess.run([python, solvers.__file__, *arguments], check=True)
            answer = np.load(f"{folder}/answer.npz")
            return float(answer["seconds"]), answer["phases"]

    def run(self, with_slow_peers):
        """Rounds of all solvers in turn. A slow peer takes a different few of the couplings in each."""
        local, rk4, adaptive = self.local_entries()
        count = len(self.couplings)
        rounds = ROUNDS if with_slow_peers else 10 * ROUNDS
        entries = {name: (solve, [np.arange(count)] * rounds) for name, solve in local.items()}
        slow = {
            "graph_tool": (
                SYSTEM_PYTHON,
                adaptive,
                [np.arange(first, count, ROUNDS) for first in range(ROUNDS)],
            ),
            "oscillatools": (
                sys.executable,
                rk4,
                [[count * (2 * turn + 1) // (2 * ROUNDS)] for turn in range(ROUNDS)],
            ),
            "kuramoto": (sys.executable, (), [[count // 2]]),
        }
        for name, (python, setting, shares) in slow.items() if with_slow_peers else ():
            if (
                os.access(python, os.X_OK)
                and not subprocess.run([python, "-c", f"import {name}"], capture_output=True).returncode
            ):
                entries[name] = (partial(self.in_own_python, python, name, setting), shares)
            else:
                print(f"skipped: {name} is not installed")

        runs = {name: [] for name in entries}
        for turn in range(rounds):
            for name, (solve, shares) in entries.items():
                runs[name] += [(share, *solve(self.couplings[share])) for share in shares[turn : turn + 1]]
        rows = []
        for name, done in runs.items():
            shares, seconds, phases = zip(*done, strict=True)
            covered = np.concatenate(shares)
            total = np.median(seconds) if name in local else sum(seconds) * count / len(covered)
            row = {
                "Solver": name,
                "Seconds": total,
                "Times kuranet's": total / (rows[0]["Seconds"] if rows else total),
            }
            rows.append(
                row
                | {
                    "Error": error(np.concatenate(phases), self.reference[covered]),
                    "Couplings timed": len(set(covered)),
                }
            )
        show(rows)
        if wrong := [row["Solver"] for row in rows if not row["Error"] <= ACCURACY]:
            print(f"disagrees with the reference by more than {ACCURACY:g}: {', '.join(wrong)}")
        return not any(name.startswith("kuranet") for name in wrong)


def main():
    accurate = True
    for label, example in EXAMPLES.items():
        network, frequencies, _ = realization(example)
        for title, relative in (
            ("32 couplings, 0.5 to 3 k_c", np.linspace(0.5, 3, 32)),
            ("2 k_c alone", np.array([2.0])),
        ):
            print(f"Example {label}, {title}\n", flush=True)
            accurate &= Contest(network, frequencies, relative * kuranet.critical_coupling(network)).run(
                len(relative) > 1
            )
    if not accurate:
        sys.exit("kuranet missed the accuracy")
