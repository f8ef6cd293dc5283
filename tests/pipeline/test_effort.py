"""The steps that a cluster's time limit rests on, beside those that real runs take."""

from dataclasses import asdict

import numpy as np
import pytest
import yaml

from kuranet import simulate
from kuranet.pipeline.config import merge
from kuranet.pipeline.importing import load_input
from kuranet.pipeline.plan import Plan
from kuranet.pipeline.realization import find_onset
from project import ROOT

PAPER = yaml.safe_load((ROOT / "config" / "config.yaml").read_text()) | {"studies": {}, "run": ["it"]}
BASE = """
network: {family: regular, nodes: 60, degree: 20}
couplings: {values: [0.5, 3, 30]}
simulation: {transient: 5, duration: 40}
"""


@pytest.mark.filterwarnings("ignore:.*inertia")
@pytest.mark.parametrize(
    "overlay",
    [
        "{}",
        "noise: 2",
        "{noise: 0.1, simulation: {step: 0.002, refinement: 2}}",
        "{noise: 0.1, simulation: {tolerance: 1.0e-8}}",
        "{noise: 0.1, signs: {positive: 0.6}, frequencies: {distribution: gaussian, width: 3}}",
        "{noise: 0.1, frequencies: {distribution: lorentzian}}",
        "{noise: 0.1, network: {family: scale_free, nodes: 200, exponent: 2.5, minimum_degree: 3}}",
        # Long steps may fail, so the estimate is for the short ones.
        "{delays: {value: 0.01}, normalize: mean, couplings: {unit: absolute}, simulation: {shortcuts: no}}",
        "{network: {file: brain.csv}, frequencies: {file: rates.csv, hertz: true}, noise: 1}",
        "{damping: 0.1, noise: 0.1}",
        "inertia: 0.01",
        "{inertia: 1.0e-9, noise: 0.1}",
        "{inertia: 1, damping: 0.02, frequencies: {width: 0.02}}",
        "{inertia: 1, damping: 0.1, noise: 0.01}",
        "{inertia: 0.2, damping: 0.02, noise: 1.0e-6, lags: {mean: 0.5}, network: {nodes: 21}}",
        "{inertia: 20, noise: 0.1, couplings: {values: [1]}, simulation: {transient: null, duration: null}}",
        "{network: {file: brain.csv}, frequencies: {file: rates.csv, hertz: true}, inertia: 1, damping: 0.2}",
    ],
)
def test_the_estimate_is_enough_and_of_the_right_order(overlay, inputs, monkeypatch, tmp_path):
    monkeypatch.chdir(inputs / "format1_delayed")
    monkeypatch.setattr("kuranet.pipeline.importing.CACHE", tmp_path)
    example = merge(yaml.safe_load(BASE), yaml.safe_load(overlay))
    plan = Plan(merge(PAPER, {"examples": {"it": example}}), ROOT / "scripts")
    model, settings = load_input(plan.source("it"), "it", 0).model, plan.settings("it")
    unit = find_onset(model)[0] if settings.couplings.unit == "critical" else 1
    couplings = np.multiply(settings.couplings.values, unit)
    terms = {"noise": model.noise, "inertia": model.inertia, "damping": model.damping}
    taken = simulate(model.network, model.frequencies, couplings, **terms, **asdict(settings.simulation))
    assert 0.99 <= plan.steps("it", "simulation").sum() / taken["steps"].sum() < 20
