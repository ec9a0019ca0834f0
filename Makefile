# `make` replicates the paper, and `make test` runs the tests. Both set up .venv first.

PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
READY := .venv/ready
LOWEST := .venv-lowest
TEST_TOOLS := editables hatchling hypothesis pytest pytest-xdist scikit-image
SNAKEMAKE := $(BIN)/snakemake --cores $(CORES)
# One worker per core, each with one BLAS thread: idle BLAS threads spin, and slow the other workers.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n auto --maxprocesses 8 --dist loadgroup
INSTALL := $(BIN)/uv pip install --quiet --python .venv

.PHONY: all studies report test quick test-lowest lint bench test-slurm docs site lock

all: $(READY)
	$(SNAKEMAKE)

studies: $(READY)
	$(SNAKEMAKE) all studies

report: studies
	$(SNAKEMAKE) --report report.html

test: $(READY)
	$(PYTEST) -m "not slurm" $(TESTS)

quick: $(READY)
	$(PYTEST) -m "not slow and not slurm" $(TESTS)

# The tests again, with the lowest version of each package that pyproject.toml allows.
test-lowest: $(READY)
	$(PYTHON) -m venv --clear $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct \
		-r pyproject.toml --extra workflow
	$(BIN)/uv pip freeze --quiet --python $(LOWEST) > $(LOWEST)/lowest.txt
	$(BIN)/uv pip install --quiet --python $(LOWEST) --compile-bytecode \
		--constraint $(LOWEST)/lowest.txt --editable . $(TEST_TOOLS)
	$(LOWEST)/bin/python -m pytest -m "not slurm" $(TESTS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow/rules
	$(BIN)/snakemake --lint

# OpenBLAS must find its own kernels, or the machine's GEMM rate is understated.
bench: $(READY)
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE $(BIN)/python -m benchmarks $(ONLY)

test-slurm: $(READY)
	bash tests/slurm/with-cluster $(BIN)/python -m pytest -m slurm

docs: studies
	$(BIN)/python workflow/refresh_docs.py

# From scratch each time, since the pages also depend on the examples and the docstrings.
site: $(READY)
	rm -rf build/site build/doctrees build/gallery
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs/site \
		--doctree-dir build/doctrees docs build/site
	@echo "Open build/site/index.html"

lock: $(READY)
	$(BIN)/uv pip compile --quiet pyproject.toml --all-extras --universal --python-version 3.11 \
		--generate-hashes --no-header -o envs/requirements.lock
	$(BIN)/python envs/generate.py

$(READY): envs/requirements.lock pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "needs Python 3.11 or later")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv
	$(INSTALL) --compile-bytecode --require-hashes -r envs/requirements.lock
	$(INSTALL) --no-deps --no-build-isolation --editable .
	$(BIN)/python -m compileall -q src workflow/harness workflow/replication workflow/settings
	touch $@
