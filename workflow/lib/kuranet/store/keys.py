"""Every declared setting by its key in the config, and the names that follow from a key."""

from kuranet.checks.settings import Setting
from kuranet.simulation.basins.settings import SETTINGS as OF_STABILITY
from kuranet.simulation.settings import SETTINGS
from kuranet.terms import SECTIONS


def dotted(section: str, key: str) -> str:
    """As in "noise.sigma", or "noise" for the section's own value."""
    return f"{section}.{key}".removesuffix(".")


TERM_KEYS = {
    dotted(name, key): one
    for name, term in SECTIONS.items()
    for key, one in term.settings.items()
    if one.flagged
}
SIMULATION_KEYS = {dotted("simulation", key): one for key, one in SETTINGS.items()}
STABILITY_KEYS = {dotted("stability", key): one for key, one in OF_STABILITY.items()}
# Of two keys with one flag, ``--sweep`` means the later.
KEYS: dict[str, Setting] = TERM_KEYS | STABILITY_KEYS | SIMULATION_KEYS


def column_of(key: str) -> str:
    """The name of any swept key in tables and paths."""
    return (key in KEYS and KEYS[key].column) or key.replace(".", "_")


def flag_of(key: str) -> str:
    """The flag of a declared key."""
    return "--" + column_of(key).removeprefix("simulation_").removeprefix("stability_").replace("_", "-")
