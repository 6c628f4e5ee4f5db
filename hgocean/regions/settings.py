"""The `regions` settings."""

from pathlib import Path

from hgocean.config.section import Section, setting


class Regions(Section):
    path: Path | None = setting(None, "", "a shapefile or GeoJSON; default: the 66 Large Marine Ecosystems")
