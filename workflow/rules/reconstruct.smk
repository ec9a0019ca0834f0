rule reconstruct:
    """The paper's method, on partial or full data."""
    input:
        rays="results/data/{experiment}/rays_{measurement}_{data}.nc",
        mesh=mesh_unless_measured,
    output:
        "results/data/{experiment}/bukhgeim_{measurement}_{data}.nc",
    log:
        "results/logs/reconstruct/{experiment}_{measurement}_{data}.log",
    benchmark:
        "results/benchmarks/reconstruct/{experiment}_{measurement}_{data}.tsv"
    cache: CACHING
    conda:
        ENVIRONMENT
    threads: heavy_threads
    resources:
        mem_mb=memory(300, per_million_rays=200, per_thousand_triangles=30),
        runtime=5,
    params:
        options=targets.section("bukhgeim"),
        mesh=targets.section("mesh"),
        software=SOFTWARE,
        code=code_digest("run_bukhgeim"),
    script:
        "../scripts/run_bukhgeim.py"


rule reconstruct_spectral:
    """The spectral method, on the same rays."""
    input:
        rays="results/data/{experiment}/rays_{measurement}_{data}.nc",
        mesh=mesh_unless_measured,
    output:
        "results/data/{experiment}/spectral_{measurement}_{data}.nc",
    log:
        "results/logs/reconstruct_spectral/{experiment}_{measurement}_{data}.log",
    benchmark:
        "results/benchmarks/reconstruct_spectral/{experiment}_{measurement}_{data}.tsv"
    cache: CACHING
    conda:
        ENVIRONMENT
    threads: heavy_threads
    resources:
        mem_mb=memory(600, per_million_rays=300),
        runtime=10,
    params:
        options=lambda w: targets.options(w.experiment, "spectral"),
        software=SOFTWARE,
        code=code_digest("run_spectral"),
    script:
        "../scripts/run_spectral.py"


rule reconstruct_hilbert:
    """The explicit inversion. It is quicker than a job's start, so one job does all four cases."""
    input:
        rays=[f"{DATA}/rays_{measurement}_{data}.nc" for measurement, data in CASES],
        mesh="results/data/{experiment}/mesh.npz",
    output:
        **{"_".join(case): f"{DATA}/hilbert_{case[0]}_{case[1]}.nc" for case in CASES},
    log:
        "results/logs/reconstruct_hilbert/{experiment}.log",
    benchmark:
        "results/benchmarks/reconstruct_hilbert/{experiment}.tsv"
    cache: CACHING
    conda:
        ENVIRONMENT
    threads: heavy_threads
    resources:
        mem_mb=memory(300, per_million_rays=300),
        runtime=5,
    params:
        options=lambda w: targets.options(w.experiment, "hilbert"),
        software=SOFTWARE,
        code=code_digest("run_hilbert"),
    script:
        "../scripts/run_hilbert.py"


use rule reconstruct_hilbert as reconstruct_hilbert_measured with:
    input:
        rays=["results/data/{experiment}/rays_partial_measured.nc"],
    output:
        "results/data/{experiment}/hilbert_partial_measured.nc",


rule errors:
    """One method's errors in an experiment's four cases."""
    input:
        mesh="results/data/{experiment}/mesh.npz",
        exact="results/data/{experiment}/exact.nc",
        results=[f"{DATA}/{{method}}_{measurement}_{data}.nc" for measurement, data in CASES],
    output:
        "results/data/{experiment}/errors_{method}.csv",
    log:
        "results/logs/errors/{experiment}_{method}.log",
    cache: CACHING
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(200),
        runtime=2,
    params:
        experiment="{experiment}",
        noise=lambda w: targets.entry(w.experiment, "noise")["noise"],
        upper_margin=targets.settings.errors.upper_margin,
        software=SOFTWARE,
        code=code_digest("measure_errors"),
    script:
        "../scripts/measure_errors.py"
