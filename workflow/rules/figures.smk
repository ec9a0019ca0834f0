rule figure_diagram:
    """Figures 1 and 2."""
    output:
        "results/figures/{figure}.pdf",
        report(
            "results/figures/{figure}.png",
            caption="../report/diagram.rst",
            category="Paper",
            labels={"figure": "{figure}"},
        ),
    log:
        "results/logs/figures/{figure}.log",
    wildcard_constraints:
        figure=one_of(DIAGRAMS),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(150),
        runtime=2,
    params:
        diagram=lambda w: DIAGRAMS[w.figure],
        dpi=STYLE["dpi"],
        software=SOFTWARE,
        code=code_digest("draw_diagram"),
    script:
        "../scripts/draw_diagram.py"


rule figure_sinograms:
    """I0 and I1 over direction and offset."""
    input:
        figure_input,
    output:
        "results/figures/{figure}.pdf",
        report(
            "results/figures/{figure}.png",
            caption="../report/sinograms.rst",
            category=figure_category,
            labels={"figure": "{figure}"},
        ),
    log:
        "results/logs/figures/{figure}.log",
    wildcard_constraints:
        figure=figures_showing("sinograms"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(250, per_million_rays=100),
        runtime=2,
    params:
        title=figure_title,
        colour_map=STYLE["sinogram_colour_map"],
        dpi=STYLE["dpi"],
        software=SOFTWARE,
        code=code_digest("draw_sinograms"),
    script:
        "../scripts/draw_sinograms.py"


rule figure_field:
    """An exact or reconstructed field in three panels."""
    input:
        field=figure_input,
        exact=lambda w: figure_input(w, "exact_field"),
    output:
        "results/figures/{figure}.pdf",
        report(
            "results/figures/{figure}.png",
            caption="../report/field.rst",
            category=figure_category,
            labels={"figure": "{figure}"},
        ),
    log:
        "results/logs/figures/{figure}.log",
    wildcard_constraints:
        figure=figures_showing("exact_field", "reconstruction"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(250),
        runtime=2,
    params:
        title=figure_title,
        colour_map=STYLE["colour_map"],
        dpi=STYLE["dpi"],
        software=SOFTWARE,
        code=code_digest("draw_field"),
    script:
        "../scripts/draw_field.py"


rule figures:
    input:
        expand("results/figures/{name}.{suffix}", name=[*DIAGRAMS, *targets.views], suffix=PICTURES),


for stem in [*DIAGRAMS, *(name for name in targets.views if "/" not in name)]:

    rule:
        name:
            stem.partition("_")[0]
        input:
            expand("results/figures/{stem}.{suffix}", stem=stem, suffix=PICTURES),
