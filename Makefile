PYTHON ?= python3
BIN = .venv/bin
READY = .venv/ready
INSTALLED = .venv/installed
PIP = $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: plates test test-oldest lint baselines gallery bench corpus trials fuzz clean

plates: $(INSTALLED)
	$(BIN)/nomograms draw --all -o output
	$(BIN)/nomograms atlas -o output/atlas.pdf
	$(BIN)/nomograms atlas -o output/atlas.html

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(PIP) -e .
	touch $@

# What only the tests and linters need.
$(READY): $(INSTALLED)
	$(PIP) -e ".[dev]"
	touch $@

# The long tests run on a sample of their cases; with ALL=1, as in CI, on all of them.
test: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist worksteal $(if $(ALL),,--quick)

# The tests again with each dependency at its declared minimum, less those that need the pinned versions.
test-oldest: .oldest/ready
	OPENBLAS_NUM_THREADS=1 .oldest/bin/pytest -q -n auto -k "not its_baseline and not models.md" --ignore tests/data/sources/test_models.py

.oldest/ready: pyproject.toml
	$(PYTHON) -m venv --clear .oldest
	sed -n '/^dependencies/,/^]/s/^ *"\(.*\)>=\(.*\)",/\1==\2/p' pyproject.toml > .oldest/constraints.txt
	.oldest/bin/python -m pip install --quiet --disable-pip-version-check -c .oldest/constraints.txt \
		-e ".[testing]" editables fluids hatchling mpmath playwright pytest-xdist
	touch $@

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check nomograms tests docs/*.py
	$(BIN)/mypy
	$(BIN)/lint-imports
	DENO_NO_UPDATE_CHECK=1 $(BIN)/deno lint
	DENO_NO_UPDATE_CHECK=1 $(BIN)/deno fmt --check

# Look at every changed image before you commit it.
baselines: $(READY)
	$(BIN)/pytest -q tests/test_baselines.py -k its_baseline --mpl-generate-path=tests/baseline

gallery: $(READY)
	$(BIN)/python docs/gallery.py

# PyNomo needs LaTeX (Debian's texlive-latex-base). It gets an environment of its own.
bench: $(READY) .bench/ready
	$(BIN)/python tests/benchmarks/bench.py .bench/bin/python

.bench/ready:
	$(PYTHON) -m venv .bench
	.bench/bin/python -m pip install --quiet --disable-pip-version-check PyNomo==0.3.6 numpy scipy PyX six
	touch $@

corpus: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/python tests/corpus.py output/corpus
	OPENBLAS_NUM_THREADS=1 $(BIN)/python tests/corpus.py output/corpus/unseen unseen

trials: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/python tests/trials.py 0 208

SECONDS_EACH ?= 600
fuzz: $(READY)
	for reader in formula notation units chart csv; do $(BIN)/python tests/fuzzing.py $$reader $(SECONDS_EACH) || exit 1; done

clean:
	rm -rf .venv .oldest .bench output/*.pdf output/*.html output/corpus
