# Each target sets up what it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-slow test-spark lint bench docs clean

demo: .venv/.base
	$(BIN)/probewave demo

test: .venv/.test
	$(BIN)/pytest -n 2 --dist worksteal --without-spark -m "not slow" $(ARGS)

test-slow: .venv/.test
	$(BIN)/pytest -n 2 --dist worksteal --without-spark -m slow $(ARGS)

test-spark: .venv/.test .venv/.spark
	$(BIN)/pytest tests/spark $(ARGS)

# mypy cannot follow the folder mapping in pyproject.toml, so it checks an installed copy.
lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build
	$(BIN)/pip install -q --no-deps --target build/typed .
	cd build/typed && ../../$(BIN)/mypy --config-file ../../pyproject.toml probewave
	rm -rf build
	$(BIN)/sqlfluff lint --processes 2 .

bench: .venv/.bench
	$(BIN)/python benchmarks/performance.py $(ARGS)

docs: .venv/.base
	$(BIN)/python docs/write_schema.py

clean:
	rm -rf .venv build dist *.egg-info

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else \
		"probewave needs Python 3.11 or later. Name one with: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e .
	touch $@

# One stamp per extra of pyproject.toml, as in `make .venv/.spark`.
.venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e '.[$*]'
	touch $@
