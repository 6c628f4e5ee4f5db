"""Mercury in the global ocean and its plankton food web."""

__version__ = "0.1.0"
