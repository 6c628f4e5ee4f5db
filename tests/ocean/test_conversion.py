import pytest

from hgocean.ocean.conversion import try_conversion

YEAR = 360 * 86400


@pytest.mark.parametrize(
    ("name", "spellings", "target", "factor"),
    [
        ("no3", ["uM", "µmol/L", "μmol l-1", "mmol N m-3", "mmolN/m^3", "millimoles per m3"], "mmol m-3", 1),
        ("no3", ["umol kg-1", "micromoles_per_kilogram", "µmol kg⁻¹"], "mmol m-3", 1.025),
        ("o2", ["ml/l", "mL L-1"], "mmol m-3", 44.659),
        ("o2", ["mg/L"], "mmol m-3", 31.252),
        ("total_hg", ["pM", "pmol/L"], "mol m-3", 1e-9),
        ("air_hg0", ["ng m-3", "ng/m3", "ng_m3", "ng Hg m**-3", "ng.m-3"], "mol m-3", 4.9853e-12),
        (
            "hg_deposition",
            ["ug/m2/yr", "ug_m2_yr", "µg/(m2 a)", "ug m^{-2} y^{-1}"],
            "mol m-2 s-1",
            1e-6 / 200.59 / YEAR,
        ),
        ("hg_deposition", ["kg m-2 s-1"], "mol m-2 s-1", 4.9853),
        ("river_hg", ["Mg/yr", "t/a", "tonnes per year", "1e3 kg yr-1"], "mol s-1", 1e6 / 200.59 / YEAR),
        ("shortwave", ["W/m^2", "W/M2", "watt m-2"], "W m-2", 1),
        ("shortwave", ["uE/m2/s", "umol photons m-2 s-1"], "W m-2", 0.2174 / 0.4),
        ("u", ["cm/s", "CM/S", "centimeter/s", "cms-1"], "m s-1", 0.01),
        ("u_transport", ["kg s-1"], "m3 s-1", 1 / 1025),
    ],
)
def test_spellings(name, spellings, target, factor):
    for units in spellings:
        assert try_conversion(name, units, target) == (pytest.approx(factor, rel=1e-4, abs=0), 0), units


@pytest.mark.parametrize("units", ["", "ppt", "m/s", "km3/yr", "mol/m2", "0 mol m-3", "mol m-3 !", "ng/kg"])
def test_what_is_not_a_concentration_in_air(units):
    assert try_conversion("air_hg0", units, "mol m-3") is None
