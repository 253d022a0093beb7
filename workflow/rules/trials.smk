rule run_trial:
    """One trial, for one shard of the parameter sets."""
    input:
        unpack(screening_plan.calibrated),
    output:
        "results/{population}/runs/trials/{arm}/{shard}.parquet",
    log:
        "logs/{population}/run_trial/{arm}/{shard}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(60),
    params:
        run=screening_plan.trial,
        seed=plan.seed,
        code=plan.code("run_trial", runs_model=True),
    script:
        "../scripts/run_trial.py"


rule validate_trials:
    """Set predictions and their intervals beside the trials' results."""
    input:
        screening_plan.trial_inputs,
    output:
        table("validation", "Validation", "{population}"),
    log:
        "logs/{population}/validate_trials.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(10),
    params:
        runs=screening_plan.trial_runs,
        observed=screening_plan.observed,
        marks=plan.marks,
        code=plan.code("validate_trials"),
    script:
        "../scripts/validate_trials.py"


rule plot_trials:
    """Predictions against the trials."""
    input:
        "results/{population}/validation.csv",
    output:
        *figure_files("trials", "{population}"),
    log:
        "logs/{population}/plot_trials.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(10),
    params:
        labels=plan.labels,
        code=plan.code("plot_trials"),
    script:
        "../scripts/plot_trials.py"
