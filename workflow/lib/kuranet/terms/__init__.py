"""The terms of the model beyond Eq. (1), one a file. ``term.Term`` shows what a term provides."""

from kuranet.terms.delays import Delays
from kuranet.terms.dynamics import Dynamics
from kuranet.terms.forcing import Forcing
from kuranet.terms.harmonics import Harmonics
from kuranet.terms.inertia import Damping, Inertia
from kuranet.terms.noise import Noise
from kuranet.terms.term import Section, Term

# By the keyword of ``simulate``, which is also the config's key.
TERMS: dict[str, type[Term]] = {
    term.name: term for term in (Noise, Harmonics, Forcing, Dynamics, Inertia, Damping)
}
# Delays are set in the same way, but the network carries them.
SECTIONS: dict[str, type[Section]] = {**TERMS, Delays.name: Delays}
RUN_CODE = [name for name, term in TERMS.items() if term.runs_code]
