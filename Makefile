# Needs Python 3.11 to 3.14. Each target builds .venv from requirements.txt if it is missing,
# unless the conda environment of environment.yml is active.
PYTHON ?= python3
PROFILE ?= paper
ifeq ($(notdir $(CONDA_PREFIX)),lefs)
RUN := "$(CONDA_PREFIX)/bin/python"
READY := build/conda-ready
BASE := $(RUN)
else
RUN := .venv/bin/python
READY := .venv/ready
BASE := $(PYTHON)
endif

# Values reach the recipes as they were typed, through the environment: quotes and $ are safe.
SETTINGS := PYTHON PROFILE NOTEBOOKS PARAMS RUNS FILE ONLY RECORDS LEFS_PUBLIC_DATA
$(foreach name,NOTEBOOKS PARAMS FILE ONLY RECORDS,$(eval export LEFS_$(name) := $$(value $(name))))
# The recipes' shell resets PWD, which under `make -C` is the only trace of the caller's folder.
export LEFS_CALLER := $(value PWD)
unexport NOTEBOOKS PARAMS FILE ONLY RECORDS MPLBACKEND
GIVEN := $(foreach name,$(.VARIABLES),$(if $(findstring command line,$(origin $(name))),$(name)))
ifneq ($(filter-out $(SETTINGS),$(GIVEN)),)
$(error unknown setting $(filter-out $(SETTINGS),$(GIVEN)); make knows $(SETTINGS). Notebook parameters go in PARAMS='{name: value}')
endif

.DELETE_ON_ERROR:
.PHONY: help install reproduce publish solve proofs benchmark test lint lab clean

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / {printf "make %-11s%s\n", $$1, $$2}' Makefile

install: $(READY) ## Build .venv, with the lefs command in .venv/bin, or update the active conda environment; then compile
	$(RUN) -m lefs compile

$(READY): requirements.txt pyproject.toml
	@$(BASE) scripts/check_python.py
	$(if $(filter .venv/%,$@),$(PYTHON) -m venv .venv,@mkdir -p build)
	$(RUN) -m pip install --quiet --disable-pip-version-check -r requirements.txt -e .
	@touch $@

reproduce: $(READY) ## Run the notebooks into build/ and compare [PROFILE=quick|paper|full NOTEBOOKS=... PARAMS=...]
	@$(RUN) scripts/reproduce.py --profile "$(PROFILE)" --notebooks "$$LEFS_NOTEBOOKS" --params "$$LEFS_PARAMS"

publish: $(READY) ## Replace the stored results and the notebooks' outputs [RUNS=all|missing NOTEBOOKS=...]
	@$(RUN) scripts/reproduce.py --profile quick --publish "$(or $(RUNS),all)" --notebooks "$$LEFS_NOTEBOOKS" --params "$$LEFS_PARAMS"

solve: $(READY) ## Schedule your shop, with a report in build/ [FILE=... PARAMS='{learning_rate: 90%}']
	@$(RUN) scripts/solve.py --file "$$LEFS_FILE" --params "$$LEFS_PARAMS"

proofs: $(READY) ## Rerun or carry on the long proofs in build/proofs, and store any that is better
	$(RUN) scripts/proofs.py

benchmark: $(READY) ## Measure against peers and published records [ONLY='peers laws'] [RECORDS=folder]
	$(RUN) -m pip install --quiet --disable-pip-version-check -c requirements.txt -e '.[peers]'
	$(RUN) -m benchmarks $$LEFS_ONLY

test: $(READY) ## Run pytest, and nbval in strict mode over every notebook [LEFS_PUBLIC_DATA=folder]
	$(RUN) -m pytest -q -n auto --maxprocesses 4 --dist loadfile --nbval --nbval-current-env tests notebooks

lint: $(READY) ## Run ruff on all code, and mypy on the library
	$(RUN) -m ruff check .
	$(RUN) -m ruff format --check .
	$(RUN) -m mypy

lab: $(READY) ## Open the notebooks in JupyterLab
	$(RUN) -m jupyterlab notebooks/00_start.ipynb --ServerApp.root_dir=. --allow-root

clean: ## Remove build/ and the caches; .venv stays
	rm -rf build dist .hypothesis .mypy_cache .pytest_cache .ruff_cache
	find lefs scripts tests benchmarks -name __pycache__ -prune -exec rm -rf {} +
