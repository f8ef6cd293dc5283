# One rule a figure, so that `figure2` is a target and each figure has its own caption.
for figure in [*plan.figures, *plan.studies]:

    rule:
        name:
            figure if figure.startswith("figure") else f"figure_{figure}"
        input:
            figure_tables(figure),
        output:
            pdf=f"{FIGURES}/{figure}.pdf",
            png=report(
                f"{FIGURES}/{figure}.png",
                caption="../report/figure.rst",
                category="Figures",
                labels={"figure": figure},
            ),
        log:
            f"{LOGS}/figures/{figure}.log",
        localrule: True
        conda:
            ENVIRONMENT
        resources:
            **sized("tables", lambda wildcards, name=figure: plan.shown_in(name)),
        params:
            job=lambda wildcards, name=figure: plan.job("plot", name),
            kind=plan.kind_of(figure),
            examples=", ".join(plan.shown_in(figure)),
        shell:
            "stage plot {log:q} {params.job:q} --tables {input:q} --pdf {output.pdf:q} --png {output.png:q}"
