//! STEP.

use std::collections::BTreeMap;

use super::{PLATE, block, cut, text};

/// Records by number.
struct File(BTreeMap<usize, String>);

fn references(record: &str) -> Vec<usize> {
    let digits = |it: &str| it.split([',', ')']).next().unwrap().parse().unwrap();
    record.split('#').skip(1).map(digits).collect()
}

impl File {
    /// Panics unless every loop closes, and every edge is used once each way.
    fn new(source: &str) -> Self {
        let text = text(source, "step").replace("\n  ", "");
        assert!(text.starts_with("ISO-10303-21;") && text.contains("AUTOMOTIVE_DESIGN"));
        let records = text.lines().filter_map(|line| line.strip_prefix('#')?.split_once('='));
        let file = Self(records.map(|(id, it)| (id.parse().unwrap(), it.to_owned())).collect());
        assert!(file.0.values().flat_map(|it| references(it)).all(|it| file.0.contains_key(&it)));
        let mut uses = BTreeMap::<usize, Vec<bool>>::new();
        for rim in file.all("EDGE_LOOP") {
            let ends = |step: usize| {
                let (edge, forward) =
                    (references(&file.0[&step])[0], file.0[&step].contains(".T."));
                uses.entry(edge).or_default().push(forward);
                let ends = references(&file.0[&edge]);
                if forward { [ends[0], ends[1]] } else { [ends[1], ends[0]] }
            };
            let steps: Vec<[usize; 2]> = references(rim).into_iter().map(ends).collect();
            assert!(steps.iter().zip(steps.iter().cycle().skip(1)).all(|(a, b)| a[1] == b[0]));
        }
        assert_eq!(uses.len(), file.count("EDGE_CURVE"));
        assert!(uses.values().all(|it| it.len() == 2 && it[0] != it[1]));
        file
    }

    fn all(&self, kind: &str) -> impl Iterator<Item = &String> {
        self.0.values().filter(move |it| it.split('(').next() == Some(kind))
    }

    fn count(&self, kind: &str) -> usize {
        self.all(kind).count()
    }

    /// The kinds of the edges' curves in space.
    fn curves(&self) -> Vec<&str> {
        let curve = |edge: &String| {
            let curve = &self.0[&references(edge)[2]];
            let own =
                if curve.starts_with("SURFACE") { &self.0[&references(curve)[0]] } else { curve };
            own.split('(').next().unwrap()
        };
        let mut kinds: Vec<&str> = self.all("EDGE_CURVE").map(curve).collect();
        kinds.sort_unstable();
        kinds.dedup();
        kinds
    }

    fn point(&self, id: usize) -> Vec<f64> {
        let numbers = self.0[&id].rsplit('(').next().unwrap().trim_end_matches([')', ';']);
        numbers.split(',').map(|it| it.parse().unwrap()).collect()
    }
}

/// A rod of radius 4 up the z axis, with a hole along x.
fn drilled(radius: f64) -> String {
    let rod = "use std\nlet rod = Rod(diameter: 8mm, height: 20mm)\n";
    let drill = format!("cylinder k at (0, 0, 10) toward (1, 0, 0) radius {radius}mm\n");
    format!("{rod}{drill}{}", cut("hole", "k, rod.side"))
}

#[test]
fn a_plate_has_true_planes_and_one_whole_cylinder() {
    let file = File::new(PLATE);
    assert_eq!(
        ["PLANE", "CYLINDRICAL_SURFACE", "ADVANCED_FACE"].map(|it| file.count(it)),
        [7, 1, 8]
    );
    assert!(file.all("CYLINDRICAL_SURFACE").all(|it| it.ends_with(",4.);")));
    assert_eq!(file.curves(), ["CIRCLE", "LINE"]);
    // The block's, and the hole's two rims and seam.
    assert_eq!([file.count("EDGE_CURVE"), file.count("VERTEX_POINT")], [12 + 3, 8 + 2]);
}

#[test]
fn faces_are_merged_across_cells() {
    let file = File::new(&(block("a", [0, 0, 0], [2, 1, 1]) + &block("b", [1, 0, 0], [3, 1, 1])));
    assert_eq!(
        ["ADVANCED_FACE", "EDGE_CURVE", "VERTEX_POINT"].map(|it| file.count(it)),
        [6, 12, 8]
    );
}

#[test]
fn voids_and_pieces_are_kept() {
    let blocks = block("a", [0, 0, 0], [4, 4, 4]) + &block("b", [6, 0, 0], [7, 1, 1]);
    let file = File::new(&(blocks + "sphere s at (2, 2, 2) radius 1mm\n" + &cut("void", "s")));
    let kinds =
        ["BREP_WITH_VOIDS", "MANIFOLD_SOLID_BREP", "ORIENTED_CLOSED_SHELL", "SPHERICAL_SURFACE"];
    assert_eq!(kinds.map(|it| file.count(it)), [1; 4]);
    // The shell is turned round as a whole, so the ball's own face looks outwards.
    let ball = |face: &&String| file.0[references(face).last().unwrap()].starts_with("SPHER");
    assert!(file.all("ADVANCED_FACE").find(ball).unwrap().ends_with(".T.);"));
}

#[test]
fn only_a_quartic_is_a_spline() {
    assert_eq!(File::new(&drilled(4.0)).curves(), ["CIRCLE", "ELLIPSE", "LINE"]);
    let file = File::new(&drilled(2.0));
    assert_eq!(file.curves(), ["B_SPLINE_CURVE_WITH_KNOTS", "CIRCLE", "LINE"]);
    for curve in file.all("SURFACE_CURVE") {
        let points = references(&file.0[&references(curve)[0]]);
        for end in [points[0], points[points.len() - 1]].map(|it| file.point(it)) {
            assert!((end[0].hypot(end[1]) - 4.0).abs() < 1e-12);
            assert!((end[1].hypot(end[2] - 10.0) - 2.0).abs() < 1e-12);
        }
    }
}

#[test]
fn a_seam_passes_through_holes_that_it_cannot_avoid() {
    let rod = "use std\nlet rod = Rod(diameter: 8mm, height: 24mm)\n";
    let drills = "cylinder j at (0, 0, 7) toward (1, 0, 0) radius 3.5mm\n\
                  cylinder k at (0, 0, 17) toward (0, 1, 0) radius 3.5mm\n";
    let file =
        File::new(&format!("{rod}{drills}{}{}", cut("a", "j, rod.side"), cut("b", "k, rod.side")));
    assert_eq!([file.count("ADVANCED_FACE"), file.count("FACE_BOUND")], [5, 3]);
}

fn turned(section: &str) -> File {
    File::new(&format!("volume v = revolve({section}, xy)\nadditive(v)\n"))
}

#[test]
fn a_cone_widens_from_a_seam_at_its_tip() {
    let file = turned("path((0, 0), (10, 0), (0, 20))");
    let cone = file.all("CONICAL_SURFACE").next().unwrap().trim_end_matches([')', ';']);
    let numbers: Vec<f64> = cone.split(',').skip(2).map(|it| it.parse().unwrap()).collect();
    assert!((numbers[0] - 10.0).abs() < 1e-12 && (numbers[1] - 0.5f64.atan()).abs() < 1e-12);
    let frame = references(&file.0[&references(cone)[0]]);
    assert_eq!(file.point(frame[1]), [0.0, 0.0, -1.0]);
    assert_eq!([file.count("EDGE_CURVE"), file.count("VERTEX_POINT")], [2, 2]);
}

#[test]
fn a_round_is_a_torus_with_a_seam() {
    let file = turned("path((0, 0), (10, 0), round((10, 8), 2mm), (0, 8))");
    assert!(file.all("TOROIDAL_SURFACE").map(|it| it.ends_with(",8.,2.);")).eq([true]));
    assert_eq!(file.count("EDGE_CURVE"), 3 + 2);
}

#[test]
fn each_sheet_of_a_spindle_torus_has_a_seam_from_tip_to_tip() {
    for (reach, kind, numbers) in
        [(3, "DEGENERATE_TOROIDAL_SURFACE", ",3.,5.,.T.);"), (-3, "TOROIDAL_SURFACE", ",-3.,5.);")]
    {
        let file = turned(&format!("disc(10mm, ({reach}, 0))"));
        assert!(file.all(kind).map(|it| it.ends_with(numbers)).eq([true]));
        assert_eq!([file.count("EDGE_CURVE"), file.count("VERTEX_POINT")], [1, 2]);
    }
}

/// The hollow that a partial revolution leaves is bounded by its own loop, and needs no seam.
#[test]
fn a_hollow_patch_of_a_spindle_torus_has_no_seam() {
    let file = File::new(
        "let barrel = path((0, -4), (5, -4), arc(radius: 9mm), (5, 4), (0, 4))
         volume block = extrude(rectangle(30mm, 30mm), xy, -6mm, 4mm) - revolve(barrel, xy, 10deg, 110deg)
         additive(block)",
    );
    assert_eq!([file.count("VERTEX_POINT"), file.count("EDGE_CURVE")], [8 + 6, 12 + 9]);
}
