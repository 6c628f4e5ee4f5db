"""Choosing the integrator of the ecosystem: PETSc TS, or the built-in one where PETSc is missing."""

import importlib.util
import logging
import shlex

from hgocean.config.settings import Solver
from hgocean.errors import InputError
from hgocean.resources import cache_folder
from solvers.kernels import Compiler
from solvers.reactions import ReactionSystem
from solvers.rosenbrock import RosenbrockStepper
from solvers.stepping import OptionError, Stepper, Tolerances, Workspace


def compiler_for(solver: Solver) -> Compiler:
    return Compiler(cache_folder() / "kernels", solver.compiled)


def start_petsc(solver: Solver) -> None:
    """If it will be used. Collective, like PETSc's own start, so it cannot wait until the ranks take
    turns."""
    if _uses_petsc(solver):
        import petsc4py

        petsc4py.init(
            ["hgocean", "-no_signal_handler"]
        )  # its handler would turn a request to stop into a crash
    elif solver.integrator == "auto" and solver.compiled:
        logging.getLogger("hgocean").warning(
            "note: PETSc is not installed, so the built-in integrator is used"
        )


def make_steppers(
    systems: list[ReactionSystem], sizes: list[set[int]], workspace: Workspace, solver: Solver
) -> list[Stepper]:
    """One for each system, prepared for its batch sizes."""
    tolerances, compiler = (
        Tolerances(solver.relative_tolerance, solver.absolute_tolerance),
        compiler_for(solver),
    )
    if not _uses_petsc(solver):
        return [
            RosenbrockStepper(system, workspace, n, tolerances, compiler)
            for system, n in zip(systems, sizes, strict=True)
        ]
    from solvers.petsc_stepper import PetscStepper

    try:
        options = shlex.split(solver.petsc_options)
        return [
            PetscStepper(system, workspace, n, tolerances, compiler, options)
            for system, n in zip(systems, sizes, strict=True)
        ]
    except (OptionError, ValueError) as error:
        raise InputError(f"PETSc options {solver.petsc_options!r}: {error}") from None


def _uses_petsc(solver: Solver) -> bool:
    installed = importlib.util.find_spec("petsc4py") is not None
    if solver.integrator == "petsc" or solver.petsc_options:
        wanted_by = "PETSc options" if solver.petsc_options else "solver.integrator"
        if not installed:
            raise InputError(f"{wanted_by}: petsc4py is not installed; `hgocean doctor` says how to get it")
        if solver.integrator == "built_in" or not solver.compiled:
            raise InputError(
                f"{wanted_by}: PETSc is not used with solver.integrator=built_in or solver.compiled=false"
            )
        return True
    return solver.integrator == "auto" and installed and solver.compiled
