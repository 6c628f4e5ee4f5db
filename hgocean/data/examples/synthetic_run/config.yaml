# SYNTHETIC: invented fields, not a simulation.
model: coupled
