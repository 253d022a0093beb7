rule run_decision:
    """From one shard of the draws to every strategy's events and time in state."""
    input:
        plan.inputs("run_decision"),
    output:
        "results/{study}/runs/decision/{shard}.parquet",
    log:
        "logs/{study}/run_decision/{shard}.log",
    conda:
        ENVIRONMENT
    resources:
        **doubling(mem_mb=2000, runtime=120),
    params:
        **plan.params("run_decision"),
    script:
        "../scripts/run_task.py"


rule compare_strategies:
    """From those and the prices to costs, QALYs, dominance and the value of information."""
    input:
        plan.inputs("compare_strategies"),
    output:
        strategies=table("strategies", "Strategies"),
        evppi=table("evppi", "The value of partial information"),
    log:
        "logs/{study}/compare_strategies.log",
    conda:
        ENVIRONMENT
    resources:
        **doubling(mem_mb=2000, runtime=20),
    params:
        **plan.params("compare_strategies"),
    script:
        "../scripts/run_task.py"


rule search_designs:
    """The designs that gain most for their use of a resource, scored again afresh."""
    input:
        plan.inputs("search_designs"),
    output:
        winners=table("search", "The search's winners"),
        candidates="results/{study}/diagnostics/candidates.csv",
    log:
        "logs/{study}/search_designs.log",
    conda:
        ENVIRONMENT
    resources:
        **doubling(mem_mb=2000, runtime=240),
    params:
        **plan.params("search_designs"),
    script:
        "../scripts/run_task.py"
