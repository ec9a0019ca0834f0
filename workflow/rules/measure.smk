rule mesh:
    """Step 1."""
    input:
        user_files,
    output:
        "results/data/{experiment}/mesh.npz",
    log:
        "results/logs/mesh/{experiment}.log",
    cache: CACHING
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(150, per_thousand_triangles=3),
        runtime=2,
    params:
        simulation=simulation,
        mesh=targets.section("mesh"),
        software=SOFTWARE,
        code=code_digest("make_mesh"),
    script:
        "../scripts/make_mesh.py"


rule phantom:
    """The exact field at the centroids."""
    input:
        files=user_files,
        mesh="results/data/{experiment}/mesh.npz",
    output:
        "results/data/{experiment}/exact.nc",
    log:
        "results/logs/phantom/{experiment}.log",
    cache: CACHING
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(200),
        runtime=2,
    params:
        simulation=simulation,
        software=SOFTWARE,
        code=code_digest("sample_phantom"),
    script:
        "../scripts/sample_phantom.py"


rule simulate:
    """I0 and I1 by quadrature."""
    input:
        user_files,
    output:
        "results/data/{experiment}/rays_{measurement}_noiseless.nc",
    log:
        "results/logs/simulate/{experiment}_{measurement}.log",
    benchmark:
        "results/benchmarks/simulate/{experiment}_{measurement}.tsv"
    cache: CACHING
    conda:
        ENVIRONMENT
    threads: heavy_threads
    resources:
        mem_mb=memory(150, per_million_rays=250),
        runtime=5,
    params:
        simulation=simulation,
        measurement="{measurement}",
        sampling=targets.section("sampling"),
        software=SOFTWARE,
        code=code_digest("simulate_rays"),
    script:
        "../scripts/simulate_rays.py"


rule noise:
    """Seeded additive noise."""
    input:
        "results/data/{experiment}/rays_{measurement}_noiseless.nc",
    output:
        "results/data/{experiment}/rays_{measurement}_noisy.nc",
    log:
        "results/logs/noise/{experiment}_{measurement}.log",
    cache: CACHING
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(150, per_million_rays=250),
        runtime=2,
    params:
        levels=lambda w: targets.entry(w.experiment, "noise")["noise"][w.measurement],
        seed=lambda w: targets.settings.experiments[w.experiment].seed,
        software=SOFTWARE,
        code=code_digest("add_noise"),
    script:
        "../scripts/add_noise.py"


rule measured_rays:
    """A user's rays, checked and stored as NetCDF."""
    input:
        user_files,
    output:
        "results/data/{experiment}/rays_partial_measured.nc",
    log:
        "results/logs/measured_rays/{experiment}.log",
    cache: CACHING
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(150, per_million_rays=250),
        runtime=5,
    params:
        domain=lambda w: targets.settings.experiments[w.experiment].domain,
        reading=lambda w: targets.reading(w.experiment),
        software=SOFTWARE,
        code=code_digest("import_rays"),
    script:
        "../scripts/import_rays.py"
