# Gathering takes seconds, so it is not worth a submission. As one group it would also make Snakemake's
# bookkeeping quadratic in the number of realizations. Only the node table can be large.
rule example_tables:
    """One example's realizations, gathered and averaged."""
    input:
        inputs(graph.example_tables),
    output:
        f"{TABLES}/examples/{{example}}/order_parameter.parquet",
        f"{TABLES}/examples/{{example}}/summary.parquet",
        f"{TABLES}/examples/{{example}}/networks.parquet",
    log:
        f"{LOGS}/{{example}}/tables.log",
    wildcard_constraints:
        example=rf"(?:{EXAMPLES})(?:{re.escape(FURTHER)}[-\w]+)?",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **sized("tables"),
    params:
        job=command(graph.example_tables),
    shell:
        JOB


rule joined_table:
    """One table of all the examples that are run."""
    input:
        inputs(graph.joined_table),
    output:
        report(
            f"{TABLES}/{{table}}.parquet",
            caption="../report/table.rst",
            category="Tables",
            labels={"table": "{table}", "form": "parquet"},
        ),
        report(
            f"{plan.results}/report/{{table}}.html",
            caption="../report/table.rst",
            category="Tables",
            labels={"table": "{table}", "form": "page"},
        ),
    log:
        f"{LOGS}/tables/{{table}}.log",
    wildcard_constraints:
        table="|".join([*MAIN_TABLES, "spectrum"]),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **sized("tables", lambda wildcards: plan.run),
    params:
        job=command(graph.joined_table),
    shell:
        JOB


rule further_table:
    """Likewise the recordings, the importance, the stability and the fits."""
    input:
        inputs(graph.joined_table),
    output:
        f"{TABLES}/{{table}}.parquet",
    log:
        f"{LOGS}/tables/{{table}}.log",
    wildcard_constraints:
        table="|".join(FURTHER_TABLES),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **sized("tables", lambda wildcards: plan.run),
    params:
        job=command(graph.joined_table),
    shell:
        JOB


rule node_table:
    """Each node's coherence, phase, mean frequency, locking and group."""
    input:
        inputs(graph.node_table),
    output:
        f"{TABLES}/nodes.parquet",
    log:
        f"{LOGS}/tables/nodes.log",
    conda:
        ENVIRONMENT
    resources:
        **sized("nodes", lambda wildcards: plan.run),
    params:
        job=command(graph.node_table),
    shell:
        JOB


rule claims:
    """The paper's statements, judged against the tables."""
    input:
        inputs(graph.claims),
    output:
        f"{TABLES}/claims.parquet",
        f"{plan.results}/claims.md",
        report(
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
        job=command(graph.claims),
    shell:
        JOB


rule study_tables:
    """A study's mean curves, and how far each theory is from the simulation."""
    input:
        inputs(graph.study_tables),
    output:
        f"{TABLES}/studies/{{study}}/summary.parquet",
        f"{TABLES}/studies/{{study}}/measures.parquet",
    log:
        f"{LOGS}/studies/{{study}}.log",
    wildcard_constraints:
        study="|".join(map(re.escape, plan.studies)),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **sized("tables", lambda wildcards: plan.studies[wildcards.study]),
    params:
        job=command(graph.study_tables),
    shell:
        JOB


rule tables:
    input:
        table_files(),
