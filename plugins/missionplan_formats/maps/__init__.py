"""Map files: GeoJSON, KML and GPX."""
