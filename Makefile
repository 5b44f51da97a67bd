# Each target sets up what it needs, in the private environment .venv.
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
# Without PEP 517, Debian 12's pip cannot build `importlib`, which QuSpin asks for.
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile \
	--use-pep517 -c constraints.txt
# pip would compile on one core, and the packages' own tests too. Some hold files of other Pythons.
BYTECODE := $(BIN)/python -m compileall -qq -j 0 -x '[\\/]tests[\\/]' .venv || true
COMPILE := $(BIN)/python -c "from wbrm_core.runs.warmup import compile_all; compile_all()"
NOT_INTEL_MAC := sys_platform != "darwin" or platform_machine != "x86_64"

.PHONY: run docs pictures test slow lint browsers image lowest wheels load programs compiled promises bench constraints

run: .venv/kernels-compiled
	$(BIN)/wbrm serve $(ARGS)

docs: .venv/tools-installed
	$(BIN)/python -m sphinx --quiet --fail-on-warning --fresh-env docs build/manual
	@echo "The manual is in build/manual/index.html."

pictures: programs compiled
	$(BIN)/python -m docs.take_pictures

test: .venv/tools-installed
	$(MAKE) --no-print-directory -j 2 programs lint compiled docs
	$(BIN)/pytest -n 2 --dist loadfile -m "not slow" $(ARGS)

slow: programs compiled
	$(BIN)/pytest -n 2 --dist loadfile -m slow $(ARGS)

lint: .venv/tools-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/python .ci/lint_scripts.py
	$(BIN)/hadolint Dockerfile
	$(BIN)/check-jsonschema --builtin-schema vendor.compose-spec compose.yaml

browsers: compiled .venv/drivers
	$(BIN)/python .ci/install_programs.py --other-browsers
	PYTHONPATH=.venv/drivers xvfb-run --auto-servernum --server-args="-screen 0 1600x1200x24" \
		$(BIN)/pytest tests/other_browsers/check_tabs.py $(ARGS)

image: programs
	$(BIN)/python .ci/image $(ARGS)

# Each library at its lower bound in pyproject.toml, in an environment of its own.
lowest: LOWEST := $(subst .venv,.venv/lowest,$(BIN))/python
lowest: .venv/uv
	.venv/uv/bin/uv venv --quiet --clear --python $(BIN)/python .venv/lowest
	.venv/uv/bin/uv pip install --python $(LOWEST) --resolution lowest-direct --editable ".[cluster]"
	PYTHONPATH=. NUMBA_CACHE_DIR="$(CURDIR)/.venv/lowest-kernels" $(LOWEST) .ci/use_product.py

wheels: .venv/tools-installed
	$(BIN)/python .ci/check_wheels.py $(ARGS)

load: compiled
	$(BIN)/python -m benchmarks.load $(ARGS)

programs: .venv/tools-installed
	$(BIN)/python .ci/install_programs.py

compiled: .venv/tools-installed
	$(BIN)/python -m compileall -q app wbrm_core
	$(COMPILE)

promises: .venv/tools-installed
	$(BIN)/python tests/release/compare.py

bench: programs compiled
	$(BIN)/python -m benchmarks.speed $(ARGS)

constraints:
	$(PYTHON) -m venv --clear .venv
	$(BIN)/python -m pip install --quiet -e ".[test]"
	{ grep '^#' constraints.txt; $(BIN)/python -m pip freeze --exclude-editable \
		| sed -E -e 's/$$/; python_version == "3.11"/' \
			-e '/^(llvmlite|numba|numpy)==/s/$$/ and ($(NOT_INTEL_MAC))/'; } > .venv/constraints.txt
	mv .venv/constraints.txt constraints.txt

.venv/pyvenv.cfg:
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and \
		'wbrm needs Python 3.11 or later. Name one, as in: make run PYTHON=python3.12')"
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

.venv/app-installed: .venv/pyvenv.cfg pyproject.toml constraints.txt
	@echo "Installing wbrm into .venv. This takes a minute or two, once."
	$(INSTALL) -e .
	$(BYTECODE)
	touch $@

.venv/kernels-compiled: .venv/app-installed $(wildcard wbrm_core/backends/*.py wbrm_core/backends/*/*.py)
	$(COMPILE)
	touch $@

.venv/tools-installed: .venv/pyvenv.cfg pyproject.toml constraints.txt
	$(INSTALL) -e ".[test]"
	$(BYTECODE)
	touch $@ .venv/app-installed

.venv/uv: | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --target $@ uv

# Apart from the rest, because the pinned Playwright cannot open a page in Debian's Firefox.
.venv/drivers: | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --target $@ \
		playwright==1.62.0 selenium==4.51.0
