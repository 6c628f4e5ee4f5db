#!/bin/bash
# Make .venv with MPI, PETSc and parallel HDF5. Usage: tools/setup.sh [EXTRA]
# A Python that already imports them (a cluster module, a conda environment) is used as it is;
# otherwise they come from Debian's or Ubuntu's packages. PYTHON names the interpreter to try first.
set -euo pipefail
cd "$(dirname "$0")/.."
extra=${1:-}

has_parallel_stack() {
    H5PY_ALWAYS_USE_MPI=1 OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 "$1" -c '
import h5py, mpi4py, petsc4py
assert h5py.get_config().mpi' 2>/dev/null
}

if [ ! -x .venv/bin/python ] || ! has_parallel_stack .venv/bin/python; then
    python=${PYTHON:-python3}
    petsc4py_folder=
    if ! has_parallel_stack "$python"; then
        if ! command -v apt-get >/dev/null; then
            echo "$python lacks mpi4py, petsc4py or a parallel h5py: see docs/install.md" >&2
            exit 1
        fi
        tools/apt-install.sh make openmpi-bin python3-venv python3-mpi4py python3-h5py-mpi \
            python3-petsc4py python3-petsc4py-real
        python=/usr/bin/python3
        # Debian puts petsc4py on the path only when PETSc's large -dev package is installed too.
        petsc4py_folder=$(printf '%s\n' /usr/lib/petscdir/petsc*/*-real/lib/python3/dist-packages | sort -V | tail -1)
    else
        # A venv made from another venv would not see that one's packages.
        petsc4py_folder=$("$python" -c '
import importlib.util, pathlib
for name in ("petsc4py", "mpi4py", "h5py"):
    print(pathlib.Path(importlib.util.find_spec(name).origin).parents[1])' | uniq)
    fi
    "$python" -m venv --clear --system-site-packages .venv
    site=$(.venv/bin/python -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
    echo "$petsc4py_folder" > "$site/parallel-stack.pth"
    # Debian registers h5py under another name, and pip would hide it behind a serial build.
    if ! .venv/bin/python -m pip show --quiet h5py 2>/dev/null; then
        version=$(.venv/bin/python -c 'import h5py; print(h5py.__version__)')
        mkdir "$site/h5py-$version.dist-info"
        printf 'Metadata-Version: 2.1\nName: h5py\nVersion: %s\n' "$version" > "$site/h5py-$version.dist-info/METADATA"
    fi
    # Those binaries work only with the major version of NumPy that they were built for.
    "$python" -c 'import numpy; print("numpy==%s.*" % numpy.__version__.split(".")[0])' > .venv/constraints.txt
fi

stamp=.venv/installed-${extra:-base}
if ! cmp -s pyproject.toml "$stamp"; then
    .venv/bin/python -m pip install --quiet --constraint .venv/constraints.txt --editable ".${extra:+[$extra]}"
    cp pyproject.toml "$stamp"
fi
