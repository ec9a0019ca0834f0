rule measured_paths:
    """A user's paths, checked and stored as NetCDF."""
    input:
        user_files,
    output:
        "results/data/{experiment}/paths.nc",
    log:
        "results/logs/measured_paths/{experiment}.log",
    cache: CACHING
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(400),
        runtime=5,
    params:
        reading=lambda w: targets.reading(w.experiment),
        software=SOFTWARE,
        code=code_digest("import_paths"),
    script:
        "../scripts/import_paths.py"


rule reconstruct_kriging:
    """The method for paths."""
    input:
        "results/data/{experiment}/paths.nc",
    output:
        "results/data/{experiment}/kriging.nc",
    log:
        "results/logs/reconstruct_kriging/{experiment}.log",
    benchmark:
        "results/benchmarks/reconstruct_kriging/{experiment}.tsv"
    cache: CACHING
    conda:
        ENVIRONMENT
    threads: heavy_threads
    resources:
        mem_mb=memory(1000),
        runtime=10,
    params:
        options=lambda w: targets.options(w.experiment, "kriging"),
        software=SOFTWARE,
        code=code_digest("run_kriging"),
    script:
        "../scripts/run_kriging.py"


rule figure_paths:
    """The paths of an array, or the field recovered from them."""
    input:
        lambda w: "results/data/{0.experiment}/{0.shows}.nc".format(targets.views[w.figure]),
    output:
        "results/figures/{figure}.pdf",
        report(
            "results/figures/{figure}.png",
            caption="../report/paths.rst",
            category=figure_category,
            labels={"figure": "{figure}"},
        ),
    log:
        "results/logs/figures/{figure}.log",
    wildcard_constraints:
        figure=figures_showing("paths", "kriging"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(400),
        runtime=2,
    params:
        shows=lambda w: targets.views[w.figure].shows,
        title=figure_title,
        dpi=STYLE["dpi"],
        software=SOFTWARE,
        code=code_digest("draw_paths"),
    script:
        "../scripts/draw_paths.py"
