rule theory:
    """Solve one theory at every coupling."""
    input:
        network=rules.network.output.network,
        frequencies=rules.network.output.frequencies,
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
        job=lambda wildcards: plan.job("solve_theory", wildcards.example, wildcards.theory),
    shell:
        "stage solve_theory {log:q} {params.job:q} --example {wildcards.example}"
        " --realization {wildcards.realization} --network {input.network:q} --frequencies {input.frequencies:q}"
        " --output {output:q}"
