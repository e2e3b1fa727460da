# Each target first creates the virtual environment, and builds what has changed.
PYTHON ?= python3
PROFILE ?= standard
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)
# pip compiles no bytecode here, so without a cache each notebook would compile its imports anew.
unexport PYTHONDONTWRITEBYTECODE
KERNELS := $(shell find depthlib -name '*.pyx' -o -name '*.pxd' -o -name '*.h')
QUIETLY := --quiet --disable-pip-version-check
# Jupyter's own limit on an upload to a widget is 10 MB, and the reader's is 100 MB.
LARGE_UPLOADS := --ServerApp.tornado_settings='{"websocket_max_message_size": 110000000}'
PARALLEL := -n 2 --dist loadfile --no-loadscope-reorder
# The workers of the tests fill the cores. The threads of BLAS and OpenMP spin while they wait for
# work, which doubles the time of a test with many small matrices.
NO_SPINNING := OPENBLAS_NUM_THREADS=1 OMP_WAIT_POLICY=passive

.PHONY: results archive test quick lint docs lab bench compare sanitize minimum windows arm build clean

results: build  ## run the notebooks, and fill results/
	$(BIN)/depthlib reproduce --profile $(PROFILE) $(ARGS)

archive: build  ## the results, the source and the pinned environment as one file, in dist/
	$(BIN)/python tools/archive.py

test: lint
	$(NO_SPINNING) $(BIN)/pytest $(PARALLEL) $(ARGS)

quick: build  ## the core of the tests, in about a minute
	$(NO_SPINNING) $(BIN)/pytest -n 2 -q -m "not slow" --ignore tests/release $(ARGS)

lint: build
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(filter-out %.h,$(KERNELS))
	$(BIN)/mypy

docs: build  ## the manual as one site, in build/docs/html
	$(BIN)/python tools/manual/build.py

lab: build
	$(BIN)/jupyter lab $(LARGE_UPLOADS) $(ARGS) notebooks/tour.ipynb

bench: build build/peers build/release build/release_0_3_0  ## needs R with ddalpha
	$(BIN)/python -m benchmarks $(ARGS)

build/peers:
	@echo "Installing the Python peers in $@, apart from depthlib"
	$(PYTHON) -m venv $@.new
	$@.new/bin/pip install $(QUIETLY) -r benchmarks/peers.txt
	mv $@.new $@

# The commands are timed beside 0.2.0, and the depths of many rows beside 0.3.0.
build/release: COMMIT := aae535c
build/release_0_3_0: COMMIT := f1881a9
build/release build/release_0_3_0: | build
	rm -rf $@.new $@.source && mkdir -p $@.source
	git archive $(COMMIT) | tar -x -C $@.source
	$(BIN)/pip install $(QUIETLY) --no-deps --no-build-isolation --target $@.new ./$@.source
	rm -rf $@.source && mv $@.new $@

compare: build  ## auto against brute force and the paper; ROUNDS=20 samples of each kind
	$(BIN)/pytest -n auto tests/depths/halfspace/long_comparison.py $(ARGS)

SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all
SKIPPED := release compendium cli reader report package/test_packaging.py

sanitize: .venv/installed  ## the library's tests, on a build of its own; needs GCC on Linux
	CFLAGS="$(SANITIZERS) -fno-wrapv" LDFLAGS="$(SANITIZERS)" $(BIN)/python setup.py -q \
		build --build-base build/sanitize --build-lib build/sanitize/lib
	cd build/sanitize/lib && ASAN_OPTIONS=detect_leaks=0 \
		LD_PRELOAD="$$(gcc -print-file-name=libasan.so) $$(gcc -print-file-name=libstdc++.so)" \
		$(CURDIR)/$(BIN)/python -m pytest -n auto --capture=sys $(CURDIR)/tests \
		$(SKIPPED:%=--ignore $(CURDIR)/tests/%) $(ARGS)

minimum: build  ## the tests, with the oldest releases that pyproject.toml admits
	@echo "Installing the oldest dependencies in build/minimum"
	$(PYTHON) -m venv --clear build/minimum
	$(BIN)/python tools/minimum_versions.py > build/minimum/oldest.txt
	build/minimum/bin/pip install $(QUIETLY) -r build/minimum/oldest.txt
	@rm .venv/linked  # The oldest Cython compiles the kernels in place, so the next build must redo them.
	build/minimum/bin/pip install $(QUIETLY) --no-deps --no-build-isolation -e .
	PATH="$(CURDIR)/build/minimum/bin:$$PATH" $(NO_SPINNING) pytest $(PARALLEL) $(ARGS)

windows: .venv/installed  ## the wheel for Windows, its commands and tests under Wine
	$(BIN)/python tools/platforms/windows.py $(ARGS)

arm: .venv/installed  ## the library for Arm, its stored outputs and quick tests under QEMU
	$(BIN)/python tools/platforms/arm.py $(ARGS)

build: .venv/built

.venv/installed: requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "depthlib needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	@echo "Installing the dependencies in .venv, which takes a minute or two"
	@$(PYTHON) -m venv .venv
	@$(BIN)/pip install $(QUIETLY) --no-compile -r requirements.txt
	@touch $@

.venv/linked: .venv/installed pyproject.toml setup.py
	@echo "Compiling $(words $(filter %.pyx,$(KERNELS))) Cython modules, which takes under a minute"
	@$(BIN)/pip install $(QUIETLY) --no-deps --no-build-isolation -e .
	@touch $@ .venv/built

.venv/built: $(KERNELS) | .venv/linked
	@if [ ! -e $@ ] || [ -n "$$(find $(KERNELS) -newer $@)" ]; then \
		echo "Compiling the kernels that have changed"; \
		$(BIN)/python setup.py --quiet build_ext --inplace; \
	fi
	@touch $@

clean:
	rm -rf build .venv depthlib.egg-info
	find depthlib -name '*.so' -delete
