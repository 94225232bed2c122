# Every target does its own set-up, into .venv (.venv-mpi or .venv-petsc for the MPI ones).
PYTHON ?= python3
export PYTHON
BIN := .venv/bin
EXAMPLE := $(BIN)/python -m ssplmm_claw.examples
# In a worker, a Fortran STOP fails its test. Without one, it would end pytest with status 0.
WORKERS := -n auto --maxprocesses 4
SOURCES := pyproject.toml setup.py tools/setup.sh

.PHONY: demo test test-slow test-mpi test-petsc lint paper bench bench-mpi docs gallery

demo: .venv/ready
	$(EXAMPLE).burgers
	$(EXAMPLE).shallow_water
	@echo "The pictures are in $(CURDIR)/_output"

test: .venv/ready
	$(BIN)/pytest $(WORKERS)

test-slow: .venv/ready
	$(BIN)/pytest -m slow -n 1

test-mpi: .venv-mpi/ready
	.venv-mpi/bin/pytest -m mpi tests/mpi
	.venv-mpi/bin/pytest $(WORKERS) tests/formulas tests/jit tests/kernels tests/test_ode.py

test-petsc: .venv-petsc/ready
	.venv-petsc/bin/pytest -m mpi tests/mpi

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

paper: .venv/ready
	$(EXAMPLE).paper

bench: .venv/ready
	$(BIN)/python -m benchmarks

bench-mpi: .venv-mpi/ready
	.venv-mpi/bin/python -m benchmarks mpi

docs: .venv/ready
	$(BIN)/sphinx-build -W --keep-going -q docs build/html
	@echo "The manual is in $(CURDIR)/build/html"

gallery: .venv/ready
	for name in advection_convergence burgers woodward_colella shallow_water shock_bubble \
	    sedov sedov_3d brio_wu relaxation beach conical_island orders step_recursion \
	    double_mach two_fluids flood detonation viscous_shock_tube sweep \
	    cavity river forward_step cylinder nozzle city_flood; \
	    do $(EXAMPLE).$$name || exit 1; done
	$(BIN)/python tools/gallery.py

.venv/ready: $(SOURCES)
	sh tools/setup.sh .venv
	touch $@

.venv-mpi/ready: $(SOURCES)
	sh tools/setup.sh .venv-mpi --mpi
	touch $@

.venv-petsc/ready: $(SOURCES)
	sh tools/setup.sh .venv-petsc --current-petsc
	touch $@
