import re
import shlex
import sys
from pathlib import Path

from liebig.replication.launch import closing_words
from liebig.replication.launch import plan_for_snakemake

# The plan names every job by a hash of what it depends on; see docs/architecture.md.
PLAN = plan_for_snakemake(workflow.config_settings)
HOME = Path(workflow.basedir)
CONDA = str(HOME / "envs" / "environment.yaml")
LOGS = PLAN.results / "logs"
BENCHMARKS = PLAN.results / "benchmarks"
SETTINGS = PLAN.config.model_dump_json(exclude_defaults=True)


def script(name):
    return shlex.join([sys.executable, str(HOME / "workflow" / "scripts" / f"{name}.py")])


def unchanging(paths):
    """Inputs are named by their content, so the time at which they were written means nothing."""
    return [ancient(path) for path in PLAN.declared(paths)]


def batch_of(wildcards):
    return PLAN.batches[PLAN.cache / wildcards.paper / f"{wildcards.job}.{wildcards.suffix}"]
