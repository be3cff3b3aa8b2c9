PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
COMPILED := .venv/compiled
SOURCES := setup.py $(shell find graphcodec -name '*.py' -o -name '*.pxd' -o -name '*.[ch]')
CHECKED := build/checked/lib
WHEEL := build/wheel
# Python itself is not sanitised, so the runtime must be loaded first, and Python's leaks are not ours to report.
# Without the C++ runtime beside it, the sanitiser aborts at a library's first exception.
SANITISED := LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) libstdc++.so.6" ASAN_OPTIONS=detect_leaks=0:quarantine_size_mb=64

.PHONY: all demo test wheel fuzz conformance bench-speed clean

all: $(COMPILED)

# The editable install compiles too, so it leaves both stamps. A binary under another name would hide its new one.
$(INSTALLED): pyproject.toml
	find graphcodec -name '*.so' -delete
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $(INSTALLED) $(COMPILED)

$(COMPILED): $(SOURCES) | $(INSTALLED)
	@test -z "$$(find $(SOURCES) -newer $@ 2>&1)" || $(BIN)/python setup.py --quiet build_ext --inplace
	@touch $@

demo: all
	@mkdir -p build/demo
	$(BIN)/graphcodec encode --force testdata/depth8.png build/demo/depth8.gfc
	$(BIN)/graphcodec decode --force build/demo/depth8.gfc build/demo/depth8.png
	$(BIN)/graphcodec compare testdata/depth8.png build/demo/depth8.gfc

# The tests start many processes, which are quicker with cached bytecode.
test: export PYTHONDONTWRITEBYTECODE :=
test: all
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest --quiet --numprocesses auto

# The wheel is built from the source archive, so nothing stale gets into it. auditwheel needs patchelf on the PATH.
wheel:
	rm -rf dist $(WHEEL)/unaudited
	$(PYTHON) -m venv $(WHEEL)/tools
	$(WHEEL)/tools/bin/pip install --quiet build auditwheel patchelf
	$(WHEEL)/tools/bin/pyproject-build --quiet --outdir $(WHEEL)/unaudited
	PATH="$(CURDIR)/$(WHEEL)/tools/bin:$$PATH" auditwheel repair --wheel-dir dist $(WHEEL)/unaudited/*.whl

fuzz: | $(INSTALLED)
	GRAPHCODEC_CHECKED=1 $(BIN)/python setup.py --quiet build --build-lib $(CHECKED)
	$(SANITISED) PYTHONPATH=$(CHECKED):tests $(BIN)/python -P -m fuzz $(ARGS)

conformance: all
	PYTHONPATH=tests $(BIN)/python -m conformance

bench-speed: all
	$(BIN)/graphcodec bench configs/speed.toml --fresh -o bench-results/speed $(if $(IMAGES),--images $(IMAGES))
	$(BIN)/python -m graphcodec.bench.speed_table configs/speed.toml bench-results/speed/results.json
	$(BIN)/python -m graphcodec.bench.scaling $(firstword $(IMAGES) testdata/photo.png)

clean:
	rm -rf build dist $(COMPILED)
	find graphcodec -name '*.so' -delete
