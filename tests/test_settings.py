"""A setting is declared once, and all that shows it agrees with the declaration."""

import inspect
import re

import pytest
from typer.main import get_command

import kuranet
from kuranet.cli.commands import app
from kuranet.simulation.settings import SETTINGS
from kuranet.store.keys import KEYS, SIMULATION_KEYS, STABILITY_KEYS, TERM_KEYS, column_of, flag_of
from kuranet.terms import TERMS
from project import ROOT


@pytest.mark.parametrize("name", SETTINGS)
def test_simulate_has_each_setting_with_its_default_and_meaning(name):
    for function in (kuranet.simulate, kuranet.simulate_curve):
        assert inspect.signature(function).parameters[name].default == SETTINGS[name].default
    assert SETTINGS[name].help in " ".join(kuranet.simulate.__doc__.split())


@pytest.mark.parametrize("function", ["simulate", "simulate_curve", "record", "integrate", "predict"])
def test_every_term_is_a_keyword(function):
    assert TERMS.keys() <= inspect.signature(getattr(kuranet, function)).parameters.keys()


@pytest.mark.parametrize("key", KEYS)
def test_each_key_has_a_flag_and_is_in_the_manual(key):
    command = get_command(app).commands["stability" if key in STABILITY_KEYS else "analyze"]
    flags = {flag: option for option in command.params for flag in option.opts}
    assert flags[flag_of(key)].help.startswith(KEYS[key].help)
    manual = (ROOT / "config" / "README.md").read_text()
    assert re.search(rf"`[\w.{{]*\b{key.rpartition('.')[2]}\b", manual)


def test_no_two_keys_share_a_column_or_within_a_command_a_flag():
    assert len({*map(column_of, KEYS)}) == len(KEYS)
    for keys in (TERM_KEYS | SIMULATION_KEYS, TERM_KEYS | STABILITY_KEYS):
        assert len({*map(flag_of, keys)}) == len(keys)


@pytest.mark.parametrize("key", STABILITY_KEYS)
def test_basin_stability_has_each_setting_with_its_default(key):
    parameter = inspect.signature(kuranet.basin_stability).parameters[key.partition(".")[2]]
    assert parameter.default == (parameter.empty if key.endswith("coupling") else KEYS[key].default)
