"""Readers for drawings, whose curves must be joined into loops: DXF, SVG, WKT and GeoJSON."""
