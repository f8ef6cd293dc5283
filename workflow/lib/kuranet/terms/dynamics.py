"""The user's own rule for a node, from Python or from a file."""

import hashlib
import keyword
import math
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import chdir
from dataclasses import dataclass, field, replace
from inspect import isfunction
from pathlib import Path
from types import ModuleType
from typing import Any, ClassVar

from kuranet.checks.arguments import require_whole
from kuranet.checks.settings import Setting
from kuranet.errors import InputError, failure_in
from kuranet.network import Network
from kuranet.node_values import NodeValues, node_numbers
from kuranet.terms.rule import ATTRIBUTES, MOST_HARMONICS, MOST_STATES, Rule
from kuranet.terms.term import Amount, Term

_OF_THE_FILE = ("file", "name", "sha256")


@dataclass(eq=False)
class Dynamics(Term):
    """Your own rule for a node, in place of ω_n plus the pull of its inputs. Noise and forcing add to it.

    Parameters
    ----------
    function : function
        Takes a node, and returns the rate of its phase and then of each state. With no states it returns
        one number. The node has ``frequency``, ``coupling``, ``time``, ``phase`` (θ, not wrapped), ``wave``
        (e^{iθ}), ``fields``, and the states and parameters by name. The function is compiled by numba, so
        it may use arithmetic, ``if``, loops, ``math``, ``cmath``, NumPy and other such functions of yours.
    states : sequence of str
        The names of the node's further variables, which start at 0.
    harmonics : int
        How many fields it reads: ``fields[h - 1]`` is Z_h = Σ_m A_nm e^{ihθ_m(t − τ_nm)}.
    parameters : dict
        By name, one real number for all nodes or one for each.

    Examples
    --------
    >>> from kuranet import simulate
    >>> def lagging(node):
    ...     pull = node.fields[0] * node.wave.conjugate() * complex(math.cos(node.lag), -math.sin(node.lag))
    ...     return node.frequency + node.coupling * pull.imag
    >>> pair = Network.from_matrix([[0, 1], [1, 0]], rows="targets")
    >>> rule = Dynamics(lagging, parameters={"lag": math.pi / 6})
    >>> simulate(pair, [2, 2], [1], dynamics=rule).omega.round(3).tolist()
    [1.5]
    """

    function: Callable[[Any], Any]
    states: Sequence[str] = ()
    harmonics: int = 1
    parameters: Mapping[str, NodeValues] = field(default_factory=dict)

    name, title, replaces_pull, runs_code = "dynamics", "a rule of your own", True, True
    settings: ClassVar = {
        "file": Setting(
            "Your own rule for a node: a Dynamics or a function in this file, which is run as code.",
            Path,
            column="dynamics",
            metavar="FILE.py:NAME",
        ),
        "name": Setting("Its name in the file.", str, flagged=False),
        "*": Setting("A parameter of the rule.", low=-math.inf, flagged=False),
    }

    def __post_init__(self) -> None:
        self.function = getattr(self.function, "py_func", self.function)  # in case numba has it already
        if not isfunction(self.function):
            raise InputError(f"a rule must be a plain Python function of one node, not {self.function!r}")
        if not isinstance(self.states, list | tuple) or len(self.states) >= MOST_STATES:
            raise InputError(f"states must list fewer than {MOST_STATES} names, not {self.states!r}")
        if not isinstance(self.parameters, Mapping):
            raise InputError(f"parameters must map names to values, not {self.parameters!r}")
        require_whole("harmonics", self.harmonics, 1, MOST_HARMONICS)
        names = [*ATTRIBUTES, *self.states, *self.parameters]
        for name in names:
            if (
                not isinstance(name, str)
                or not name.isidentifier()
                or keyword.iskeyword(name)
                or name[0] == "_"
            ):
                raise InputError(f"a state or parameter is read as node.NAME, so it cannot be named {name!r}")
            if names.count(name) > 1:
                raise InputError(f"a node already has {name!r}; give the state or parameter another name")

    @classmethod
    def checked(cls, entry: Any) -> Any:
        if not entry.keys() >= {"file", "name"}:
            raise InputError("a rule needs its file and its name there, as in --dynamics FILE.py:NAME")
        return entry

    @classmethod
    def sentence(cls, entry: Any, amount: Amount) -> str:
        changed = "".join(f" Its {key} is {amount(key)}." for key in entry if key not in _OF_THE_FILE)
        rule = f"{Path(entry['file']).name}:{entry['name']}"
        return f"In place of ω_n and the sum of sines, each node follows {rule}.{changed}"

    @classmethod
    def argument(cls, request: Any, hertz: bool) -> Any:
        """Run the file. Only a request that the config has made may come here, and never a stored one."""
        path, name = str(Path(request["file"]).absolute()), request["name"]
        found = vars(_run(path, request.get("sha256")))
        if name not in found:
            rules = ", ".join(key for key, value in found.items() if isinstance(value, cls)) or "none"
            raise InputError(f"{path} defines no {name!r}; its Dynamics are: {rules}")
        rule = found[name] if isinstance(found[name], cls) else cls(found[name])
        changed = {key: value for key, value in request.items() if key not in _OF_THE_FILE}
        if unknown := changed.keys() - rule.parameters.keys():
            known = ", ".join(rule.parameters) or "none"
            raise InputError(f"{Path(path).name}:{name} has no parameter {min(unknown)!r}; it has {known}")
        return replace(rule, parameters={**rule.parameters, **changed})

    @classmethod
    def of(cls, given: Any, network: Network) -> "Dynamics":
        rule = given if isinstance(given, cls) else cls(given)
        values = {
            name: node_numbers(network, one, f"the parameter {name}") for name, one in rule.parameters.items()
        }
        return replace(rule, parameters=values)

    @property
    def rule(self) -> Rule:
        return Rule(self.function, self.parameters, self.harmonics, tuple(self.states))


def _run(path: str, checksum: str | None) -> ModuleType:
    try:
        source = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if checksum not in (None, hashlib.sha256(source).hexdigest()):
        raise InputError(f"{path} changed during the run; run the same command again")
    # Not an import, whose cached bytecode can outlive a quick edit.
    module = sys.modules["kuranet_rule"] = ModuleType("kuranet_rule")
    module.__file__ = path
    try:
        # Jobs run in another folder than the command, and the file's own paths must mean the same in both.
        with chdir(Path(path).parent):
            exec(compile(source, path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(failure_in(path, error)) from None
    return module
