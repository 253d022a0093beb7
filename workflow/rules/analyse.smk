rule analyse_sensitivity:
    """One-way, multi-way and probabilistic."""
    input:
        plan.inputs("analyse_sensitivity"),
    output:
        **{name: f"results/{{study}}/sensitivity/{name}.csv" for name in SENSITIVITY},
    log:
        "logs/{study}/analyse_sensitivity.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(60),
    params:
        task=plan.task("analyse_sensitivity"),
        digest=plan.digest("analyse_sensitivity"),
    script:
        "../scripts/run_task.py"


rule find_sobol_indices:
    """Global sensitivity."""
    input:
        plan.inputs("find_sobol_indices"),
    output:
        table("sobol", "Sobol indices"),
        "results/{study}/runs/sobol.parquet",
    log:
        "logs/{study}/find_sobol_indices.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(120),
    params:
        task=plan.task("find_sobol_indices"),
        digest=plan.digest("find_sobol_indices"),
    script:
        "../scripts/run_task.py"


rule check_claims:
    """The paper's numbers, recomputed."""
    input:
        plan.inputs("check_claims"),
    output:
        table("claims", "The paper's numbers, recomputed"),
    log:
        "logs/{study}/check_claims.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(10),
    params:
        task=plan.task("check_claims"),
        digest=plan.digest("check_claims"),
    script:
        "../scripts/run_task.py"
