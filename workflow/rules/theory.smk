rule theory:
    """Solve one theory at every coupling."""
    input:
        inputs(graph.theory),
    output:
        f"{REALIZATION}/{{theory}}.parquet",
    log:
        f"{LOGS}/{{example}}/{{realization}}/{{theory}}.log",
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
