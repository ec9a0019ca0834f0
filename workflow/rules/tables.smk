rule table:
    """An experiment's errors in the paper's layout."""
    input:
        table_input,
    output:
        csv=report(
            "results/tables/{table}.csv",
            caption="../report/table.rst",
            category="Tables",
            labels={"figure": "{table}"},
        ),
        md="results/tables/{table}.md",
        tex="results/tables/{table}.tex",
    log:
        "results/logs/tables/{table}.log",
    wildcard_constraints:
        table=one_of(targets.tables),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(100),
        runtime=2,
    params:
        title=lambda w: quoted_title(targets.tables[w.table]),
        software=SOFTWARE,
        code=code_digest("write_table"),
    script:
        "../scripts/write_table.py"


rule replication:
    """The paper's 16 numbers beside ours, with a verdict."""
    input:
        errors=expand(f"{DATA}/errors_bukhgeim.csv", experiment=EXPERIMENTS),
        mesh="results/data/experiment1/mesh.npz",
    output:
        csv=report(
            "results/tables/replication.csv",
            caption="../report/replication.rst",
            category="Tables",
            labels={"figure": "replication"},
        ),
        md="results/tables/replication.md",
        mesh=report(
            "results/tables/mesh.csv",
            caption="../report/mesh.rst",
            category="Tables",
            labels={"figure": "mesh"},
        ),
    log:
        "results/logs/tables/replication.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(150),
        runtime=2,
    params:
        tolerance=targets.section("errors")["tolerance"],
        software=SOFTWARE,
        code=code_digest("write_verdict"),
    script:
        "../scripts/write_verdict.py"


rule tables:
    input:
        expand("results/tables/{name}.{suffix}", name=targets.tables, suffix=["csv", "md", "tex"]),
        rules.replication.output,


for number in EXPERIMENTS.values():

    rule:
        name:
            f"table{number}"
        input:
            multiext(f"results/tables/table{number}", ".csv", ".md", ".tex"),
