# Each target first creates the virtual environment, and builds what has changed.
PYTHON ?= python3
PROFILE ?= standard
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)
# pip compiles no bytecode here, so without a cache each notebook would compile its imports anew.
unexport PYTHONDONTWRITEBYTECODE
KERNELS := $(shell find depthlib -name '*.pyx' -o -name '*.pxd' -o -name '*.h')

.PHONY: results test lint lab bench compare sanitize build clean

results: build  ## run the notebooks, and fill results/
	$(BIN)/depthlib reproduce --profile $(PROFILE) $(ARGS)

test: lint
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: build
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(filter-out %.h,$(KERNELS))
	$(BIN)/mypy

lab: build
	$(BIN)/jupyter lab $(ARGS) notebooks/tour.ipynb

bench: build  ## needs R with ddalpha
	$(BIN)/python -m benchmarks $(ARGS)

compare: build  ## auto against brute force and the paper; ROUNDS=20 samples of each kind
	$(BIN)/pytest -n auto tests/long_comparison.py $(ARGS)

SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all
SKIPPED := notebooks reproduce commands cluster packaging reader

sanitize: .venv/installed  ## the library's tests, on a build of its own; needs GCC on Linux
	CFLAGS="$(SANITIZERS) -fno-wrapv" LDFLAGS="$(SANITIZERS)" $(BIN)/python setup.py -q \
		build --build-base build/sanitize --build-lib build/sanitize/lib
	cd build/sanitize/lib && ASAN_OPTIONS=detect_leaks=0 \
		LD_PRELOAD="$$(gcc -print-file-name=libasan.so) $$(gcc -print-file-name=libstdc++.so)" \
		$(CURDIR)/$(BIN)/python -m pytest -n auto --capture=sys $(CURDIR)/tests \
		$(SKIPPED:%=--ignore $(CURDIR)/tests/test_%.py) $(ARGS)

build: .venv/built

.venv/installed: requirements.txt
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "depthlib needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile -r requirements.txt
	touch $@

.venv/built: .venv/installed pyproject.toml setup.py $(KERNELS)
	$(BIN)/pip install --quiet --disable-pip-version-check --no-deps --no-build-isolation -e .
	touch $@

clean:
	rm -rf build .venv depthlib.egg-info
	find depthlib -name '*.so' -delete
