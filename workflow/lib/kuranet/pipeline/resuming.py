"""Two Snakemake flags that this workflow always wants.

A default profile is the usual place for them, but it would be lost with ``--workflow-profile``
and would need a folder of its own beside the Snakefile.
"""

from dataclasses import replace
from typing import Any

# Snakemake's own limit of 1 MB is below the size of the paper's networks.
CHECKSUM_LIMIT = 2**30


def resume_by_default(workflow: Any) -> None:
    """Restart a job that was killed without being asked, and know a merely touched file by its checksum."""

    # Snakemake attaches these settings only after it has read the Snakefile.
    class Resuming(type(workflow)):  # type: ignore[misc]
        def __setattr__(self, name: str, value: Any) -> None:
            if name == "dag_settings" and value is not None:
                limit = max(value.max_checksum_file_size, CHECKSUM_LIMIT)
                value = replace(value, force_incomplete=True, max_checksum_file_size=limit)
            super().__setattr__(name, value)

    workflow.__class__ = Resuming
