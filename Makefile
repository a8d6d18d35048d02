PYTHON ?= python3
BIN := .venv/bin
# Containers often set this, and every process would then compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install demo test fuzz chaos tour bench lint schema wheel lock

install: .venv/installed

.venv/installed: requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Novate needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt
	@$(BIN)/python -c 'from apps.margin.span.engine import compile_kernel; compile_kernel()'
	@$(BIN)/python -m compileall -q apps config
	@touch $@

demo: install
	@exec $(BIN)/python manage.py demo $(if $(PORT),--port $(PORT))

test: install
	$(BIN)/python -m pytest -n 2 --dist loadgroup $(ARGS)

tour wheel: install
	$(BIN)/python -m pytest -m $@ -n 2 --dist loadgroup $(ARGS)

fuzz chaos: install
	$(BIN)/python -m pytest -m $@ $(ARGS)

bench: install
	$(BIN)/python -m benchmarks.day $(ARGS)

schema: install
	$(BIN)/python -m tests.api.contract

lint: install
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run

# Needs uv. Dependencies are declared in pyproject.toml; requirements.txt is their lock.
lock:
	uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate --extra dev pyproject.toml -o requirements.txt
