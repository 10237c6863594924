PYTHON ?= python3
BIN := .venv/bin
QUICK := $(addprefix tests/,plant control simulation analysis tables files)

.PHONY: run quick test check bench setup browser servers

run: setup
	$(BIN)/python -m twin serve --open

quick: setup
	$(BIN)/python -m pytest -n auto --dist loadfile $(QUICK)

test: setup browser servers node_modules/installed
	$(BIN)/python -m compileall -q twin  # once, and not in each of the many processes that start
	$(BIN)/python -m pytest -n auto --dist loadfile

check: setup node_modules/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	node_modules/.bin/biome ci --error-on-warnings --no-errors-on-unmatched

bench: setup browser
	$(BIN)/python -m tests.benchmarks.speed

setup: .venv/installed

.venv/installed: requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt
	touch $@

node_modules/installed: package.json
	@command -v npm >/dev/null || { apt-get update -qq && apt-get install -y -qq npm >/dev/null; }
	npm install --silent --no-package-lock --no-audit --no-fund
	touch $@

browser:
	@sh tests/browser/install.sh

servers:
	@sh tests/live/install.sh
