# Gathering takes seconds, so it is not worth a submission. As one group it would also make Snakemake's
# bookkeeping quadratic in the number of realizations. Only the node table can be large.
JOINED = ["order_parameter", "summary", "networks"] + ["spectrum"] * bool(with_spectrum(plan.run))


rule example_tables:
    """One example's realizations, gathered and averaged."""
    input:
        curves=lambda wildcards: realization_files(wildcards.example, plan.methods(wildcards.example)),
        properties=lambda wildcards: realization_files(wildcards.example, ["properties"]),
    output:
        order_parameter=f"{TABLES}/examples/{{example}}/order_parameter.parquet",
        summary=f"{TABLES}/examples/{{example}}/summary.parquet",
        networks=f"{TABLES}/examples/{{example}}/networks.parquet",
    log:
        f"{LOGS}/{{example}}/tables.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **sized("tables"),
    params:
        job=plan.job("tabulate_example"),
    shell:
        "stage tabulate_example {log:q} {params.job:q} --curves {input.curves:q} --properties {input.properties:q}"
        " --order_parameter {output.order_parameter:q} --summary {output.summary:q} --networks {output.networks:q}"


rule joined_table:
    """One table of all the examples that are run."""
    input:
        lambda wildcards: example_tables(
            with_spectrum(plan.run) if wildcards.table == "spectrum" else plan.run, wildcards.table
        ),
    output:
        table=report(
            f"{TABLES}/{{table}}.parquet",
            caption="../report/table.rst",
            category="Tables",
            labels={"table": "{table}", "form": "parquet"},
        ),
        page=report(
            f"{plan.results}/report/{{table}}.html",
            caption="../report/table.rst",
            category="Tables",
            labels={"table": "{table}", "form": "page"},
        ),
    log:
        f"{LOGS}/tables/{{table}}.log",
    wildcard_constraints:
        table="|".join(JOINED),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **sized("tables", lambda wildcards: plan.run),
    params:
        job=plan.job("join_tables"),
    shell:
        "stage join_tables {log:q} {params.job:q} --parts {input:q} --output {output.table:q} --page {output.page:q}"


rule node_table:
    """Each node's coherence, phase, mean frequency and locking."""
    input:
        lambda wildcards: node_curves(),
    output:
        f"{TABLES}/nodes.parquet",
    log:
        f"{LOGS}/tables/nodes.log",
    conda:
        ENVIRONMENT
    resources:
        **sized("nodes", lambda wildcards: plan.run),
    params:
        job=plan.job("tabulate_nodes"),
    shell:
        "stage tabulate_nodes {log:q} {params.job:q} --curves {input:q} --output {output:q}"


rule claims:
    """The paper's statements, judged against the tables."""
    input:
        curves=f"{TABLES}/order_parameter.parquet",
        networks=f"{TABLES}/networks.parquet",
        spectra=[f"{TABLES}/spectrum.parquet"] * ("spectrum" in JOINED),
    output:
        table=f"{TABLES}/claims.parquet",
        page=f"{plan.results}/claims.md",
        html=report(
            f"{plan.results}/report/claims.html",
            caption="../report/claims.rst",
            category="Claims",
            labels={"page": "claims"},
        ),
    log:
        f"{LOGS}/tables/claims.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **sized("tables", lambda wildcards: plan.run),
    params:
        job=plan.job("judge_claims"),
    shell:
        "stage judge_claims {log:q} {params.job:q} --curves {input.curves:q} --networks {input.networks:q}"
        " --spectra {input.spectra:q} --table {output.table:q} --page {output.page:q} --html {output.html:q}"


rule study_tables:
    """A study's mean curves, and how far each theory is from the simulation."""
    input:
        curves=lambda wildcards: example_tables(plan.studies[wildcards.study], "order_parameter"),
        networks=lambda wildcards: example_tables(plan.studies[wildcards.study], "networks"),
    output:
        summary=f"{TABLES}/studies/{{study}}/summary.parquet",
        measures=f"{TABLES}/studies/{{study}}/measures.parquet",
    log:
        f"{LOGS}/studies/{{study}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **sized("tables", lambda wildcards: plan.studies[wildcards.study]),
    params:
        job=lambda wildcards: plan.job("tabulate_study", wildcards.study),
    shell:
        "stage tabulate_study {log:q} {params.job:q} --curves {input.curves:q} --networks {input.networks:q}"
        " --summary {output.summary:q} --measures {output.measures:q}"


rule tables:
    input:
        [f"{TABLES}/{table}.parquet" for table in JOINED],
        rules.node_table.output if node_curves() else [],
        rules.claims.output if plan.config.claims else [],
