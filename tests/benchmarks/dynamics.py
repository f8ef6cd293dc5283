"""The plain model written as a rule, beside the built-in one and beside other solvers of users' equations."""

import subprocess
import sys
from importlib.util import find_spec

import numpy as np

import kuranet
from benchmarks import solvers
from benchmarks.common import realization, show, timed
from benchmarks.peers import TOLERANCES, Contest, error

ROUNDS = 5
FIRST_CALL = """
import time, kuranet
from benchmarks.dynamics import RULE
pair = kuranet.Network.from_matrix([[0, 1], [1, 0]], rows="targets")
for terms in ({}, {"dynamics": RULE}):
    started = time.perf_counter()
    kuranet.integrate(pair, [0, 1], [1, 2], [0, 0], **terms)
print(f"First call with the rule, once the kernels are loaded: {time.perf_counter() - started:.2f} s")
"""


def plain(node):
    return node.frequency + node.coupling * (node.fields[0] * node.wave.conjugate()).imag


RULE = kuranet.Dynamics(plain)


def main():
    network, frequencies, _ = realization("random_directed")
    couplings = np.linspace(0.5, 3, 32) * kuranet.critical_coupling(network)
    subprocess.run([sys.executable, "-c", FIRST_CALL], check=True)
    sweeps = [
        [timed(kuranet.simulate, network, frequencies, couplings, dynamics=rule)[0] for rule in (None, RULE)]
        for _ in range(3)
    ]
    built_in, own = np.median(sweeps, axis=0)
    print(f"simulate: {built_in:.2f} s built in, {own:.2f} s as a rule, {own / built_in:.2f} times\n")

    def with_rule(_, frequencies, start, tolerance):
        options = {"tolerance": tolerance, "dynamics": RULE}
        return lambda couplings: kuranet.integrate(network, frequencies, couplings, start, **options)

    contest = Contest(network, frequencies, couplings)
    entries = [("kuranet, built in", contest.kuranet), ("kuranet, as a rule", with_rule)]
    entries += [("solve_ivp", solvers.scipy_ivp, method) for method in ("RK45", "DOP853")]
    if find_spec("jitcode"):
        seconds, compiled = timed(solvers.jitcode, *contest.problem)
        print(f"JiTCODE compiled for {seconds:.0f} s\n")
        entries += [("JiTCODE", compiled, method) for method in ("dopri5", "dop853")]
    else:
        print("skipped: jitcode is not installed")
    rows = []
    for name, solver, *method in entries:
        setting = contest.loosest(solver, [(*method, one) for one in TOLERANCES])
        runs = [timed(solver(*contest.problem, *setting), couplings) for _ in range(ROUNDS)]
        seconds, missed = np.median([run[0] for run in runs]), error(runs[0][1], contest.reference)
        rows.append({"Solver": name, "Setting": setting, "Seconds": seconds, "Error": missed})
    show([row | {"Times the rule's": row["Seconds"] / rows[1]["Seconds"]} for row in rows])
