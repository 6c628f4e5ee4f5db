"""Tiles, halos, ordered sums and parallel files. They know no equation. Not a public interface."""
