#!/bin/bash
# Make .venv with MPI, PETSc and parallel HDF5. Usage: tools/setup.sh [EXTRA]
# A Python that already imports them (a cluster module, a conda environment) is used as it is;
# otherwise they come from Debian's or Ubuntu's packages. PYTHON names the interpreter to use.
set -euo pipefail
cd "$(dirname "$0")/.."
extra=${1:-}
constraints=.venv/constraints.txt # written last, so it also marks a finished .venv

refuse() {
    echo "setup: $1; see docs/install.md" >&2
    exit 1
}

# Without starting MPI, which a cluster's login node may not allow.
import_parallel_stack() {
    H5PY_ALWAYS_USE_MPI=1 "$1" -c '
import sys
import mpi4py
mpi4py.rc.initialize = False
import h5py, petsc4py
sys.exit(0 if h5py.get_config().mpi else "h5py is a serial build")'
}

has_parallel_stack() {
    import_parallel_stack "$1" 2>/dev/null
}

require_parallel_stack() {
    local cause
    cause=$(import_parallel_stack "$1" 2>&1) ||
        refuse "$1 needs mpi4py, petsc4py and a parallel h5py (${cause##*$'\n'})"
}

require_recent() {
    "$1" -c 'import sys; sys.exit(sys.version_info < (3, 11))' || refuse "$1 is not Python 3.11 or newer"
}

# Sets `python` to an interpreter, and `folders` to where the stack is.
find_or_install_stack() {
    python=${PYTHON:-python3}
    if [ -n "${PYTHON:-}" ] || ! command -v apt-get >/dev/null || has_parallel_stack "$python"; then
        require_parallel_stack "$python"
        require_recent "$python"
        # A venv made from another venv would not see that one's packages.
        folders=$("$python" -c '
import importlib.util, pathlib
for name in ("petsc4py", "mpi4py", "h5py", "numpy"):
    print(pathlib.Path(importlib.util.find_spec(name).origin).parents[1])' | uniq)
        # Debian ships venv apart from Python.
        "$python" -c 'import ensurepip' 2>/dev/null || tools/apt-install.sh python3-venv
    else
        python=/usr/bin/python3
        [ ! -x $python ] || require_recent $python
        # python3-h5py chooses between the two builds; the serial one works without starting MPI.
        tools/apt-install.sh make openmpi-bin python3-venv python3-mpi4py python3-petsc4py \
            python3-petsc4py-real python3-h5py python3-h5py-mpi python3-h5py-serial
        # Debian puts petsc4py on the path only when PETSc's large -dev package is installed too.
        folders=$(printf '%s\n' /usr/lib/petscdir/petsc*/*-real/lib/python3/dist-packages | sort -V | tail -1)
    fi
}

make_venv() {
    if [ -f .venv/pyvenv.cfg ] && [ ! -f $constraints ] && ! grep -q '^prompt = .hgocean' .venv/pyvenv.cfg; then
        refuse ".venv was not made by this script; move it away (PYTHON can then name its interpreter)"
    fi
    find_or_install_stack
    "$python" -m venv --clear --system-site-packages --prompt hgocean .venv
    site=$(.venv/bin/python -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
    echo "$folders" > "$site/parallel-stack.pth"
    require_parallel_stack .venv/bin/python
    # Debian registers h5py under another name, and pip would hide it behind a serial build.
    if ! .venv/bin/python -m pip show --quiet h5py 2>/dev/null; then
        version=$(.venv/bin/python -c 'import h5py; print(h5py.__version__)')
        mkdir "$site/h5py-$version.dist-info"
        printf 'Metadata-Version: 2.1\nName: h5py\nVersion: %s\n' "$version" > "$site/h5py-$version.dist-info/METADATA"
    fi
    # Those binaries work only with the major version of NumPy that they were built for.
    .venv/bin/python -c '
from importlib.metadata import version
print("numpy==%s.*" % version("numpy").split(".")[0])
print("h5py==" + version("h5py"))' > $constraints.partial
    mv $constraints.partial $constraints
}

if [ ! -f $constraints ] || ! has_parallel_stack .venv/bin/python; then
    make_venv
fi

stamp=.venv/installed-${extra:-base}
if ! cmp -s pyproject.toml "$stamp"; then
    echo "Installing hgocean${extra:+[$extra]} into .venv"
    .venv/bin/python -m pip install --quiet --constraint $constraints --editable ".${extra:+[$extra]}"
    cp pyproject.toml "$stamp"
fi
