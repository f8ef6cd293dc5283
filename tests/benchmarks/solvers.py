"""The peers. Each takes the problem and a setting, and returns a function from couplings to final phases.

As a script, this times one peer in whichever Python has it, so it imports nothing of kuranet.
"""

import contextlib
import json
import sys
import tempfile
import time

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp

DURATION = 20.0


def _velocity(matrix, frequencies, coupling):
    def slope(_, phases):
        sines, cosines = np.sin(phases), np.cos(phases)
        return frequencies + coupling * (cosines * (matrix @ sines) - sines * (matrix @ cosines))

    return slope


def _rk4(slope, phases, steps):
    h = DURATION / steps
    for _ in range(steps):
        a = slope(0, phases)
        b = slope(0, phases + h / 2 * a)
        c = slope(0, phases + h / 2 * b)
        d = slope(0, phases + h * c)
        phases = phases + h / 6 * (a + 2 * (b + c) + d)
    return phases


def _tolerances(tolerance):
    # A relative tolerance would loosen as the phases grow.
    return {"atol": tolerance, "rtol": 1e-13}


def scipy_rk4(matrix, frequencies, start, steps):
    return lambda couplings: [_rk4(_velocity(matrix, frequencies, k), start, steps) for k in couplings]


def scipy_rk4_batched(matrix, frequencies, start, steps):
    single, column = matrix.astype(np.float32), frequencies.astype(np.float32)[:, None]

    def solve(couplings):
        phases = np.tile(start.astype(np.float32)[:, None], len(couplings))
        return _rk4(_velocity(single, column, couplings.astype(np.float32)), phases, steps).T

    return solve


def scipy_ivp(matrix, frequencies, start, method, tolerance):
    def solve(k):
        slope = _velocity(matrix, frequencies, k)
        return solve_ivp(slope, (0, DURATION), start, method=method, **_tolerances(tolerance)).y[:, -1]

    return lambda couplings: [solve(k) for k in couplings]


def jitcode(matrix, frequencies, start):
    """Compiles once, with one sine and cosine a node. Returns a solver like the others."""
    import symengine
    from jitcode import jitcode, y

    nodes, k = range(len(start)), symengine.Symbol("k")
    sines, cosines = ([symengine.Symbol(f"{name}{n}") for n in nodes] for name in "sc")
    helpers = [(sines[n], symengine.sin(y(n))) for n in nodes] + [
        (cosines[n], symengine.cos(y(n))) for n in nodes
    ]

    def field(waves, n):
        row = slice(*matrix.indptr[n : n + 2])
        terms = zip(matrix.data[row].tolist(), matrix.indices[row], strict=True)
        return symengine.Add(*(waves[m] if weight == 1 else weight * waves[m] for weight, m in terms))

    def slopes():
        for n in nodes:
            yield frequencies[n] + k * (cosines[n] * field(sines, n) - sines[n] * field(cosines, n))

    sys.setrecursionlimit(10 * len(helpers))  # It sorts them recursively.
    system = jitcode(slopes, helpers=helpers, n=len(start), control_pars=[k], verbose=False)
    system.generate_f_C(simplify=False, do_cse=False, chunk_size=30)
    # Otherwise setuptools would try to build the project around it.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        system.compile_C()

    def solver(_matrix, _frequencies, _start, method, tolerance):
        def solve(coupling):
            system.set_integrator(method, **_tolerances(tolerance))
            system.set_parameters(coupling)
            system.set_initial_value(start, 0.0)
            return system.integrate(DURATION).copy()

        return lambda couplings: [solve(coupling) for coupling in couplings]

    return solver


def graph_tool(matrix, frequencies, start, method, tolerance):
    import graph_tool as gt
    from graph_tool.dynamics import KuramotoState

    edges, graph = matrix.tocoo(), gt.Graph(directed=True)
    graph.add_vertex(len(start))
    graph.add_edge_list(np.column_stack([edges.col, edges.row]))

    def solve(k):
        weights = graph.new_ep("double")
        weights.a = k * edges.data
        state = KuramotoState(graph, omega=graph.new_vp("double", frequencies), w=weights)

        # The state's own `solve` hands SciPy arrays that it then overwrites, and misses the accuracy.
        def slope(_, phases):
            state.get_state().a = phases
            return np.array(state.get_diff(0))

        return solve_ivp(slope, (0, DURATION), start, method=method, **_tolerances(tolerance)).y[:, -1]

    return lambda couplings: [solve(k) for k in couplings]


def oscillatools(matrix, frequencies, start, steps):
    from oscillatools.accel.sparse_kuramoto import sparse_kuramoto_rk4_trajectory as trajectory

    return lambda couplings: [
        trajectory(start, frequencies, k * matrix, DURATION / steps, steps)[-1] for k in couplings
    ]


def kuramoto(matrix, frequencies, start):
    from kuramoto import Kuramoto

    # It takes rows as sources and divides by the number of inputs. It has no setting for accuracy.
    adjacency = matrix.toarray().T * np.diff(matrix.indptr)
    return lambda couplings: [
        Kuramoto(k, dt=1, T=DURATION, natfreqs=frequencies).run(adjacency, start)[:, -1] for k in couplings
    ]


if __name__ == "__main__":
    folder, name, setting, chosen = sys.argv[1], sys.argv[2], *map(json.loads, sys.argv[3:])
    given = np.load(f"{folder}/problem.npz")
    problem = (
        sparse.csr_matrix((given["data"], given["indices"], given["indptr"])),
        given["frequencies"],
        given["start"],
    )
    solver = globals()[name](*problem, *setting)
    started = time.perf_counter()
    final = solver(np.array(chosen))
    np.savez(f"{folder}/answer.npz", seconds=time.perf_counter() - started, phases=final)
