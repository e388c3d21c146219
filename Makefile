# Each target sets up what it needs. Only Python 3.11 or newer must be there already.
#   make run [FILE=recording]   the viewer
#   make test                   the tests; ATRIALVIEWER_DATA=folder adds those on real recordings
#   make lint                   ruff, mypy and the import rules
#   make test-oldest            the tests, on the lower bounds of the dependencies
#   make app                    the stand-alone application, in dist/

PYTHON ?= $(shell for python in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$python && break; done)
ENVIRONMENT = $(or $(PYTHON),$(error Python 3.11 or newer is needed. Install it, or give PYTHON=path)) packaging/environment.py
# One process a core, so one thread a process.
PYTEST = OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(1)/bin/python -m pytest -n auto --maxprocesses 8 --dist loadfile

.PHONY: run test lint test-oldest app
.NOTPARALLEL:

run: .venv/ready
	@.venv/bin/atrialviewer $(if $(FILE),"$(FILE)")

test: .venv/ready-to-develop
	$(call PYTEST,.venv)

lint: .venv/ready-to-develop
	.venv/bin/ruff check .
	.venv/bin/lint-imports
	.venv/bin/mypy

test-oldest: build/oldest/ready
	$(call PYTEST,build/oldest)

app: build/app/ready
	build/app/bin/pyinstaller --noconfirm --log-level WARN packaging/atrialviewer.spec

.venv/ready: pyproject.toml
	$(ENVIRONMENT) .venv
	@touch $@

.venv/ready-to-develop: pyproject.toml
	$(ENVIRONMENT) .venv --extras test,lint
	@touch $@ .venv/ready

build/oldest/ready: pyproject.toml
	$(ENVIRONMENT) build/oldest --extras test,cluster --oldest
	@touch $@

build/app/ready: pyproject.toml
	$(ENVIRONMENT) build/app --extras app
	@touch $@
