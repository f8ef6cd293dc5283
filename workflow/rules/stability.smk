rule locked_state:
    """The stable state in which all nodes turn together, at the coupling of the trials."""
    input:
        inputs(graph.locked_state),
    output:
        f"{REALIZATION}/locked_state.parquet",
        f"{REALIZATION}/locked_edges.parquet",
    log:
        f"{LOGS}/{{example}}/{{realization}}/locked_state.log",
    group:
        "realization"
    conda:
        ENVIRONMENT
    resources:
        **sized("network"),
    params:
        job=command(graph.locked_state),
    shell:
        JOB


# In no group, so that a cluster runs the blocks side by side.
rule trials:
    """One block of kicks at every node."""
    input:
        inputs(graph.trials),
    output:
        f"{REALIZATION}/trials/{{block}}.parquet",
    log:
        f"{LOGS}/{{example}}/{{realization}}/trials/{{block}}.log",
    wildcard_constraints:
        block="0|[1-9][0-9]*",
    conda:
        ENVIRONMENT
    resources:
        **sized("trials"),
    params:
        job=command(graph.trials),
    shell:
        JOB


rule stability_tables:
    """One example's trials, and each node's share of returns."""
    input:
        inputs(graph.stability_tables),
    output:
        [f"{TABLES}/examples/{{example}}/{name}.parquet" for name in STABILITY_TABLES],
    log:
        f"{LOGS}/{{example}}/stability.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **sized("kicks"),
    params:
        job=command(graph.stability_tables),
    shell:
        JOB
