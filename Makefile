PYTHON ?= python3
LOWEST_PYTHON ?= $(PYTHON)
VENV ?= .venv
REPORT ?= rng-report
BIN := $(VENV)/bin
FRAMEWORKS ?= $(VENV)/frameworks

.PHONY: report test test-frameworks lint check-wheel clean

report: $(VENV)/.installed
	$(BIN)/rng-battery compare --out $(REPORT)

# Each of the two processes has a core, on which more threads of BLAS would only spin.
test: $(VENV)/.installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2

# PyTorch, JAX and the rest are no dependencies, so their tests get an environment of their own.
test-frameworks: $(FRAMEWORKS)/.installed
	RNG_BATTERY_FRAMEWORKS=required $(FRAMEWORKS)/bin/python -m pytest -q tests/frameworks

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# It gives way to the tests when it runs beside them, since some of those watch the clock.
check-wheel:
	nice -n 5 .ci/check-wheel $(LOWEST_PYTHON)

clean:
	rm -rf $(VENV) $(FRAMEWORKS) dist $(REPORT)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev,cluster]'
	touch $@ $(VENV)/.installed

$(FRAMEWORKS)/.installed: pyproject.toml
	$(PYTHON) -m venv $(FRAMEWORKS)
	$(FRAMEWORKS)/bin/python -m pip install --quiet --editable '.[dev,test-frameworks]'
	touch $@
