"""The `regions` settings."""

from pathlib import Path

from hgocean.config.section import Section, setting


class Regions(Section):
    path: Path | None = setting(None, "", "a shapefile or GeoJSON; default: the 66 Large Marine Ecosystems")
    dye: bool = setting(
        True, "", "measure residence times by flushing a dye; if false, keep the built-in ones"
    )
