#!/bin/sh
# Usage: setup.sh FOLDER [--mpi | --current-petsc]. Installs the project and all that it needs into
# a new venv: with Debian's petsc4py, with the newest one built from source, or without either.
set -eu
venv=$1
python=${PYTHON:-python3}

have() { command -v "$1" >/dev/null 2>&1; }

# Succeeds only if apt is there and may be used without a password.
apt_install() {
    have apt-get || return 1
    if [ "$(id -u)" = 0 ]; then as_root=; elif have sudo && sudo -n true 2>/dev/null; then
        as_root="sudo -n"
    else return 1; fi
    echo "Installing with apt: $*"
    $as_root apt-get update -qq || true
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

give_up() {
    printf '%s Run this, then try again:\n    %s\n' "$1" "$2" >&2
    exit 1
}

"$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
    give_up "Python 3.11 or later is needed." "make PYTHON=python3.11 demo"

if ! have gfortran && ! apt_install gfortran; then
    if have apt-get; then remedy="sudo apt-get install gfortran"
    elif have dnf; then remedy="sudo dnf install gcc-gfortran"
    elif have brew; then remedy="brew install gcc"
    else remedy="conda install -c conda-forge gfortran"; fi
    give_up "Clawpack is built from source, and needs gfortran." "$remedy"
fi

# Debian ships its Python without venv and without the headers that Clawpack's build needs.
complete='import ensurepip, os, sysconfig as s; os.stat(s.get_path("include") + "/Python.h")'
"$python" -c "$complete" 2>/dev/null || apt_install python3-venv python3-dev ||
    give_up "Python's venv module and headers are needed." "sudo apt-get install python3-venv python3-dev"

[ -x "$venv/bin/pip" ] || "$python" -m venv "$venv"
echo "Installing into $venv. The first build of Clawpack takes a few minutes."
if [ -z "${2:-}" ]; then
    exec "$venv/bin/pip" install --quiet --editable '.[dev]'
fi

if [ "$2" = --current-petsc ]; then
    packages="openmpi-bin libopenmpi-dev liblapack-dev libblas-dev patchelf"
    # shellcheck disable=SC2086
    apt_install $packages || { have mpicc && have patchelf; } ||
        give_up "Building PETSc needs MPI, LAPACK and patchelf." "sudo apt-get install $packages"
    "$venv/bin/pip" install --quiet --editable '.[test,mpi]' 'numpy>=2' setuptools wheel cython
    echo "Building PETSc, unoptimised since it only moves data. This takes several minutes."
    export PETSC_CONFIGURE_OPTIONS="--with-fc=0 --with-cxx=0 --with-debugging=0 COPTFLAGS=-O0"
    "$venv/bin/pip" install --quiet petsc
    # In an isolated build, petsc4py would build a PETSc of its own.
    CFLAGS=-O0 exec "$venv/bin/pip" install --quiet --no-build-isolation petsc4py
fi

find_petsc4py() { ls -d /usr/lib/petscdir/*/*-real/lib/python3/dist-packages 2>/dev/null | tail -n 1; }
if ! have mpiexec || [ -z "$(find_petsc4py)" ]; then
    apt_install openmpi-bin python3-petsc4py-real ||
        give_up "The MPI tests need Debian's Open MPI and petsc4py." \
            "sudo apt-get install openmpi-bin python3-petsc4py-real"
fi
# Debian's petsc4py is built against NumPy 1, so this venv also tests the oldest Numba allowed.
oldest=$(sed -n 's/.*"numba>=\([0-9.]*\)".*/\1/p' pyproject.toml)
"$venv/bin/pip" install --quiet --editable '.[test,mpi]' 'numpy<2' "numba==$oldest"
find_petsc4py >"$("$venv/bin/python" -c 'import site; print(site.getsitepackages()[0])')/petsc4py.pth"
"$venv/bin/python" -c 'from petsc4py import PETSc' ||
    give_up "Debian's petsc4py works only with Debian's version of Python." \
        "rm -r $venv && make PYTHON=/usr/bin/python3 test-mpi"
