"""`hgocean ocean import`: another model's output, made into an ocean file."""
