"""Judge the paper's claims."""

from kuranet.stages.job import run
from kuranet.stages.judging import judge_claims

run(judge_claims)
