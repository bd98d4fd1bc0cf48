# `make run` and `make test` need only Python 3.11 or newer. Each sets up .venv if it has to.
PYTHON ?= python3
BIN := .venv/bin
# The tools are installed uncompiled, to save time, and count on Python to cache what it imports.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lint

run: .venv/installed
	$(BIN)/irs-rates ingest fixtures --prefect --warehouse demo-data
	$(BIN)/irs-rates show spot_segment_rates --from 2008-01 --warehouse demo-data
	$(BIN)/irs-rates funding --valuation-date 2026-01-01 --lookback 4 --warehouse demo-data

test: .venv/installed-test
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist worksteal

lint: .venv/installed-test .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright --pythonpath $(BIN)/python

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or newer is needed: make PYTHON=..." if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing into .venv; the first time takes a few minutes."
	$(BIN)/pip install --quiet -c constraints.txt -e .
	@touch $@

.venv/installed-%: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing the $* tools into .venv; the first time takes a few minutes."
	$(BIN)/pip install --quiet --no-compile -c constraints.txt -e ".[$*]"
	@touch $@
