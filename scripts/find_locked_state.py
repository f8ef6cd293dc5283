"""Find the state that the trials of basin stability start from."""

from kuranet.pipeline.job import run
from kuranet.pipeline.kicking import find_locked_state

if __name__ == "__main__":
    run(find_locked_state)
