import pytest

from tests import toy

FORCING = {
    "ice_fraction": "fice.bin",
    "wind_speed": "tren_speed.bin",
    "shortwave": "par_ocmip.bin_mth-2d.bin,units=mol photons m-2 d-1",
    "dust_iron": "3deg_Mahowald_2009_soluble_iron_dust.bin",
    "no3": "no3_uM.bin",
    "po4": "po4_uM.bin",
    "si": "sio2_uM.bin",
    "fe": "fet_run136.bin",
    "o2": "o2_init.bin,units=mol m-3",
}


@pytest.fixture(scope="session")
def mitgcm_ocean(reference_data, tmp_path_factory):
    path, forcing = tmp_path_factory.mktemp("mitgcm") / "ocean.nc", reference_data / "mitgcm-2p8-forcing"
    fields = [f"--field={name}={forcing / file}" for name, file in FORCING.items()]
    done = toy.hgocean("ocean", "import", reference_data / "mitgcm-2p8", "--out", path, *fields)
    assert done.returncode == 0, done.stderr
    return path
