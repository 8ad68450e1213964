PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
export PATH := $(abspath $(BIN)):$(PATH)
CYTHON = $(shell find dtop -name '*.pyx' -o -name '*.pxd')
KERNELS = $(CYTHON) $(shell find dtop -name '*.h')

.PHONY: build test lint demo bench-check soak sanitize clean

build: $(VENV)/.built

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# dtop and what it runs on.
$(VENV)/.installed: $(KERNELS) pyproject.toml setup.py | $(BIN)/python
	@echo "Installing dtop and compiling its kernels. This takes a minute or two."
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

# The same, with the tools for tests, linters and benchmarks.
$(VENV)/.built: $(KERNELS) pyproject.toml setup.py | $(BIN)/python
	@echo "Installing dtop and its tools, and compiling its kernels. This takes a few minutes."
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $(VENV)/.installed $@

test: build
	$(BIN)/python -m pytest -n auto --maxprocesses 4

lint: build
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(CYTHON)
	$(BIN)/mypy
	$(BIN)/lint-imports

demo: $(VENV)/.installed
	mkdir -p out
	$(BIN)/dtop solve examples/valley.txt --turn-radius 1.5 -o out/valley.json --plot out/valley.png
	$(BIN)/dtop solve examples/orchards.csv --start 46.4105,7.1035 --vehicles 2 \
		--budget 8min --reserve 10% --speed 18 --bank-angle 25 \
		--altitude 60 --home-altitude 1000 --start-heading 250 --landing-heading 250 \
		--separation 50,15 --autopilot ardupilot -o out/mission.plan -o out/mission.waypoints \
		-o out/orchards.json -o out/orchards.html --plot out/orchards.png
	@echo "The pictures and the missions are in out/"

soak: build
	$(BIN)/python -m pytest -m soak -s

# Builds a copy with bounds checks and AddressSanitizer, and runs the tests there. Needs GCC on Linux.
# Python frees little at exit, so leaks are left to `make soak`.
SANITIZED = build/sanitized
sanitize: build
	mkdir -p $(SANITIZED)
	tar -c --exclude '*.so' --exclude __pycache__ dtop tests benchmarks examples docs README.md \
		LICENSE setup.py pyproject.toml | tar -x -C $(SANITIZED)
	cd $(SANITIZED) && DTOP_CHECKS=address python setup.py -q build_ext -i
	cd $(SANITIZED) && ASAN_OPTIONS=detect_leaks=0:malloc_context_size=0 \
		LD_PRELOAD="$$(gcc -print-file-name=libasan.so) $$(gcc -print-file-name=libstdc++.so)" \
		python -m pytest -n auto --maxprocesses 4 $(TESTS)

# Runs every benchmark once, to show that it still works.
bench-check: build
	mkdir -p .asv
	HOME=$(CURDIR)/.asv $(BIN)/asv machine --yes > /dev/null
	HOME=$(CURDIR)/.asv $(BIN)/asv run --python=same --quick --dry-run --show-stderr

clean:
	rm -rf build dist out .asv *.egg-info $(VENV)/.installed $(VENV)/.built
	find dtop -name '*.so' -delete
