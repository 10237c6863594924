PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test check bench setup browser

run: setup
	$(BIN)/python -m twin serve --open

test: setup browser
	$(BIN)/python -m pytest

check: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: setup browser
	$(BIN)/python -m tests.benchmarks.speed

setup: .venv/installed

.venv/installed: requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt
	touch $@

browser:
	@sh tests/browser/install.sh
