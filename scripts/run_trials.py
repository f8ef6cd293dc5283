"""Run one block of trials of basin stability."""

from kuranet.pipeline.job import run
from kuranet.pipeline.kicking import run_trials
from kuranet.simulation.basins.trials import preload

warm_up = preload

if __name__ == "__main__":
    run(run_trials, pandas=False)
