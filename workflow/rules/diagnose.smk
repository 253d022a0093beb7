rule check_prior:
    """Whether the prior can reach each target."""
    input:
        plan.inputs("check_prior"),
    output:
        "results/{study}/diagnostics/prior_coverage.csv",
    log:
        "logs/{study}/check_prior.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(30),
    params:
        task=plan.task("check_prior"),
        digest=plan.digest("check_prior"),
    script:
        "../scripts/run_task.py"


rule diagnose:
    """From every method's sets to their fit, and to what the targets identify."""
    input:
        plan.inputs("diagnose"),
    output:
        **{name: f"results/{{study}}/diagnostics/{name}.csv" for name in DIAGNOSTICS},
    log:
        "logs/{study}/diagnose.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(30),
    params:
        task=plan.task("diagnose"),
        digest=plan.digest("diagnose"),
    script:
        "../scripts/run_task.py"
