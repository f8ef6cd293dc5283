"""The largest counts and sizes that are accepted. They lie far above real work, so only a slip meets one."""

from kuranet.errors import InputError

# An example's realizations times the values of its sweeps. Snakemake plans each in some 60 ms.
REALIZATIONS = 100_000
COUPLINGS = 1_000_000
NODES, EDGES = 100_000_000, 2_000_000_000
# Of one coupling. Even the smallest network would take days.
STEPS = 10**12
RECORDED_VALUES = 200_000_000
# Of each node, and the steps of one, which would then take hours.
TRIALS, TRIAL_STEPS = 1_000_000, 10**10
REFINEMENT = 1024
PIXELS = 10_000
# The nodes times the steps that the longest delay lasts.
HISTORY = 10**11
CORES = 100_000
# Delays of fewer or more cycles than these are more likely a slip by a factor of 1000.
FEW_CYCLES, MANY_CYCLES = 0.001, 20
# Of the pair theory. This one real work does meet, as its time grows as N³.
PAIR_NODES = 500


def require_at_most(what: str, count: float, limit: int) -> None:
    """Refuse a count, before any of the work or the memory that it stands for."""
    if not count <= limit:
        shown = f"{count:,.0f}" if count < 1e15 else "over 1e15"
        raise InputError(f"{what} would be {shown}, and the limit is {limit:,}")
