"""The time loop, checkpoints and output."""
