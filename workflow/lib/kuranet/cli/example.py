"""``kuranet example``: a network file, and a scan, to try the other commands on."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from kuranet.errors import InputError


def example(
    file: Annotated[Path, Argument(metavar="FILE", help="The edge list to write.")],
    seed: Annotated[int, Option(min=0, help="Decides the network and the scan.")] = 0,
    bold: Annotated[
        Path | None, Option(metavar="FILE", help="Also write a resting scan of it, as CSV.")
    ] = None,
) -> None:
    """Write a made-up brain network of 90 regions, with lengths in mm."""
    from kuranet.generators import example_network

    if bold and bold.resolve() == file.resolve():
        raise InputError("the network and its scan need a file each")
    network = example_network(seed)
    assert network.lengths is not None
    edges, names = network.lengths.T.tocsr().tocoo(), network.labels
    rows = zip(edges.row, edges.col, edges.data, strict=True)
    text = "source,target,length\n" + "".join(f"{names[a]},{names[b]},{mm:.1f}\n" for a, b, mm in rows)
    files = {file: (text, f"{network.nodes} nodes and {network.edges} directed edges")}
    if bold:
        from kuranet.fitting.example import NOISE, SAMPLES, TOTAL_COUPLING, TR, example_scan

        lines = [names, *([f"{value:.2f}" for value in row] for row in example_scan(network, seed))]
        files[bold] = (
            "".join(",".join(line) + "\n" for line in lines),
            f"{SAMPLES} samples, one every {TR} s, at a total coupling of {TOTAL_COUPLING} and a noise of "
            f"{NOISE}",
        )
    for path, (text, _) in files.items():
        if path.exists() and not (path.is_file() and path.read_bytes() == text.encode()):
            raise InputError(f"{path} exists already; choose another name")
    for path, (text, content) in files.items():
        try:
            path.write_bytes(text.encode())
        except OSError as error:
            raise InputError(f"{path} cannot be written: {error.strerror}") from None
        print(f"Wrote {path}: {content}.")
