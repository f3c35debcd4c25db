rule analyse:
    """Run a batch of short analyses, a long one, or a chunk of one, and cache the arrays."""
    input:
        lambda wildcards: unchanging(batch_of(wildcards).jobs[0].earlier),
    output:
        PLAN.cache / "{paper}" / "{job}.{suffix,npz|batch}",
    log:
        LOGS / "{paper}" / "{job}.{suffix}.log",
    benchmark:
        BENCHMARKS / "{paper}" / "{job}.{suffix}.tsv"
    # Long jobs go first, so that no core waits for one at the end.
    priority: lambda wildcards: batch_of(wildcards).minutes + len(batch_of(wildcards).jobs)
    conda:
        CONDA
    threads: 1
    resources:
        mem_mb=1000,
        runtime=lambda wildcards, attempt: attempt * batch_of(wildcards).minutes,
    params:
        script=script("analyse"),
        settings=SETTINGS,
    shell:
        "{params.script} {params.settings:q} {output:q} {wildcards.paper} > {log:q} 2>&1"
