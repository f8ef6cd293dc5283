"""Join one table of all examples."""

from kuranet.stages.job import run
from kuranet.stages.tabulating import join_tables

run(join_tables)
