use serde_json::{Value, json};

use super::svg::{block, book};
use crate::support::{Book, assert_holds};

pub fn rectangle(left: f64, bottom: f64, right: f64, top: f64) -> Value {
    json!([
        [left, bottom],
        [right, bottom],
        [right, top],
        [left, top],
        [left, bottom]
    ])
}

/// Each area is a list of polygons, and each of those a list of rings.
pub fn geojson(areas: &[(&str, Value)]) -> String {
    let feature = |(name, polygons): &(&str, Value)| json!({"type": "Feature", "properties": {"name": name}, "geometry": {"type": "MultiPolygon", "coordinates": polygons}});
    json!({"type": "FeatureCollection", "features": areas.iter().map(feature).collect::<Vec<_>>()})
        .to_string()
}

fn mapped(map: &str, keys: &str) -> Book {
    Book::new(&block(
        "areas",
        "a",
        &format!("file = 'data/m.geojson'; {keys}"),
    ))
    .with_data("m.geojson", map)
}

fn links(book: &Book) -> Vec<String> {
    let name = |value: &Value| value.as_str().unwrap().to_owned();
    book.results()
        .rows("a.links")
        .iter()
        .map(|link| name(&link["from"]) + &name(&link["to"]))
        .collect()
}

#[test]
fn north_carolina_has_the_neighbours_that_spdep_finds() {
    // spdep 1.2, poly2nb.
    for (contiguity, n_links) in [("queen", 245), ("rook", 231)] {
        let keys = format!(
            "file = 'data/nc-counties.geojson'; id = 'county'; contiguity = '{contiguity}'"
        );
        let results = Book::new(&block("areas", "a", &keys))
            .with_example_data("nc-counties.geojson")
            .results();
        assert_eq!(
            *results.summary("a"),
            json!({"n_units": 100, "n_links": n_links, "n_components": 1, "n_islands": 0})
        );
    }
}

#[test]
fn holes_parts_corners_and_offset_sides_count() {
    let map = geojson(&[
        (
            "A",
            json!([[rectangle(0.0, 0.0, 4.0, 4.0), rectangle(1.0, 1.0, 2.0, 2.0)]]),
        ),
        (
            "B",
            json!([
                [rectangle(1.0, 1.0, 2.0, 2.0)],
                [rectangle(10.0, 0.0, 11.0, 1.0)]
            ]),
        ),
        ("C", json!([[rectangle(4.0, 1.0, 5.0, 3.0)]])),
        ("D", json!([[rectangle(11.0, 1.0, 12.0, 2.0)]])),
        ("E", json!([[rectangle(5.01, 1.0, 6.0, 3.0)]])),
    ]);
    assert_eq!(links(&mapped(&map, "id = 'name'")), ["AB", "AC", "BD"]);
    assert_eq!(
        links(&mapped(&map, "id = 'name'; contiguity = 'rook'")),
        ["AB", "AC"]
    );
    assert_eq!(
        links(&mapped(&map, "id = 'name'; snap = 0.02")),
        ["AB", "AC", "BD", "CE"]
    );
    assert_holds(
        &mapped(&map, "id = 'name'").results().warnings,
        &["islands", "`E`"],
    );
}

#[test]
fn an_edge_list_names_its_components() {
    let blocks = block(
        "sql",
        "all_areas",
        "select \"from\" as area from d union select \"to\" from d union select 'F'",
    ) + &block("areas", "a", "edges = 'd'; data = 'all_areas'; id = 'area'");
    let results = book("from,to\nA,B\nB,A\nB,C\nD,E\n", &blocks).results();
    assert_eq!(
        *results.summary("a"),
        json!({"n_units": 6, "n_links": 3, "n_components": 3, "n_islands": 1})
    );
    assert_eq!(
        results.numbers("a.units", "component"),
        [1.0, 1.0, 1.0, 2.0, 2.0, 3.0]
    );
    assert_holds(&results.warnings, &["`F`", "`D`, `E`"]);
}

#[test]
fn a_shapefile_is_read_in_its_encoding() {
    use shapefile::{Point, Polygon, PolygonRing, ShapeWriter};
    let square = |x: f64| {
        let corners = [(0.0, 0.0), (0.0, 1e3), (1e3, 1e3), (1e3, 0.0)]
            .map(|(dx, dy)| Point::new(x + dx, 1.2e6 + dy));
        Polygon::new(PolygonRing::Outer(corners.to_vec()))
    };
    let mut shapes = std::io::Cursor::new(Vec::new());
    ShapeWriter::new(&mut shapes)
        .write_shapes(&[square(2.6e6), square(2.601e6)])
        .unwrap();
    let mut table = vec![0; 64];
    (
        table[0], table[4], table[8], table[10], table[43], table[48],
    ) = (3, 2, 65, 7, b'C', 6);
    table[32..36].copy_from_slice(b"NAME");
    table.extend(b"\r Z\xfcrich Zug   ");
    let book = Book::new(&block("areas", "a", "file = 'data/m.shp'; id = 'name'"))
        .with_data("m.shp", shapes.into_inner());
    book.refuses(&["`.dbf`", "missing"]);
    book.write("reports/data/m.dbf", &table[..70]);
    book.refuses(&["m.dbf", "damaged"]);
    book.write("reports/data/m.dbf", &table);
    let link = links(&book).concat();
    assert!(link == "ZugZürich" || link == "ZürichZug", "{link}");
}

#[test]
fn faults_are_named() {
    let map = geojson(&[("A", json!([[rectangle(0.0, 0.0, 1.0, 1.0)]]))]);
    mapped(&map, "id = 'nam'").refuses(&["did you mean `name`"]);
    mapped(&map, "id = 'name'; snap = 5").refuses(&["snapping leaves nothing of `A`"]);
    mapped(&map[..60], "id = 'name'").refuses(&["m.geojson:1", "not valid GeoJSON"]);
    mapped(&geojson(&[("A", json!([]))]), "id = 'name'").refuses(&["no outline: `A`"]);
}

#[test]
fn areas_that_overlap_are_neighbours() {
    let map = geojson(&[
        ("A", json!([[rectangle(0.0, 0.0, 1.001, 1.0)]])),
        (
            "B",
            json!([[rectangle(1.0, 0.3, 9.0, 9.0), rectangle(5.0, 5.0, 8.0, 8.0)]]),
        ),
        // An enclave without a hole, and an island in a lake.
        ("C", json!([[rectangle(2.0, 2.0, 3.0, 3.0)]])),
        ("D", json!([[rectangle(6.0, 6.0, 7.0, 7.0)]])),
    ]);
    for keys in ["id = 'name'", "id = 'name'; contiguity = 'rook'"] {
        assert_eq!(links(&mapped(&map, keys)), ["AB", "BC"]);
    }
    assert_holds(
        &mapped(&map, "id = 'name'").results().warnings,
        &["overlap", "`A and B`, `B and C`"],
    );
    assert!(
        !mapped(&map, "id = 'name'; snap = 0.01")
            .results()
            .warnings
            .contains("A and B")
    );
}

#[test]
fn features_without_an_outline_are_left_out() {
    let squares = [("1", 0.0), ("2", 1.0)]
        .map(|(name, x)| (name, json!([[rectangle(x, 0.0, x + 1.0, 1.0)]])));
    let mut map: Value = serde_json::from_str(&geojson(&squares)).unwrap();
    for properties in [json!({"name": "ZZ"}), Value::Null] {
        let feature = json!({"type": "Feature", "properties": properties, "geometry": null});
        map["features"].as_array_mut().unwrap().insert(0, feature);
    }
    let results = mapped(&map.to_string(), "id = 'name'").results();
    assert_eq!(results.numbers("a.units", "unit"), [1.0, 2.0]);
    assert_holds(&results.warnings, &["left out: `feature number 1`, `ZZ`"]);
}

/// Two squares side by side on a grid, whose shared side is arc 0, and an outline of both.
fn topology(objects: &[&str]) -> String {
    let layers = json!({
        "wards": {"type": "GeometryCollection", "geometries": [
            {"type": "Polygon", "arcs": [[0, 1]], "id": "A"},
            {"type": "MultiPolygon", "arcs": [[[2, -1]]], "properties": {"id": "B"}},
        ]},
        "town": {"type": "Polygon", "arcs": [[1, 2]], "id": "T"},
        "river": {"type": "LineString", "arcs": [0]},
    });
    let objects: serde_json::Map<_, _> = objects
        .iter()
        .map(|&name| (name.to_owned(), layers[name].clone()))
        .collect();
    json!({
        "type": "Topology",
        "transform": {"scale": [0.5, 0.25], "translate": [7, 46]},
        "arcs": [
            [[2, 0], [0, 4]],
            [[2, 4], [-2, 0], [0, -4], [2, 0]],
            [[2, 0], [2, 0], [0, 4], [-2, 0]],
        ],
        "objects": objects,
    })
    .to_string()
}

#[test]
fn topojson_draws_the_map_that_geojson_draws() {
    let squares = geojson(&[
        (
            "A",
            json!([[[[8, 46], [8, 47], [7, 47], [7, 46], [8, 46]]]]),
        ),
        (
            "B",
            json!([[[[8, 46], [9, 46], [9, 47], [8, 47], [8, 46]]]]),
        ),
    ]);
    let mut drawings = Vec::new();
    for (map, id) in [(squares, "name"), (topology(&["wards", "river"]), "id")] {
        let book = mapped(&map, &format!("id = '{id}'; contiguity = 'rook'"));
        assert_eq!(links(&book), ["AB"]);
        book.append(&block(
            "map",
            "m",
            "areas = 'a'; data = 'a.units'; unit = 'unit'; value = 'n_neighbours'",
        ));
        let page = book.html();
        drawings.push(page[page.find("<svg").unwrap()..page.rfind("</svg>").unwrap()].to_owned());
    }
    assert_eq!(drawings[0], drawings[1]);
}

#[test]
fn topojson_with_two_layers_of_areas_asks_for_one() {
    let map = topology(&["wards", "town"]);
    mapped(&map, "id = 'id'").refuses(&["`layer`", "`town`, `wards`"]);
    mapped(&map, "id = 'id'; layer = 'ward'").refuses(&["no layer `ward`", "wards"]);
    assert_eq!(links(&mapped(&map, "id = 'id'; layer = 'wards'")), ["AB"]);
    mapped(
        &map.replace("[[0,1]]", "[[0,9]]"),
        "id = 'id'; layer = 'wards'",
    )
    .refuses(&["no arc 9"]);
}
