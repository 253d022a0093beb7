rule run_model:
    """One shard of one arm's draws."""
    input:
        sets=plan.sets_to_run,
        estimates=plan.estimates,
    output:
        "results/{case}/runs/{method}/{arm}/{shard}.parquet",
    log:
        "logs/{case}/run_model/{method}/{arm}/{shard}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(20),
    params:
        run=plan.run,
        seed=plan.seed,
        code=plan.code("run_model", runs_model=True),
    script:
        "../scripts/run_model.py"


rule validate:
    """Set predictions and their intervals beside the observations."""
    input:
        shards=plan.shards,
        targets=expand("results/{{study}}/targets/{role}.csv", role=["calibration", "validation"]),
    output:
        predictions=table("predictions", "Every prediction"),
        validation=table("validation", "Validation"),
        undefined="results/{study}/diagnostics/undefined.csv",
    log:
        "logs/{study}/validate.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(20),
    params:
        runs=plan.runs,
        marks=plan.marks,
        primary=plan.primary,
        code=plan.code("validate"),
    script:
        "../scripts/validate.py"


rule analyse_sensitivity:
    """One-way, multi-way and probabilistic."""
    input:
        unpack(plan.sensitivity_files),
        estimates=plan.estimates,
    output:
        expand("results/{{study}}/sensitivity/{name}.csv", name=SENSITIVITY),
    log:
        "logs/{study}/analyse_sensitivity.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(60),
    params:
        sensitivity=plan.sensitivity,
        primary=plan.primary,
        seed=plan.seed,
        sets=plan.scored_sets,
        code=plan.code("analyse_sensitivity", runs_model=True),
    script:
        "../scripts/analyse_sensitivity.py"


rule check_claims:
    """Recompute the paper's numbers."""
    input:
        best_fit=plan.best_fit,
        estimates=plan.estimates,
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
        claims=plan.claims,
        seed=plan.seed,
        code=plan.code("check_claims", runs_model=True),
    script:
        "../scripts/check_claims.py"
