"""Drawings, whose curves must be joined into loops: DXF, SVG, WKT and GeoJSON."""
