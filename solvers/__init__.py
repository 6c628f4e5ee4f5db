"""Numerical kernels. They know no mercury and no file. Not a public interface."""
