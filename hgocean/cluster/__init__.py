"""SLURM jobs for runs."""
