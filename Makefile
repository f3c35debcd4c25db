# `make` builds everything and `make test` checks it. Both create .venv from the lock.
PYTHON ?= python3
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: all env test lint bench lock

all: env
	$(BIN)/snakemake

env: .venv/installed

test: lint
	$(BIN)/snakemake all check
	$(BIN)/pytest -q -n auto

lint: env
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/snakefmt --check Snakefile workflow/rules
	$(BIN)/snakemake --lint

bench: env
	$(BIN)/python benchmarks/run.py

# Without bytecode every job pays seconds for its imports. pip would compile it on one core, tests and
# all; a template that some package ships as .py may fail to compile, which does no harm.
.venv/installed: envs/requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-deps --no-compile --requirement envs/requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	$(BIN)/python -m compileall -qq -j 0 -x '/tests?/' src .venv/lib || true
	touch $@

# Needs uv. The lock is universal and names no package index.
lock:
	uv pip compile --quiet --universal --python-version 3.11 --extra test --no-header \
		--no-annotate pyproject.toml --output-file envs/requirements.txt
