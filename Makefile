VENV ?= .venv
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := $(VENV)/Scripts
else
PYTHON ?= python3
BIN := $(VENV)/bin
endif
INSTALLED := $(VENV)/installed
PYTEST := $(BIN)/pytest -n auto --maxprocesses 4

.PHONY: demo test test-slow test-wheel lint everyday apk test-android

demo: $(INSTALLED)
	$(BIN)/harembed demo -o out/demo

test: $(INSTALLED)
	$(PYTEST) --dist loadfile -m 'not slow'

test-slow: $(INSTALLED)
	$(PYTEST) --dist worksteal -m slow

test-wheel:
	$(PYTHON) .ci/wheel_demo.py

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	git ls-files -z '*.c' '*.h' '*.java' | xargs -0 $(BIN)/clang-format --dry-run --Werror

# make bench-accuracy, bench-peers, ...: see docs/results.md.
bench-%: $(INSTALLED)
	$(BIN)/pip install -q -c constraints.txt -e '.[bench]'
	$(BIN)/python -m benchmarks.$*

everyday: $(INSTALLED)
	$(BIN)/python -m benchmarks.shipped

# make apk MODEL=out/model.json: see docs/guide/android.md.
apk: $(INSTALLED)
	PYTHON=$(BIN)/python android_demo/build_apk.sh

test-android: apk
	android_demo/check_apk.sh
	android_demo/run_tests.sh

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install -q -c constraints.txt -e '.[demo,mcu,dask,dev]'
	touch $@
