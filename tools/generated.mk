# Files in the repository that the program makes.

.PHONY: docs state

docs: setup
	$(BIN)/python -m hgocean.config.reference > docs/settings-reference.md

state: setup
	$(MPIRUN) -n $(RANKS) $(BIN)/hgocean run spin-up --out runs/spin-up
	$(BIN)/python -m hgocean.simulation.shipped_state runs/spin-up
