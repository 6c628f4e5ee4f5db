"""Sunlight, wind, ice and what falls or flows into the top of a rank's columns."""

import numpy as np

from hgocean.ecosystem.environment import oxygen_saturation
from hgocean.inputs import surface_input
from hgocean.simulation.clock import between_records
from hgocean.simulation.domain import Domain
from hgocean.simulation.model import Model
from hgocean.units import SECONDS_PER_DAY, SECONDS_PER_YEAR

# From the inputs' mol and seconds to the tracers' units and days.
_MERCURY_INPUTS = {"air_hg0": 1.0, "hg_deposition": SECONDS_PER_DAY, "river_hg": SECONDS_PER_DAY}
_ECOSYSTEM_INPUTS = {"dust_iron": 1e3 * SECONDS_PER_DAY}


class SurfaceForcing:
    def __init__(self, model: Model, domain: Domain) -> None:
        self._settings = model.settings
        self._records = {name: domain.read_surface(name) for name in ("shortwave", "wind_speed")}
        self._records["open_water"] = 1.0 - domain.read_surface("ice_fraction")
        if model.has_ecosystem:
            water = domain.read_surface("temperature"), domain.read_surface("salinity")
            self._records["o2_saturation"] = oxygen_saturation(*water)
        self.origins: dict[str, str] = {}
        inputs = (_MERCURY_INPUTS if model.has_mercury else {}) | (
            _ECOSYSTEM_INPUTS if model.has_ecosystem else {}
        )
        for name, factor in inputs.items():
            found = surface_input(name, self._settings.inputs, domain.ocean)
            self._records[name] = domain.at_columns(found.values) * factor
            self.origins[name] = found.origin

    def year(self, time: float) -> float:
        return self._settings.time.start_year + time / SECONDS_PER_YEAR

    def at(self, time: float) -> dict[str, np.ndarray]:
        """Each field by own column."""
        fields = {}
        for name, records in self._records.items():
            earlier, later, weight = between_records(time, len(records))
            fields[name] = records[earlier] * (1.0 - weight) + records[later] * weight
            if name in self.origins:
                fields[name] *= getattr(self._settings.inputs, name).factor(self.year(time))
        return fields
