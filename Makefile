PYTHON ?= python3
BIN := .venv/bin
HOST ?= 127.0.0.1
PORT ?= 8000

.PHONY: install run test lint benchmark pins

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else \
		"Netwright needs Python 3.11 or later. Name one: make PYTHON=python3.12 $(MAKECMDGOALS)")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --disable-pip-version-check --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@

run: install
	$(BIN)/netwright serve --host $(HOST) --port $(PORT)

# Compiling first keeps the two test processes from each compiling every kernel.
test: install
	$(BIN)/netwright warmup
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile --durations 15 $(TESTS)

lint: install
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: install
	$(BIN)/python -m benchmarks quick $(FLAGS)

# Keeps the present pins where they still fit; `make pins UPGRADE=--upgrade` takes the newest versions.
pins: install
	$(BIN)/uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 --no-header --no-annotate --quiet \
		--output-file constraints.txt $(UPGRADE)
