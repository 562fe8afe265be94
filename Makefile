PYTHON ?= python3
VENV   ?= .venv
BIN    := $(VENV)/bin

.PHONY: demo test lint bench soak system-packages clean

demo: $(VENV)/.product
	$(BIN)/edged demo

test: system-packages lint
	$(BIN)/pytest --quiet --numprocesses auto --maxprocesses 4

lint: $(VENV)/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: system-packages $(VENV)/.tools
	$(BIN)/python -m benchmarks $(ARGS)

soak: system-packages $(VENV)/.tools
	$(BIN)/python -m benchmarks.soak $(ARGS)

system-packages:
	@sh tests/install-packages.sh mosquitto prometheus chromium openssl systemd-analyze

$(BIN)/pip:
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || sh tests/install-packages.sh python3-venv
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

$(VENV)/.tools: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[test]'
	@touch $@ $(VENV)/.product

clean:
	rm -rf $(VENV) .mypy_cache .pytest_cache .ruff_cache .import_linter_cache
