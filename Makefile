# Each target sets up .venv first if it has to. PYTHON=/path/to/python picks the interpreter.

BIN := .venv/bin
PIP_INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
PYTHONS := $(or $(PYTHON),python3 python3.14 python3.13 python3.12 python3.11 python)
PYTEST_ARGS ?= -n 2

.PHONY: help install demo demo-site test lint benchmark constraints

help:
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/make \1|\2/p' Makefile | awk -F'|' '{printf "%-18s%s\n", $$1, $$2}'

install: .venv/.installed ## install Teilstrom as .venv/bin/teilstrom
	@sh .ci/system-packages pdf

demo: install ## bill invented communities on SQLite and write their PDF invoices
	@$(BIN)/teilstrom demo --no-serve

demo-site: install ## the same, then serve the demo on 127.0.0.1:8000
	@$(BIN)/teilstrom demo

test: .venv/.installed-dev ## run the tests; TEST_DATABASE_URL runs them on PostgreSQL
	@sh .ci/system-packages pdf tests
	$(BIN)/pytest $(PYTEST_ARGS)

lint: .venv/.installed-dev ## check format, style, types, layers and migrations
	$(BIN)/ruff format --check .
	$(BIN)/ruff check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	DJANGO_SETTINGS_MODULE=tests.settings $(BIN)/python manage.py makemigrations --check --dry-run

benchmark: .venv/.installed-dev ## print the speed figures
	@sh .ci/system-packages pdf
	$(BIN)/python -m benchmarks

constraints: $(BIN)/pip ## pin the newest versions that pyproject.toml allows
	set -e; scratch=$$(mktemp -d); trap 'rm -rf "$$scratch"' EXIT; \
	$(BIN)/python -m venv "$$scratch"; \
	"$$scratch/bin/pip" install --quiet --disable-pip-version-check --no-compile --editable '.[dev]'; \
	pins=$$("$$scratch/bin/pip" list --format freeze --exclude-editable --exclude pip --exclude setuptools); \
	printf '# The versions that CI tests. `make constraints` renews them.\n%s\n' "$$pins" > constraints.txt

$(BIN)/pip:
	@for python in $(PYTHONS); do \
		if "$$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then \
			"$$python" -m venv .venv && exit 0; \
			echo "Could not create .venv. On Debian and Ubuntu: sudo apt install python3-venv" >&2; exit 1; \
		fi; \
	done; \
	echo "Teilstrom needs Python 3.11 or later. Install it, or name it: make PYTHON=/path/to/python" >&2; exit 1

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing Teilstrom into .venv ..."
	@$(PIP_INSTALL) --constraint constraints.txt --editable .
	@touch $@

.venv/.installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing Teilstrom and its development tools into .venv ..."
	@$(PIP_INSTALL) --constraint constraints.txt --editable '.[dev]'
	@touch $@ .venv/.installed
