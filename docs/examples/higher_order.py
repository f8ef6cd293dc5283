"""Oscillators that pull in pairs and in triples. Run this file to write a network and its frequencies."""

import numpy as np

import kuranet


def pairs_and_triples(node):
    first, second = node.fields
    back = node.wave.conjugate()
    pairs, triples = (first * back).imag, (second * first.conjugate() * back).imag
    return node.frequency + node.coupling * pairs + node.triple * triples


rule = kuranet.Dynamics(pairs_and_triples, harmonics=2, parameters={"triple": 6.0})

if __name__ == "__main__":
    nodes = 400
    np.save("all.npy", np.full((nodes, nodes), 1 / nodes))
    # Even quantiles of the unit Lorentzian, since a random draw this small would move R by several percent.
    np.save("frequencies.npy", np.tan(np.pi * ((np.arange(nodes) + 0.5) / nodes - 0.5)))
