# Output against the IOOS compliance checker, ncdump and xarray: make check-cf [RUN=runs/NAME]
# The checker has an environment of its own, since its netCDF4 wheel brings a second HDF5.

CF_VENV ?= .venv-cf

.PHONY: check-cf

check-cf: setup-test $(CF_VENV)/installed
	HGOCEAN_CF_VENV="$(CF_VENV)" HGOCEAN_CF_RUN="$(RUN)" $(BIN)/pytest --quiet tests/report/test_cf.py

$(CF_VENV)/installed:
	$(BIN)/python -m venv --clear "$(CF_VENV)"
	"$(CF_VENV)/bin/pip" install --quiet "compliance-checker>=6,<7" xarray
	touch "$@"
