rule fit:
    """One subject's search, the runs at its best point, and its test on unseen data."""
    input:
        inputs(graph.fit),
    output:
        [f"{plan.results}/subjects/{{subject}}/{name}.parquet" for name in FIT_TABLES],
    log:
        f"{LOGS}/subjects/{{subject}}.log",
    wildcard_constraints:
        subject=r"[\w.-]+",
    conda:
        ENVIRONMENT
    threads: resources.fit_threads(plan)
    resources:
        mem_mb=lambda wildcards, attempt: resources.fit_needs(plan, wildcards.subject, attempt)[0],
        runtime=lambda wildcards, attempt: resources.fit_needs(plan, wildcards.subject, attempt)[1],
    params:
        job=command(graph.fit),
    shell:
        JOB
