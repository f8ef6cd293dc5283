"""The compiled product and sines, beside NumPy's."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from kuranet.compute.edges.product import Product
from kuranet.compute.waves import cosines_and_sines
from reference import WEIGHTS, random_matrix


@given(
    st.integers(0, 999),
    st.sampled_from([2, 7, 530]),
    st.sampled_from(list(WEIGHTS)),
    st.integers(1, 11),
    st.booleans(),
)
def test_the_product(seed, nodes, kind, count, turning):
    rng = np.random.default_rng(seed)
    matrix, rows = 3 * random_matrix(rng, nodes, 0.3, kind), rng.normal(size=(count, nodes))
    rows = rows * np.exp(1j * rows) if turning else rows
    np.testing.assert_allclose(Product(sparse.csr_array(matrix))(rows), rows @ matrix.T, atol=1e-11)


@given(st.lists(st.integers(1, 9), min_size=1, max_size=3), st.sampled_from([1, 1e4]))
def test_cosines_and_sines(shape, size):
    phases = np.random.default_rng(0).uniform(-size, size, shape)
    np.testing.assert_allclose(
        cosines_and_sines(phases), [np.cos(phases), np.sin(phases)], atol=1e-15 * size, rtol=0
    )
