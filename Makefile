# Every target first sets up .venv. CONTRIBUTING.md describes them.
PYTHON ?= python3
JOBS ?= 2
OUT ?= _build
BIN := .venv/bin
READY := .venv/installed
TORCH := .venv/torch-installed
# pip may compile nothing, unless you say WHEELS= . docopt has no wheel, but is plain Python.
WHEELS ?= --only-binary :all: --no-binary docopt
INSTALL := $(BIN)/python -m pip install --quiet $(WHEELS) -c constraints.txt -e
ADVISE := { printf '%s\n' '' 'pip could not install the pinned packages. Check that it can reach its index.' \
	'If it can, and finds no matching distribution, there is no wheel for this machine and Python.' \
	'README.md lists those that have wheels. To let pip compile, add WHEELS= to your make command.' \
	>&2; exit 1; }

.PHONY: book pdf lab publish-notebooks kernels test lint reproduce clean
.PHONY: test-pdf test-site test-notebooks test-install test-bare test-processors test-training torch

book: kernels
	$(BIN)/python -m qrslib.book.build --jobs $(JOBS) --out $(OUT) $(REUSE:%=--reuse %) $(PAGES)

pdf: kernels
	$(BIN)/python -m qrslib.book.pdf --jobs $(JOBS) --out $(OUT)

lab: $(READY)
	$(BIN)/python -m qrslib.book.prepare --notebooks --jobs $(JOBS) --out $(OUT)
	$(BIN)/jupyter-lab --ServerApp.root_dir=. notebooks/index.ipynb

publish-notebooks:
	$(PYTHON) qrslib/book/publishing/branch.py $(OUT)/notebooks

kernels: $(READY)
	$(BIN)/python -m qrslib.book.prepare

test: kernels
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 \
	$(BIN)/python -m pytest $(if $(filter-out 1,$(JOBS)),-n $(JOBS) --dist loadfile)

test-site: $(READY)
	QRSLIB_SITE=$(OUT)/html $(BIN)/python -m pytest -m site tests/browser

test-pdf: pdf
	QRSLIB_SITE=$(OUT)/html $(BIN)/python -m pytest -m site tests/book/test_pdf.py

test-notebooks: $(READY)
	QRSLIB_SITE=$(OUT)/html $(BIN)/python -m pytest -m install -rP tests/install/test_notebooks.py

test-install: $(READY)
	$(BIN)/python -m pytest -m install tests/install --ignore tests/install/test_notebooks.py

test-bare: kernels
	QRSLIB_OFFLINE=1 QRSLIB_DATA=$(abspath $(OUT))/bare/no-records SOLUTIONS=no \
	$(BIN)/python -m qrslib.book.build --jobs $(JOBS) --out $(OUT)/bare $(PAGES)

# The recorded counts must also come out with the arithmetic of older x86 processors: other BLAS
# kernels, NumPy without AVX, and our own kernels compiled without fused multiply-add.
SAMPLE := $(addprefix --record ,ludb/15 ludb/39 ludb/40 ludb/41 ludb/45 mitdb/116 mitdb/207)

test-processors: $(READY)
	OPENBLAS_CORETYPE=Sandybridge $(BIN)/qrslib reproduce $(SAMPLE) --dataset ludb-1-50
	OPENBLAS_CORETYPE=Prescott NPY_DISABLE_CPU_FEATURES="X86_V3 X86_V4 AVX512_ICL AVX512_SPR" \
	NUMBA_CPU_NAME=generic NUMBA_CACHE_DIR=$(abspath $(OUT))/generic-kernels \
	$(BIN)/qrslib reproduce $(SAMPLE)

test-training: $(TORCH)
	$(BIN)/python -m pytest -m training tests/training

torch: $(TORCH)

lint: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

reproduce: $(READY)
	$(BIN)/qrslib reproduce --jobs $(JOBS)

clean:
	rm -rf _build

$(READY): pyproject.toml constraints.txt
	@$(if $(WHEELS),$(if $(wildcard $(BIN)/pip),$(BIN)/python,$(PYTHON)) check_python.py)
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@echo 'Installing into .venv, which takes a few minutes.'
	@$(INSTALL) '.[book,peers,dask,dev]' || $(ADVISE)
	touch $@

$(TORCH): $(READY)
	@echo 'Installing PyTorch into .venv.'
	@$(INSTALL) '.[train]' || $(ADVISE)
	touch $@
