rule simulation:
    """Integrate Eq. (1) at every coupling."""
    input:
        network=rules.network.output.network,
        frequencies=rules.network.output.frequencies,
    output:
        f"{REALIZATION}/simulation.parquet",
    log:
        f"{LOGS}/{{example}}/{{realization}}/simulation.log",
    group:
        "realization"
    conda:
        ENVIRONMENT
    threads: lambda wildcards: resources.threads(plan, wildcards.example)
    resources:
        **sized("simulation"),
    params:
        job=lambda wildcards: plan.job("simulate", wildcards.example),
    shell:
        "stage simulate {log:q} {params.job:q} --example {wildcards.example}"
        " --realization {wildcards.realization} --network {input.network:q} --frequencies {input.frequencies:q}"
        " --threads {threads} --output {output:q}"
