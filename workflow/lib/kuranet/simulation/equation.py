"""A model as the steppers see it: sums over edges and a rule for each node, with no trace of its terms."""

from functools import cache, cached_property, partial

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from kuranet.compute.edges.layout import PANEL
from kuranet.compute.simd import aligned
from kuranet.errors import InputError
from kuranet.model import Model
from kuranet.network import Network
from kuranet.simulation.rules.kernel import WIDTH, Rules
from kuranet.simulation.rules.probe import Probe, Scales
from kuranet.simulation.rules.program import Program
from kuranet.terms.rule import Floats
from kuranet.terms.term import Numbers

# The fewest steps in a run of a rule that reads the time.
TIMED_STEPS = 4096


class Equation:
    """Each variable moves at its ``free_rates`` plus a pull, and each node's ``kicked`` row diffuses.

    That ``noise`` is D/γ², by which the phase diffuses too, once its time of ``coasting`` has passed.

    The phases are θ − ``centre`` · t, which turn slowly even where all frequencies are large. If the
    equation is ``plain``, the pull is k Im(Z e^{-iθ}). Otherwise a rule gives it, which is tried at once at
    the ``couplings``. ``rules.kernel`` explains the ``stride`` rows of a node.
    """

    def __init__(self, model: Model, couplings: Floats) -> None:
        self.network, self.centre, self.plain = (
            model.network,
            float(np.median(model.free_rates)),
            not model.rules,
        )
        self.detunings: Floats = model.free_rates - self.centre
        self.damping, self.coasting = model.damping, model.inertia / model.damping
        self.noise = model.phase_diffusion
        self.states: tuple[str, ...] = ()
        self.harmonics, self._timed, self._start, driven = 1, False, self.detunings, np.zeros(1, int)
        if not self.plain:
            assert model.frequencies is not None
            self._program = program = Program(model.rules, model.frequencies)
            self._probe = Probe(program, self.inputs, self.centre)
            self.states, self.harmonics, self._timed = program.states, program.harmonics, program.timed
            self._start, driven = program.response.start - self.centre, program.driven
            zeros = np.zeros((len(self.states), len(self.detunings)))
            self._at_start = cache(partial(self._probe.scales, states=zeros, time=0.0))
            for coupling in {couplings.min(), couplings.max()}:
                self._probe.check(coupling)
        # A power of two, so that no node lies in two panels.
        self.stride = 1 << max(self.harmonics - 1, len(self.states)).bit_length()
        self.rows = self.stride * self.network.nodes
        self.free_rates = np.zeros(self.rows)
        self.free_rates[:: self.stride] = self._start
        # A slice is the quicker, where it serves.
        self.kicked = (
            np.arange(0, self.rows, self.stride) + driven if driven.any() else slice(None, None, self.stride)
        )
        # The last state is a momentum if any node coasts. The others are the user's.
        self.named = self.states[: len(self.states) - bool(self.coasting.any())]

    @property
    def on_grid(self) -> bool:
        """Whether it needs fixed steps."""
        return bool(np.any(self.noise) or self.network.delayed)

    @cached_property
    def roughness(self) -> Numbers:
        """The rate at which noise moves each phase by a radian. Inertia holds that to its thermal rates."""
        if not self.coasting.any():
            return self.noise
        return self.noise / np.maximum(np.sqrt(self.noise * self.coasting) / 2, 1)

    @cached_property
    def inputs(self) -> Floats:
        """Σ_m |A_nm|."""
        return abs(self.network.matrix).sum(axis=1)

    @cached_property
    def signals(self) -> Network:
        """The edges between rows: a copy of the network for each harmonic."""
        if self.stride == 1:
            return self.network
        matrix, delays = self.network.matrix, self.network.delays
        numbered = sparse.csr_array(
            (np.arange(1, matrix.nnz + 1), matrix.indices, matrix.indptr), matrix.shape
        )
        used = sparse.csr_array(np.diag(np.arange(self.stride) < self.harmonics))
        copies = sparse.kron(numbered, used, format="csr").sorted_indices()

        def copied(values: sparse.csr_array) -> sparse.csr_array:
            return sparse.csr_array(
                (values.data[copies.data.astype(int) - 1], copies.indices, copies.indptr), copies.shape
            )

        return Network(copied(matrix), [""] * self.rows, delays=None if delays is None else copied(delays))

    def rules(self, couplings: Floats, scale: float) -> Rules | None:
        """For a kernel whose fields are in units of ``scale``, and which keeps its lanes' ``couplings``."""
        if self.plain:
            return None
        program, lanes = self._program, len(couplings)
        sizes = (program.address, self.stride, self.harmonics, program.variables, self.centre, scale)
        benches = aligned((-(-self.rows // PANEL), program.rows, WIDTH), float)
        return Rules(*sizes, program.numbers, couplings, aligned((self.rows, lanes), float), benches)

    def gain(self, coupling: float, scale: float) -> float:
        """The factor on a kernel's pulls. A rule's are complete."""
        return coupling * scale if self.plain else 1.0

    def scales(self, coupling: float, states: Floats | None = None, time: float = 0.0) -> Scales:
        """The time scales at a coupling, for these ``states`` at this time; by default at the start."""
        if self.plain:
            return Scales(coupling * self.inputs + np.abs(self.detunings), coupling * self.inputs, coupling)
        if states is None or not (self.states or self._timed):
            return self._at_start(coupling)
        return self._probe.scales(coupling, states, time)

    def longest_step(self, horizon: float) -> float:
        """In a run of this length, if it is known. No trial can find all that a rule does at some time."""
        return horizon / TIMED_STEPS if self._timed and horizon else np.inf

    def split(self, values: Floats) -> tuple[Floats, Floats]:
        """The values of all rows as those of the phases, and those of the states: (states, ..., nodes)."""
        by_node = values.reshape(*values.shape[:-1], -1, self.stride)
        return by_node[..., 0], by_node.transpose(-1, *range(values.ndim))[1 : 1 + len(self.states)]

    def velocities(self, pulls: Floats, states: Floats) -> Floats:
        """θ' in the frame, from the phases' pulls. A momentum has it exactly, and with all of its noise."""
        if self.coasting.any():
            pulls = np.divide(states[-1], self.coasting, out=pulls.copy(), where=self.coasting > 0)
        return self._start + pulls

    def fault(self, sizes: NDArray[np.floating], coupling: float, time: float) -> InputError:
        """For a run in which the row with the largest of these ``sizes`` has left all bounds."""
        node, variable = divmod(int(sizes.argmax()), self.stride)
        return InputError(
            f"{self._program.place}: by time {time:.4g} at coupling {coupling:g}, the rate of "
            f"{('phase', *self.states)[variable]} at node {self.network.labels[node]!r} is NaN, cannot be "
            "computed, or grows without bound"
        )
