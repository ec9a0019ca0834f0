rule provenance:
    """The config, and the package versions and platforms that made the default results."""
    input:
        rules.figures.input,
        rules.tables.input,
        rules.study_methods.input,
    output:
        report(
            "results/provenance.json",
            caption="../report/provenance.rst",
            category="Platform",
            labels={"figure": "provenance"},
        ),
    log:
        "results/logs/provenance.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(50),
        runtime=2,
    params:
        config=lambda w: quote(json.dumps(targets.values)),  # as for `quoted_title`
        software=SOFTWARE,
        code=code_digest("write_provenance"),
    script:
        "../scripts/write_provenance.py"
