PYTHON ?= python3
BIN := .venv/bin

.PHONY: reproduce test lab site bench lint

reproduce: .venv/core.stamp
	$(BIN)/python -m decaylib reproduce

test: .venv/test.stamp
	$(BIN)/python -m pytest

lab: .venv/lab.stamp
	$(BIN)/python -m jupyterlab notebooks/0_overview.ipynb --ServerApp.root_dir=.

site: .venv/site.stamp
	$(BIN)/python docs/build.py

bench: .venv/bench.stamp
	$(BIN)/python -m benchmarks

lint: .venv/test.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Each target installs only the extras that it needs, at the pinned versions.
EXTRAS_lab := [lab]
EXTRAS_site := [site]
EXTRAS_bench := [bench]
EXTRAS_test := [test,lab,site,dask,bench]

.venv/%.stamp: pyproject.toml requirements-lock.txt | $(BIN)/pip
	$(BIN)/python -m pip install --quiet -c requirements-lock.txt -e ".$(EXTRAS_$*)"
	@touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "decaylib needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
