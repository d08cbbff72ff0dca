# `make demo` and `make test` work on a fresh clone: they install what they need into .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
RUNNABLE := $(VENV)/.runnable
INSTALLED := $(VENV)/.installed
PIP := $(BIN)/pip install --quiet --no-compile
PACKAGES := service workers glyphsieve glyphsieve_lines classifiers preclassifier defect_model glyphsieve_io
UV_VERSION := 0.13.15
LOCK := $(BIN)/uv pip compile pyproject.toml --universal --python-version 3.11 \
	--quiet --no-header --no-annotate $(LOCK_FLAGS)

.DEFAULT_GOAL := help
.PHONY: help install demo test lint format lock bench

help: ## List the targets
	@sed -n 's/^\([a-z]*\):.*## /\1\t/p' Makefile

install: $(INSTALLED) ## Install the pinned dependencies and glyphsieve into .venv

demo: $(RUNNABLE) ## Build a certified tree through the service and look up some glyphs
	$(BIN)/python examples/demo.py

test: $(INSTALLED) ## Run the tests
	@$(BIN)/python -m compileall -qq $(PACKAGES)
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

lint: $(INSTALLED) ## Check style, formatting, types and import rules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: $(INSTALLED) ## Format the code
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

bench: ## Run the benchmarks, for about an hour: make bench DATA=folder
	@test -d "$(DATA)" || { echo "Name the data folder: make bench DATA=folder"; exit 2; }
	@$(MAKE) --no-print-directory --keep-going --file benchmarks/all.mk

lock: | $(BIN)/pip ## Pin the dependencies again; LOCK_FLAGS=--upgrade takes new releases
	$(BIN)/pip install --quiet uv==$(UV_VERSION)
	$(LOCK) --output-file requirements.txt
	$(LOCK) --extra dev --constraint requirements.txt --output-file requirements-dev.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"glyphsieve needs Python 3.11 or newer. Name one: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

# Byte-compiling everything would double the install; Python compiles what is used on first import.
$(RUNNABLE): pyproject.toml requirements.txt | $(BIN)/pip
	$(PIP) --requirement requirements.txt --editable .
	@echo "Compiling the kernels, once."
	@$(BIN)/python -c 'from preclassifier.building.stages import warm_up; warm_up()'
	@touch $@

# The tests start hundreds of processes, which would each compile the libraries again where
# PYTHONDONTWRITEBYTECODE is set. Some libraries ship files that are not meant to compile.
$(INSTALLED): $(RUNNABLE) requirements-dev.txt
	$(BIN)/python -m tests.warm_up & $(PIP) --requirement requirements-dev.txt && \
		{ $(BIN)/python -m compileall -qq -j0 $(VENV)/lib; wait $$!; }
	@touch $@
