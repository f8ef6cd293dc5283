"""Fit the model to one subject's scan."""

from kuranet.pipeline.fits import fit_one
from kuranet.pipeline.job import run

if __name__ == "__main__":
    run(fit_one)
