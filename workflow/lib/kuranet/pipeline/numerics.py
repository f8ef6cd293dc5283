"""The version of each stage's numerics, which says whether the results of other code are still right.

A version vouches only for the code whose checksum ``declared.json`` holds. scripts/declare_numerics.sh
writes that file once the code gives the stored sample's numbers, or a change below says why it does not.
Tables, figures and pages take seconds, so they have no version and follow their code's checksum.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from kuranet.pipeline.job import Job

DECLARED = Path(__file__).with_name("declared.json")


@dataclass(frozen=True)
class Change:
    """Why a stage's numbers moved, and which earlier results, by their stored parameters, are wrong now."""

    reason: str
    touches: Callable[[Job], bool] = lambda parameters: True


_GAINED = Change("those of kuranet 0.1 lack measures that have been added")
_KEPT = Change("those of kuranet 0.1 are still right", lambda parameters: False)
_MEASURES = Change(
    "omega, the locked share and the measures of R have been corrected, and unstable starts are now left",
    # kuranet 0.1 had neither these measures nor the shortcuts, and no setting for the start.
    lambda parameters: "start" in parameters["settings"],
)
_SETTLED = Change("recordings now show the settled state, and their phase locking comes from every step")
_BRIDGED = Change("the noise between two steps is now drawn otherwise")
_LONG = Change("those without long steps are still right", lambda parameters: False)
_LOCKING = Change(
    "full locking is now also found where phase lags meet very uneven inputs",
    lambda parameters: bool(parameters.get("full_locking")),
)
# By script, what led to each version. kuranet 0.1 is version 0.
CHANGES = {
    "generate_network": {1: _KEPT},
    "read_network": {1: _KEPT},
    "simulate": {1: _KEPT, 2: _MEASURES, 3: _LONG},
    "record": {1: _KEPT, 2: _SETTLED, 3: _BRIDGED},
    "solve_theory": {1: _GAINED},
    "solve_pairs": {1: _KEPT},
    "describe_network": {1: _GAINED, 2: _LOCKING},
    "compute_spectrum": {1: _GAINED},
    "rank_parts": {1: _KEPT},
    "find_locked_state": {1: _KEPT},
    "run_trials": {1: _KEPT},
    "fit_subject": {1: _KEPT},
}
# kuranet 0.2.0 is version 1, but its results hold only these checksums of its code.
_RELEASED = (
    *("bf07645261ab4bd4", "ea42add521f8154c", "2a38dd69ce4855aa", "a0823d86e65aadf3"),
    *("143d8689abb6474c", "9cf9d59a799ad286", "27acc218ecb00fe8", "6b9ae7e0b7e529fe"),
)


@cache
def version_of(script: str, code: str) -> int | None:
    """The version of the code with this checksum, or None if it has been edited since it was declared."""
    if json.loads(DECLARED.read_text(encoding="utf-8")).get(script) == code:
        return max(CHANGES[script])
    return 1 if code in _RELEASED else None


def objection(script: str, stored: Job, code: str, *, marked: bool = True) -> str | None:
    """Why a result with the ``stored`` parameters is not what this ``code`` gives; or None if it is."""
    if (present := version_of(script, code)) is None:
        return (
            "their code has been edited; if that moved no number, scripts/declare_numerics.sh lets them stay"
        )
    if (version := (stored.get("numerics") or version_of(script, stored["code"])) if marked else 0) is None:
        return "they were made by edited code"
    if version > present:
        return "they were made by a later kuranet, whose numerics differ"
    later = (change for number, change in CHANGES[script].items() if number > version)
    return "; ".join(change.reason for change in later if change.touches(stored)) or None
