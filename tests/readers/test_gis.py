import json
import re

import pytest

from ductfem import DuctError, read

SQUARE = [[0, 0], [3, 0], [3, 3], [0, 3], [0, 0]]


@pytest.mark.parametrize(
    ("text", "area"),
    [
        ("POLYGON ((0 0, 3 0, 3 3, 0 3, 0 0),\n(1 1, 2 1, 2 2, 1 1))", 8.5),
        ("SRID=1;multipolygon (((0 0, 1 0, 0 1, 0 0)), ((5 0, 6 0, 5 1, 5 0)))", 1),
        ("POLYGON Z ((0 0 4, 1 0 4, 0 1 4, 0 0 4))\nPOLYGON Z ((5 0 4, 6 0 4, 5 1 4, 5 0 4))", 1),
        ("POLYGON M ((0 0 1, 1 0 5, 0 1 2, 0 0 1))", 0.5),
        ("LINESTRING (0 0, 1 0, 0 1, 0 0)", 0.5),
    ],
)
def test_wkt(write, text, area):
    assert read(write("a.wkt", text)).area == area


def test_geojson_features_with_a_free_edge(write):
    def feature(name, kind, coordinates):
        geometry = {"type": kind, "coordinates": coordinates}
        return {"type": "Feature", "properties": {"name": name}, "geometry": geometry}

    features = [feature("duct", "Polygon", [SQUARE]), feature("free", "LineString", SQUARE[2:4])]
    section = read(
        write("a.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    )
    assert (section.area, section.perimeter) == (9, 9)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.wkt", "\nPOLYGON ((0 0, 3 0, 3", "line 2"),
        ("a.wkt", "POLYGON ((0 0, 1 0, 0 1, 0 0), (5 0, 6 0, 5 1, 5 0))", r"hole through \(5, 0\)"),
        ("a.wkt", "CURVEPOLYGON (CIRCULARSTRING (0 0, 2 0, 0 0))", "straight edges"),
        ("a.wkt", "GEOMETRYCOLLECTION (" * 50_000, "nested"),
        ("a.json", "[" * 50_000, "nested"),
        ("a.json", '{"type": "Polygon",\n"coordinates": [[[0, 0],', "line 2"),
        ("a.json", '{"fRe": 64}', "not valid GeoJSON"),
        ("a.json", '{"type": "Feature"}', "lacks a proper 'geometry'"),
        ("a.json", '{"type": "Polygon", "coordinates": [[0, 0], [1, 0]]}', "list of rings"),
        ("a.json", '{"type": "Topology"}', "'Topology' is not read"),
    ],
    ids=range(10),
)
def test_bad_files_are_refused(write, name, text, cause):
    with pytest.raises(DuctError, match=cause) as caught:
        read(write(name, text))
    assert not re.search("Error|Exception", str(caught.value))


def test_points_are_skipped_with_a_note(write):
    section = read(write("a.wkt", "POINT (1 1)\nPOLYGON ((0 0, 1 0, 0 1, 0 0))"))
    assert section.notes == ("Skipped points and empty geometries: 1.",)
