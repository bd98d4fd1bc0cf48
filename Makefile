# `make run` and `make test` need only Python 3.11 to 3.14. Each sets up .venv if it has to.
PYTHON ?= python3
# uv installs the same pins far faster than pip. `make UV=` uses pip all the same.
UV ?= $(shell uv --version >/dev/null 2>&1 && echo uv)
BIN := .venv/bin
PYTEST := $(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist worksteal
# Libraries are installed uncompiled, to save time, and count on Python to cache what it imports.
unexport PYTHONDONTWRITEBYTECODE

PYTHON_VERSIONS := 3.11 3.12 3.13 3.14
PLATFORMS := x86_64-manylinux_2_28 aarch64-manylinux_2_28 x86_64-pc-windows-msvc x86_64-apple-darwin aarch64-apple-darwin

# uv reads neither pip's settings nor, by default, the system's certificates, so pip can work where uv fails.
pip_install = $(BIN)/python -m pip install --quiet --no-compile -c constraints.txt -e "$(1)"
uv_install = $(UV) pip install --quiet --python $(BIN)/python -c constraints.txt -e "$(1)"
install = $(if $(UV),$(uv_install) || { echo "uv failed; trying pip."; $(pip_install); },$(pip_install))

.PHONY: run test test-slow lint check-pins

# Bootstrap's summary counts the slips in thirty years of notices. `irs-rates show findings` lists them.
run: .venv/installed
	$(BIN)/irs-rates bootstrap --warehouse demo-data >/dev/null
	$(BIN)/irs-rates ingest fixtures/[0-9]* --prefect --warehouse demo-data
	$(BIN)/irs-rates show spot_segment_rates --from 2026-04 --warehouse demo-data
	$(BIN)/irs-rates show adjusted_segment_rates --from 2026-10 --warehouse demo-data
	$(BIN)/irs-rates report "$(CURDIR)/report.html" --warehouse demo-data

test: .venv/installed-test
	$(PYTEST)

test-slow: .venv/installed-test
	$(PYTEST) -m slow

lint: .venv/installed-test .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright --pythonpath $(BIN)/python

# Needs uv. It resolves the pins from wheels alone, and installs nothing.
check-pins:
	@for platform in $(PLATFORMS); do for version in $(PYTHON_VERSIONS); do \
		echo "Python $$version on $$platform"; \
		$(or $(UV),uv) pip compile --quiet pyproject.toml --all-extras -c constraints.txt --only-binary :all: \
			--python-platform $$platform --python-version $$version >/dev/null || exit 1; \
	done; done

$(BIN)/pip:
	@version=$$($(PYTHON) -c 'import sys; print("%d.%d" % sys.version_info[:2])'); \
	case " $(PYTHON_VERSIONS) " in *" $$version "*) ;; *) \
		echo "irs-rates needs Python $(firstword $(PYTHON_VERSIONS)) to $(lastword $(PYTHON_VERSIONS))," \
			"and $(PYTHON) is $${version:-missing}. Name another, as in: make PYTHON=python3.13" >&2; \
		exit 1;; \
	esac
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing into .venv with $(if $(UV),uv,pip; the first time takes a minute or two)."
	@$(call install,.)
	@touch $@

.venv/installed-%: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing the $* tools into .venv with $(if $(UV),uv,pip; the first time takes a minute or two)."
	@$(call install,.[$*])
	@touch $@
