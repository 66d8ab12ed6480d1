PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint lowest mutants figures figures-quick

demo: $(VENV)/installed
	$(BIN)/tuner run --headless --strides 30

test: $(VENV)/installed
	$(BIN)/python -m pytest -n auto

lint: $(VENV)/installed
	$(BIN)/python -m pip install --quiet --editable ".[lint]"
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32
	$(BIN)/lint-imports

lowest:
	$(PYTHON) -m venv --clear $(VENV)-lowest
	$(PYTHON) -m tests.lowest > $(VENV)-lowest/constraints.txt
	$(VENV)-lowest/bin/python -m pip install --quiet --constraint $(VENV)-lowest/constraints.txt --editable ".[test]"
	$(VENV)-lowest/bin/python -m pytest -n auto --no-termios

mutants: $(VENV)/installed
	$(BIN)/python -m pip install --quiet --editable ".[mutants]"
	$(BIN)/python -m tests.mutants

figures: $(VENV)/installed
	$(BIN)/python -m benchmarks.figures $(ONLY)

figures-quick: $(VENV)/installed
	$(BIN)/python -m benchmarks.figures --quick $(ONLY)

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable ".[test]"
	touch $@
