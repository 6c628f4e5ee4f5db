"""Every variable that an ocean file can hold, declared once."""

from dataclasses import dataclass

FLOW = ("time", "depth", "lat", "lon")
SURFACE = ("time", "lat", "lon")
WATER = ("depth", "lat", "lon")


@dataclass(frozen=True)
class OceanField:
    dimensions: tuple[str, ...]
    units: str
    long_name: str
    limits: tuple[float, float]  # wider than any real ocean: a value outside is a fill value or a wrong unit
    required: bool = True


# `time` holds records of equal length that make up one year, each valid at its middle.
FIELDS = {
    "u_transport": OceanField(
        FLOW, "m3 s-1", "eastward volume transport through the west face", (-1e10, 1e10)
    ),
    "v_transport": OceanField(
        FLOW, "m3 s-1", "northward volume transport through the south face", (-1e10, 1e10)
    ),
    "w_transport": OceanField(
        FLOW, "m3 s-1", "upward volume transport through the top face", (-1e10, 1e10), required=False
    ),
    "kwx": OceanField(
        FLOW, "m2 s-1", "GM/Redi tensor at the top face: upward flux per eastward gradient", (-1e4, 1e4)
    ),
    "kwy": OceanField(
        FLOW, "m2 s-1", "GM/Redi tensor at the top face: upward flux per northward gradient", (-1e4, 1e4)
    ),
    "kwz": OceanField(
        FLOW, "m2 s-1", "GM/Redi tensor at the top face: upward flux per upward gradient", (0.0, 1e3)
    ),
    "kz": OceanField(
        FLOW, "m2 s-1", "background, mixed-layer and convective diffusivity at the top face", (0.0, 1e4)
    ),
    "kh": OceanField(("lat", "lon"), "m2 s-1", "lateral eddy diffusivity", (0.0, 1e6)),
    "temperature": OceanField(FLOW, "degC", "sea water potential temperature", (-5.0, 45.0)),
    "salinity": OceanField(FLOW, "1", "practical salinity", (0.0, 60.0)),
    "shortwave": OceanField(SURFACE, "W m-2", "daily-mean shortwave entering ice-free water", (0.0, 700.0)),
    "wind_speed": OceanField(SURFACE, "m s-1", "wind speed at 10 m", (0.0, 60.0)),
    "ice_fraction": OceanField(SURFACE, "1", "sea ice area fraction", (0.0, 1.0)),
    "dust_iron": OceanField(
        SURFACE, "mol m-2 s-1", "deposition of soluble iron", (0.0, 1e-6), required=False
    ),
    "no3": OceanField(WATER, "mmol m-3", "starting nitrate", (0.0, 500.0), required=False),
    "po4": OceanField(WATER, "mmol m-3", "starting phosphate", (0.0, 50.0), required=False),
    "si": OceanField(WATER, "mmol m-3", "starting silicic acid", (0.0, 1000.0), required=False),
    "fe": OceanField(WATER, "mmol m-3", "starting dissolved iron", (0.0, 1.0), required=False),
    "o2": OceanField(WATER, "mmol m-3", "starting oxygen", (0.0, 1000.0), required=False),
}
