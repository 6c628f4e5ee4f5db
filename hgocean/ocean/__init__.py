"""Grid, circulation and forcing."""
