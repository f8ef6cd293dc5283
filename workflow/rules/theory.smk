rule theory:
    """Solve one theory at every coupling."""
    input:
        inputs(graph.theory),
    output:
        f"{REALIZATION}/{{theory}}.parquet",
    log:
        f"{LOGS}/{{example}}/{{realization}}/{{theory}}.log",
    # The longest jobs go first, so that short ones fill the cores at the end.
    priority: lambda wildcards: 2 * (wildcards.theory == "pair")
    group:
        "realization"
    conda:
        ENVIRONMENT
    resources:
        **sized("theory"),
    params:
        job=command(graph.theory),
    shell:
        JOB


rule pairs:
    """The phase locking of every pair of nodes at a few couplings, by the pair theory."""
    input:
        inputs(graph.pairs),
    output:
        f"{REALIZATION}/pairs.parquet",
    log:
        f"{LOGS}/{{example}}/{{realization}}/pairs.log",
    group:
        "realization"
    conda:
        ENVIRONMENT
    resources:
        **sized("pair"),
    params:
        job=command(graph.pairs),
    shell:
        JOB
