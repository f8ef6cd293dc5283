import pytest

from kuranet import InputError, read_network


@pytest.fixture
def saved(tmp_path):
    """Saves text or bytes under a name that says nothing of the format."""

    def save(content, name="network.dat"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture(scope="session")
def edges_of():
    """A network as {(source, target): weight}."""

    def edges(network):
        entries = network.matrix.tocoo()
        triples = zip(entries.col, entries.row, entries.data.tolist(), strict=True)
        return {(network.labels[m], network.labels[n]): weight for m, n, weight in triples}

    return edges


@pytest.fixture
def read(saved, edges_of):
    """The edges in a file, or in some content."""

    def edges(content, **options):
        path = saved(content) if isinstance(content, str | bytes) else content
        return edges_of(read_network(path, **options))

    return edges


@pytest.fixture
def refusal(saved):
    """The message with which a file is refused, which must start with the file's name."""

    def message(content, **options):
        path = saved(content) if isinstance(content, str | bytes) else content
        with pytest.raises(InputError) as caught:
            read_network(path, **options)
        assert str(caught.value).startswith(f"{path}: ")
        return str(caught.value).removeprefix(f"{path}: ")

    return message
