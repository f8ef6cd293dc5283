"""Threads, memory and time of each job, from the size of its problem. docs/cluster.md has the check."""

from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from math import ceil

from kuranet.checks.limits import PAIR_NODES
from kuranet.errors import InputError
from kuranet.fitting.settings import FitSettings
from kuranet.network import Network
from kuranet.pipeline.importing import read_entry
from kuranet.pipeline.plan import Plan
from kuranet.simulation.basins.settings import BLOCK
from kuranet.simulation.settings import most_samples

# Below this many edges a thread, threads spend their time waiting for each other.
EDGES_PER_THREAD = 2_000_000
MOST_THREADS = 16
# Python with its libraries; the simulator also loads a compiler, and may have to run it.
BASE_MB = {"simulation": 700, "recording": 700, "trials": 700, "theory": 700, "pair": 700, "other": 500}
BASE_MINUTES = 3


def threads(plan: Plan, example: str) -> int:
    """Threads of a simulation. Snakemake lowers this to the cores that it is given."""
    return min(1 + int(plan.survey(example).edges // EDGES_PER_THREAD), MOST_THREADS)


def pair_seconds(nodes: int, noisy: bool, delayed: bool = False) -> float:
    """The usual time of the pair theory at one coupling. Noise saves most of Newton's steps."""
    size = nodes / 100
    seconds = float(0.005 + 0.055 * size**2.7 if noisy else 0.02 + 0.28 * size**4.2)
    return 4 * seconds if delayed else seconds  # on a brain at 40 Hz, as the delays near a period


def fit_threads(plan: Plan) -> int:
    """A cohort's subjects run side by side, and a lone one shares out its points."""
    return 8 if len(plan.subjects) == 1 else 1


def fit_seconds(network: Network, settings: FitSettings, *, simulated: bool) -> float:
    """Of one core. Unless it is ``simulated`` throughout, the theory is taken to serve wherever it can."""
    usual, nodes, fast = settings.usual, network.nodes, settings.model == "fast"
    totals = [k * network.total_weight / nodes for k in settings.couplings or ()]
    count, strongest = len(totals) or usual.total_couplings[2], max(totals or usual.total_couplings[1:2])
    rows = len(settings.noises or range(usual.noises[2]))
    rows *= len(settings.mean_delays or (usual.mean_delays if network.lengths is not None else [0]))
    # Eight runs side by side at the strongest coupling. The weaker ones take fewer steps.
    steps = sum(settings.times) * max(7 * strongest, 1200 if fast else 2) * settings.refinement
    once = steps * (2.5e-9 * network.edges + 8e-8 * nodes)
    simulated |= fast or settings.band_pass or settings.search == "simulation" or nodes > PAIR_NODES
    row = once * max(count / 14, 1) if simulated else count * pair_seconds(nodes, noisy=True) / 3
    # The slow model's map is made again for the test, and without the wiring.
    return (1 if fast else 3) * rows * row + (usual.candidates + settings.runs / 8) * once


def fit_needs(plan: Plan, subject: str, attempt: int) -> tuple[int, int]:
    """Megabytes and minutes. A subject whose network cannot be read fails at once."""
    size = seconds = 0.0
    with suppress(InputError, KeyError):
        network = _network_of(plan, subject)
        seconds = 2 * fit_seconds(network, plan.config.fit, simulated=True)
        # The windows of the dynamics, and the matrices of a row of points on each thread.
        size = network.nodes**2 * (3000 + 1000 * fit_threads(plan) + 16 * plan.config.fit.runs)
    return _rounded(BASE_MB["simulation"], size, seconds, attempt)


@lru_cache(1)
def _network_of(plan: Plan, subject: str) -> Network:
    return read_entry(plan.subject(subject))


def needs(plan: Plan, stage: str, examples: Iterable[str], attempt: int) -> tuple[int, int]:
    """Megabytes and minutes for a stage that works on these examples or variants. Each retry doubles both."""
    size = seconds = 0.0
    for name in examples:
        more_size, more_seconds = _work(plan, stage, name)
        size, seconds = size + more_size, seconds + more_seconds
    return _rounded(BASE_MB.get(stage, BASE_MB["other"]), size, seconds, attempt)


def _rounded(base: int, size: float, seconds: float, attempt: int) -> tuple[int, int]:
    factor = 2 ** (attempt - 1)
    return ceil(base + size / 1e6) * factor, ceil(BASE_MINUTES + seconds / 60) * factor


def _work(plan: Plan, stage: str, name: str) -> tuple[float, float]:
    """Bytes and seconds on a slow core."""
    example, found = plan.settings(name), plan.survey(name)
    nodes, couplings = found.nodes, len(example.couplings.values)
    edges = found.edges * (2 if found.traits.lagged else 1)
    # Beyond the processor's caches, each edge costs a trip to memory.
    visits = (edges + 20 * nodes) * (1 if nodes < 50_000 else 8)
    states = couplings * nodes * (100 if example.node_table else 40)
    # A step sums over the edges six times, or with noise or delays once, at eight times the cost if delayed.
    fixed = found.on_grid
    step = 3e-6 + 2e-9 * (visits * (8 if found.traits.delayed else 1) + 40 * nodes if fixed else 6 * visits)
    # A further term may add sums over the edges, and a rule for each node.
    step *= 4 if found.traits.further else 1
    # Delays keep the recent past of every node.
    past = 100_000 * nodes + 40 * edges if found.traits.delayed else 0
    match stage:
        case "network":
            return 200 * edges + 1000 * nodes, 4e-6 * visits
        case "simulation":
            steps, settings = plan.steps(name, stage), example.simulation
            # Eight couplings run side by side, with fixed steps only if those are alike, which may double it.
            total = (
                (1 + fixed) * steps[::-8].sum()
                if settings.protocol == "independent"
                else steps[-1] * couplings * (2 if settings.protocol == "hysteresis" else 1)
            )
            pairs = nodes**2 if example.connectivity else 0
            size = 60 * edges + 2500 * nodes + states + 24 * couplings * pairs + past
            return size, total * (step + 4e-9 * pairs) * (3 if settings.check_step else 1)
        case "recording":
            assert example.record
            kept = min(example.record.nodes, nodes)
            steps, samples = plan.steps(name, stage), example.record.samples or most_samples(kept)
            # A continuation passes through the sweep first, and all is repeated if more samples are needed.
            if example.simulation.protocol != "independent":
                steps = steps + plan.steps(name, "simulation")[-1] * couplings
            seconds = 2 * (steps * (step + 4e-9 * kept**2) + samples * (step + 1e-3)).sum()
            return 60 * edges + 2500 * nodes + 80 * kept * (samples + kept) * len(steps) + past, seconds
        case "theory":
            return 100 * edges + 2500 * nodes + states + min(
                1500 * nodes * couplings, 1e9
            ), 6e-6 * visits * couplings
        case "pair":
            count = max(couplings, len(example.record.couplings) if example.record else 0)
            usual = pair_seconds(nodes, noisy=False, delayed=found.traits.delayed)
            # A solve that stalls takes some five times the usual steps.
            return nodes**2 * (1000 + 120 * count), 10 * count * usual
        case "trials" | "kicks":
            assert example.stability
            study = example.stability
            kicked = len(study.nodes or ()) or nodes
            if stage == "kicks":
                rows = kicked * study.trials * example.realizations * len(plan.variants[name])
                return 400 * rows, 2e-6 * rows
            # As if every trial ran to its end, and sixteen cost as much as one.
            passes = ceil(BLOCK * kicked / 16)
            return 200 * edges + 2500 * nodes, 1e-9 * passes * found.scales.trial_stages(study) * visits
        case "spectrum":
            return 50 * edges + 50 * nodes**2, 4e-9 * nodes**3
        case "nodes":
            return 4 * states, 1e-7 * states * example.realizations
        case _:
            files = example.realizations * len(plan.methods(name)) * len(plan.variants[name])
            return files * (20_000 + 1000 * couplings), 0.02 * files
