rule prepare_targets:
    """Keep calibration and validation targets in separate files."""
    output:
        "results/{study}/targets/{role}.csv",
    log:
        "logs/{study}/prepare_targets/{role}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(10),
    params:
        targets=plan.targets,
        code=plan.code("prepare_targets"),
    script:
        "../scripts/prepare_targets.py"


rule check_prior:
    """Ask whether the prior can reach each target."""
    input:
        targets=plan.calibration_targets,
        estimates=plan.estimates,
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
        problem=plan.problem,
        seed=plan.seed,
        sets=plan.scored_sets,
        code=plan.code("check_prior", runs_model=True),
    script:
        "../scripts/check_prior.py"


rule calibrate:
    """One independent run of one method."""
    input:
        targets=plan.calibration_targets,
        estimates=plan.estimates,
    output:
        "results/{case}/calibration/{method}/{run}.parquet",
    log:
        "logs/{case}/calibrate/{method}/{run}.log",
    conda:
        ENVIRONMENT
    threads: lambda wildcards: 8 if wildcards.method == "grid" else 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(480),
    params:
        problem=plan.problem,
        seed=plan.seed,
        settings=plan.method_settings,
        calibrator=plan.calibrator,
        code=plan.code("calibrate", runs_model=True),
    script:
        "../scripts/calibrate.py"


rule merge_runs:
    """Pool a method's runs into parameter sets, and judge their convergence."""
    input:
        targets=plan.calibration_targets,
        estimates=plan.estimates,
        runs=plan.calibration_runs,
    output:
        sets="results/{case}/parameter_sets/{method}.csv",
        record="results/{case}/parameter_sets/{method}.json",
    log:
        "logs/{case}/merge_runs/{method}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(10),
    params:
        problem=plan.problem,
        seed=plan.seed,
        calibrator=plan.calibrator,
        code=plan.code("merge_runs", runs_model=True),
    script:
        "../scripts/merge_runs.py"


rule diagnose:
    """Compare the methods, and find what the targets identify."""
    input:
        unpack(plan.method_files),
        targets=plan.calibration_targets,
        estimates=plan.estimates,
    output:
        tables=expand("results/{{study}}/diagnostics/{name}.csv", name=DIAGNOSTICS),
        best_fit="results/{study}/diagnostics/best_fit.csv",
    log:
        "logs/{study}/diagnose.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(30),
    params:
        problem=plan.problem,
        seed=plan.seed,
        stated=plan.stated,
        sets=plan.scored_sets,
        code=plan.code("diagnose", runs_model=True),
    script:
        "../scripts/diagnose.py"
