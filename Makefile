# Each target does its own set-up; all it needs is Python 3.11 or newer.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
HAS_DISPLAY := $(or $(DISPLAY),$(WAYLAND_DISPLAY),$(filter Darwin,$(shell uname)))

.PHONY: run example test lint qt-libraries clean

# Open the app or, with no display, plan an example.
ifeq ($(HAS_DISPLAY),)
run: example
else
run: $(VENV)/.app qt-libraries
	$(BIN)/missionplan
endif

example: $(VENV)/.app
	mkdir -p build
	$(BIN)/missionplan --no-gui quadcopter --time-limit 30 -o build/plan.json -o build/plan.png

test: lint qt-libraries
	$(BIN)/pytest $(ARGS)

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

qt-libraries:
	$(PYTHON) tools/prepare_system.py qt

clean:
	rm -rf $(VENV) build dist .hypothesis .import_linter_cache .mypy_cache .pytest_cache .ruff_cache

$(BIN)/pip:
	$(PYTHON) tools/prepare_system.py venv
	$(PYTHON) -m venv $(VENV)

$(VENV)/.app: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/.test: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[test]'
	touch $@ $(VENV)/.app
