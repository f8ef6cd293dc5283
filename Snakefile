# Networks → simulation and theories → tables → figures. The config is laid over config/config.yaml.

from snakemake.utils import min_version

min_version("9.27")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/networks.smk"
include: "workflow/rules/simulation.smk"
include: "workflow/rules/theory.smk"
include: "workflow/rules/stability.smk"
include: "workflow/rules/fits.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/figures.smk"


rule all:
    default_target: True
    input:
        table_files(),
        figure_files(plan.usual_figures()),
        [REPORT] if plan.config.report else [],


rule extensions:
    input:
        figure_files(plan.extensions()),
