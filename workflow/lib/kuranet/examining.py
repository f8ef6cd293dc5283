"""A network's inspection where its frequencies may have no distribution."""

from dataclasses import replace

from kuranet.diagnostics import Inspection, inspect_network
from kuranet.distributions import Distribution
from kuranet.frequency_source import EQUAL_FREQUENCIES
from kuranet.network import Network


def examine(network: Network, distribution: Distribution | None) -> Inspection:
    """``inspect_network``, except that None means equal frequencies and not the paper's parabola."""
    found = inspect_network(network, distribution)
    if distribution is not None:
        return found
    return replace(
        found,
        critical_coupling=None,
        reference_coupling=None,
        mean_field_coupling=None,
        no_onset=EQUAL_FREQUENCIES,
        warnings=[f"{EQUAL_FREQUENCIES.capitalize()}.", *found.warnings],
    )
