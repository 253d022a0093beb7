FITS, RECORD_FIGURES = "crcflow.models.{}.analysis", "crcflow.models.{}.report"


rule fit_records:
    """Estimate a model's parameters from patient records."""
    output:
        table=table("estimates", "Estimates from patient records"),
        best="results/{study}/parameter_sets/mle.csv",
        draws="results/{study}/parameter_sets/mle_draws.csv",
        record="results/{study}/parameter_sets/mle.json",
        folder=directory("results/{study}/records"),
    log:
        "logs/{study}/fit_records.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(60),
    params:
        records=records_plan.records,
        seed=plan.seed,
        code=records_plan.code("fit_records", FITS),
    script:
        "../scripts/fit_records.py"


for model in ESTIMATED:

    rule:
        name:
            f"plot_{model}_records"
        input:
            "results/{study}/records",
        output:
            *figure_files(f"{model}_records"),
        log:
            "logs/{study}/plot_records.log",
        wildcard_constraints:
            study="|".join(records_plan.of_model(model)) or NOTHING,
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=doubling(1000),
            runtime=doubling(10),
        params:
            model=model,
            synthetic=records_plan.synthetic,
            code=records_plan.code("plot_records", RECORD_FIGURES),
        script:
            "../scripts/plot_records.py"


rule fit_synthetic_records:
    """One shard of the fits to synthetic records of one size."""
    output:
        "results/{study}/replicates/{size}/{shard}.parquet",
    log:
        "logs/{study}/fit_synthetic_records/{size}/{shard}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(60),
    params:
        replicates=records_plan.replicates,
        seed=plan.seed,
        code=records_plan.code("fit_synthetic_records", FITS),
    script:
        "../scripts/fit_synthetic_records.py"


rule summarise_recovery:
    """Bias, coverage, and what each size of study identifies."""
    input:
        records_plan.shards,
    output:
        table("recovery", "Fits to synthetic records"),
        *figure_files("recovery"),
    log:
        "logs/{study}/summarise_recovery.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(10),
    params:
        labels=plan.labels,
        code=plan.code("summarise_recovery"),
    script:
        "../scripts/summarise_recovery.py"
