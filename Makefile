PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
export PATH := $(abspath $(BIN)):$(PATH)
KERNELS = $(wildcard dtop/*.pyx dtop/*.pxd dtop/*.h)

.PHONY: build test lint demo bench-check clean

build: $(VENV)/.built

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.built: $(KERNELS) pyproject.toml setup.py | $(BIN)/python
	@echo "Installing the dependencies and compiling the kernels. This takes a minute or two."
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@

test: build
	$(BIN)/python -m pytest

lint: build
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint dtop/*.pyx dtop/*.pxd
	$(BIN)/mypy

demo: build
	mkdir -p out
	$(BIN)/dtop solve examples/valley.txt --turn-radius 1.5 -o out/valley.json --plot out/valley.png
	@echo "The picture is out/valley.png"

# Runs every benchmark once, to show that it still works.
bench-check: build
	mkdir -p .asv
	HOME=$(CURDIR)/.asv $(BIN)/asv machine --yes > /dev/null
	HOME=$(CURDIR)/.asv $(BIN)/asv run --python=same --quick --dry-run --show-stderr

clean:
	rm -rf build dist out .asv dtop/*.so *.egg-info $(VENV)/.built
