rule network:
    """Generate or read one network, and its natural frequencies."""
    output:
        network=f"{REALIZATION}/network.npz",
        frequencies=f"{REALIZATION}/frequencies.parquet",
    log:
        f"{LOGS}/{{example}}/{{realization}}/network.log",
    group:
        "realization"
    conda:
        ENVIRONMENT
    resources:
        **sized("network"),
    params:
        script=lambda wildcards: plan.network_script(wildcards.example),
        job=lambda wildcards: plan.job(plan.network_script(wildcards.example), wildcards.example),
    shell:
        "stage {params.script} {log:q} {params.job:q} --example {wildcards.example}"
        " --realization {wildcards.realization} --network {output.network:q} --frequencies {output.frequencies:q}"


rule properties:
    """The leading eigenvalue, k_c, k_mf and the figures that bear on trust."""
    input:
        network=rules.network.output.network,
        frequencies=rules.network.output.frequencies,
    output:
        f"{REALIZATION}/properties.parquet",
    log:
        f"{LOGS}/{{example}}/{{realization}}/properties.log",
    group:
        "realization"
    conda:
        ENVIRONMENT
    resources:
        **sized("network"),
    params:
        job=plan.job("describe_network"),
    shell:
        "stage describe_network {log:q} {params.job:q} --example {wildcards.example}"
        " --realization {wildcards.realization} --network {input.network:q} --frequencies {input.frequencies:q}"
        " --output {output:q}"


rule spectrum:
    """All eigenvalues of an example's first realization."""
    input:
        network=REALIZATION.replace("{realization}", "0/network.npz"),
        frequencies=REALIZATION.replace("{realization}", "0/frequencies.parquet"),
    output:
        f"{TABLES}/examples/{{example}}/spectrum.parquet",
    log:
        f"{LOGS}/{{example}}/spectrum.log",
    group:
        "realization"
    conda:
        ENVIRONMENT
    resources:
        **sized("spectrum"),
    params:
        job=plan.job("compute_spectrum"),
    shell:
        "stage compute_spectrum {log:q} {params.job:q} --example {wildcards.example} --realization 0"
        " --network {input.network:q} --frequencies {input.frequencies:q} --output {output:q}"
