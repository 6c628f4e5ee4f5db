# The README's figure, from a finished run with mercury: make overview RUN=runs/NAME

.PHONY: overview

overview: setup
	$(if $(RUN),,$(error name the run folder: make overview RUN=runs/NAME))
	$(BIN)/python -m hgocean.report.overview "$(RUN)" docs/figures/overview.png
