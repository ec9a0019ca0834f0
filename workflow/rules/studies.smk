rule methods_table:
    """The methods' errors on the paper's eight cases."""
    input:
        expand(f"{DATA}/errors_{{method}}.csv", experiment=EXPERIMENTS, method=targets.compared),
    output:
        report(
            "results/studies/methods.csv",
            caption="../report/methods.rst",
            category="Studies",
            labels={"figure": "methods, table"},
        ),
    log:
        "results/logs/studies/methods.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(100),
        runtime=2,
    params:
        software=SOFTWARE,
        code=code_digest("join_errors"),
    script:
        "../scripts/join_errors.py"


rule methods_figure:
    """The methods side by side, with error and uncertainty maps."""
    input:
        **{name: paper_files(f"{name}_{{measurement}}_{{data}}") for name in targets.compared},
        exact=paper_files("exact"),
    output:
        "results/studies/methods.pdf",
        report(
            "results/studies/methods.png",
            caption="../report/methods.rst",
            category="Studies",
            labels={"figure": "methods"},
        ),
    log:
        "results/logs/figures/methods.log",
    priority: 1  # the end of the longest chain: the other figures fill the gaps beside it
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(400),
        runtime=2,
    params:
        methods=targets.compared,
        labels=[f"Exp. {n}\n{m}\n{d}" for n in EXPERIMENTS.values() for m, d in CASES],
        colour_map=STYLE["colour_map"],
        dpi=STYLE["dpi"],
        software=SOFTWARE,
        code=code_digest("draw_comparison"),
    script:
        "../scripts/draw_comparison.py"


rule study:
    """A study's table."""
    input:
        meshes=expand(f"{DATA}/mesh.npz", experiment=EXPERIMENTS),
        partial=expand(f"{DATA}/rays_partial_noiseless.nc", experiment=EXPERIMENTS),
        full=expand(f"{DATA}/rays_full_noiseless.nc", experiment=EXPERIMENTS),
    output:
        report(
            "results/studies/{study}.csv",
            caption="../report/study.rst",
            category="Studies",
            labels={"figure": "{study}, table"},
        ),
    log:
        "results/logs/studies/{study}.log",
    benchmark:
        "results/benchmarks/studies/{study}.tsv"
    cache: CACHING
    conda:
        ENVIRONMENT
    threads: heavy_threads
    resources:
        mem_mb=memory(500, per_million_rays=1000),
        runtime=30,
    params:
        study="{study}",
        settings=study_settings,
        entries=[
            targets.entry(name, "phantom", "domain", "arc", "noise", "seed")
            for name in EXPERIMENTS
        ],
        software=SOFTWARE,
        code=lambda w: code_digest("run_study", f"replication.studies.{w.study}"),
    script:
        "../scripts/run_study.py"


rule study_figure:
    """A study's figure."""
    input:
        "results/studies/{study}.csv",
    output:
        "results/studies/{study}.pdf",
        report(
            "results/studies/{study}.png",
            caption="../report/study.rst",
            category="Studies",
            labels={"figure": "{study}"},
        ),
    log:
        "results/logs/figures/{study}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(200),
        runtime=2,
    params:
        study="{study}",
        dpi=STYLE["dpi"],
        software=SOFTWARE,
        code=code_digest("draw_study"),
    script:
        "../scripts/draw_study.py"


rule claims:
    """Each claim of the paper, our measurement and the verdict."""
    input:
        **{name: f"results/studies/{name}.csv" for name in ["methods", *STUDIES]},
        replication=rules.replication.output.csv,
        mesh=rules.replication.output.mesh,
    output:
        page=report(
            "results/studies/claims.md",
            caption="../report/claims.rst",
            category="Studies",
            labels={"figure": "claims"},
        ),
        share="results/studies/share_of_meshes.md",
    log:
        "results/logs/studies/claims.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(100),
        runtime=2,
    params:
        tolerance=targets.section("errors")["tolerance"],
        software=SOFTWARE,
        code=code_digest("write_claims"),
    script:
        "../scripts/write_claims.py"


rule study_methods:
    input:
        multiext("results/studies/methods", ".csv", ".pdf", ".png"),


rule studies:
    input:
        rules.study_methods.input,
        expand("results/studies/{name}.{suffix}", name=STUDIES, suffix=["csv", *PICTURES]),
        rules.claims.output,
