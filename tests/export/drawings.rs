//! SVG, DXF and PNG.

use std::f64::consts::PI;

use tiny_skia::Pixmap;

use super::{PLATE, TRIANGLE, block, bytes, solved, text};

/// Half a disc of radius 10 above the x axis, with a hole of radius 2.
const ARCH: &str = "
space 2d
circle rim at (0, 0) radius 10mm
circle bore at (1, 5) radius 2mm
region body = inside(rim, x_axis)
region hole = inside(bore)
additive(body)
subtractive(hole); no_obstruction(hole)
whole: on_boundary(bore)
";

/// The lines of an SVG's groups of one class, short of the caption.
fn marks<'a>(svg: &'a str, class: &str) -> Vec<&'a str> {
    let (drawing, _) = svg.split_once(r#"<g class="caption""#).unwrap_or((svg, ""));
    let groups = drawing.split("<g class=\"").filter(|it| it.starts_with(&format!("{class}\"")));
    groups.flat_map(|it| it.lines().skip(1).take_while(|line| *line != "</g>")).collect()
}

fn labels<'a>(svg: &'a str, class: &str) -> Vec<&'a str> {
    let content = |line: &'a str| line.strip_suffix("</text>")?.rsplit('>').next();
    marks(svg, class).into_iter().filter_map(content).collect()
}

fn strokes(svg: &str, class: &str) -> usize {
    marks(svg, class).iter().filter(|it| it.starts_with("<path")).count()
}

/// Each entity's kind, with the values of the group codes asked for.
fn entities(dxf: &str, codes: &[&str]) -> Vec<(String, Vec<f64>)> {
    let lines: Vec<&str> = dxf.split("ENTITIES\n").nth(1).unwrap().lines().map(str::trim).collect();
    let mut found: Vec<(String, Vec<f64>)> = Vec::new();
    for pair in lines.chunks(2).take_while(|pair| pair[1] != "ENDSEC") {
        if pair[0] == "0" {
            found.push((pair[1].to_owned(), Vec::new()));
        } else if codes.contains(&pair[0]) {
            let value: f64 = pair[1].parse().unwrap();
            found.last_mut().unwrap().1.push((value * 1e9).round() / 1e9);
        }
    }
    found.sort_by(|a, b| a.partial_cmp(b).unwrap());
    found
}

fn png(source: &str) -> Pixmap {
    Pixmap::decode_png(&bytes(&solved(source), "png")).unwrap()
}

fn red_points(picture: &Pixmap) -> usize {
    let above_caption = &picture.pixels()[..1600 * 1000];
    above_caption.iter().filter(|it| it.red() > it.blue().saturating_add(20)).count()
}

#[test]
fn an_svg_of_a_region_is_its_exact_outline_at_true_size() {
    let svg = text(ARCH, "svg");
    assert!(
        svg.contains(r#"width="20.2mm" height="10.2mm" viewBox="-10.1 -10.1 20.2 10.2""#),
        "{svg}"
    );
    assert!(!svg.contains("<text") && !svg.contains("<rect"));
    let path = svg.split(" d=\"").nth(1).unwrap().split('"').next().unwrap();
    let (mut area, mut here) = (0.0, [0.0; 2]);
    for (start, command) in path.match_indices(['M', 'L', 'A']) {
        let words = path[start + 1..].split(char::is_alphabetic).next().unwrap().split(' ');
        let numbers: Vec<f64> = words.map(|it| it.parse().unwrap()).collect();
        let there = [numbers[numbers.len() - 2], -numbers[numbers.len() - 1]];
        if command != "M" {
            area += (here[0] * there[1] - here[1] * there[0]) / 2.0;
        }
        if command == "A" {
            let angle =
                2.0 * ((there[0] - here[0]).hypot(there[1] - here[1]) / 2.0 / numbers[0]).asin();
            area += numbers[0].powi(2) * (angle - angle.sin()) * (0.5 - numbers[4]);
        }
        here = there;
    }
    assert!((area - 46.0 * PI).abs() < 1e-7, "{area}");
}

#[test]
fn a_dxf_has_true_arcs_and_circles() {
    let found = entities(&text(ARCH, "dxf"), &["10", "20", "11", "21", "40", "50", "51"]);
    let wanted = [
        ("ARC".to_owned(), vec![0.0, 0.0, 10.0, 0.0, 180.0]),
        ("CIRCLE".to_owned(), vec![1.0, 5.0, 2.0]),
        ("LINE".to_owned(), vec![-10.0, 0.0, 10.0, 0.0]),
    ];
    assert_eq!(found, wanted);
}

#[test]
fn a_sketch_shows_points_bars_angles_and_names() {
    let svg = text(TRIANGLE, "svg");
    assert_eq!(labels(&svg, "sketch"), ["a", "b", "c", "tail"]);
    assert_eq!(labels(&svg, "dimension"), ["ab = 5", "ac = 4", "2", "bc = 3", "corner = 100°"]);
    assert_eq!([strokes(&svg, "sketch"), strokes(&svg, "dimension")], [4, 1]);
    assert!(marks(&svg, "free").is_empty() && marks(&svg, "conflict").is_empty());

    let fixed = TRIANGLE.replace("a near", "a at") + "b.y = 0";
    let found = entities(&text(&fixed, "dxf"), &["10", "20"]);
    assert!(found.contains(&("POINT".to_owned(), vec![3.2, 2.4])), "{found:?}");
}

#[test]
fn a_sketch_marks_what_is_free_redundant_or_in_conflict() {
    let pinned = TRIANGLE.replace("a near", "a at") + "b.y = 0\n";
    let loose = text(&pinned.replace("corner:", "//"), "svg");
    assert_eq!((labels(&loose, "free"), strokes(&loose, "free")), (vec!["tail"], 1));
    assert!(loose.contains("1 freedom left"));

    let doubled = text(&(pinned + "square: angle(a, c, b) = 90deg"), "svg");
    assert_eq!(labels(&doubled, "redundant").len(), 1);

    // Without a prototype for `c` there is still a figure to draw.
    for source in [TRIANGLE.to_owned(), TRIANGLE.replace("c near (2, 2)", "c")] {
        let broken = text(&source.replace("side = 5mm", "side = 9mm"), "svg");
        assert_eq!(labels(&broken, "conflict"), ["a", "b", "c", "ab = 9", "ac = 4", "bc = 3"]);
        assert_eq!((strokes(&broken, "conflict"), labels(&broken, "sketch")), (3, vec!["tail"]));
        assert!(broken.contains("ab, ac and bc cannot hold together"));
    }
}

#[test]
fn an_invalid_region_shows_the_curve_at_fault() {
    let svg = text(&ARCH.replace("(1, 5)", "(0, 1)"), "svg");
    assert_eq!([strokes(&svg, "material"), strokes(&svg, "fault")], [1, 1]);
    assert!(svg.contains("Invalid: "));
}

#[test]
fn a_png_of_a_cube_shows_three_shades_and_no_hidden_edge() {
    let picture = png(&block("a", [0, 0, 0], [1, 1, 1]));
    assert_eq!((picture.width(), picture.height()), (1600, 1200));
    let row =
        |y: u32| -> Vec<u8> { (0..1600).map(|x| picture.pixel(x, y).unwrap().green()).collect() };
    let shades = |y| -> Vec<u8> {
        row(y).chunk_by(|a, b| a == b).filter(|run| run.len() > 20).map(|run| run[0]).collect()
    };
    // Across the two upright faces, and across the top.
    let ([255, front, right, 255], [255, top, 255]) = (&shades(640)[..], &shades(170)[..]) else {
        panic!("{:?} {:?}", shades(640), shades(170));
    };
    assert!(top != front && front != right && right != top);
    assert_eq!(row(640).split(|&it| it > 90).filter(|run| !run.is_empty()).count(), 3);
}

#[test]
fn a_png_of_a_ball_has_a_silhouette_and_smooth_shading() {
    let picture = png("sphere s at (0, 0, 0) radius 1mm\nvolume v = inside(s)\nadditive(v)");
    let row: Vec<u8> = (0..1600).map(|x| picture.pixel(x, 540).unwrap().green()).collect();
    let between: Vec<&[u8]> = row.split(|&it| it < 90).filter(|run| !run.is_empty()).collect();
    assert_eq!(between.len(), 3);
    let inner = &between[1][20..between[1].len() - 20];
    assert!(inner.windows(2).all(|pair| pair[0].abs_diff(pair[1]) <= 2));
    assert!(inner.iter().max().unwrap() - inner.iter().min().unwrap() > 40);
}

#[test]
fn a_png_marks_a_fault_even_where_it_is_hidden() {
    assert_eq!(red_points(&png(PLATE)), 0);
    assert!(red_points(&png(&PLATE.replace("depth = 6mm", "depth = 12mm"))) > 1000);
}

#[test]
fn the_sides_and_rounds_of_an_outline_are_exact_lines_and_arcs() {
    let source = "space 2d
        let rim = path((0, 0), (10, 0), (20, 0), round((20, 10), 3mm), (0, 10), arc(radius: 5mm))
        region tab = rim - disc(4mm, (10, 5))
        additive(tab)";
    let dxf = text(source, "dxf");
    let found = entities(&dxf, &["10", "20", "40", "50", "51"]);
    let of_kind =
        |kind: &str| Vec::from_iter(found.iter().filter(|it| it.0 == kind).map(|it| &it.1[..]));
    assert_eq!(of_kind("ARC"), [[0.0, 5.0, 5.0, 90.0, 270.0], [17.0, 7.0, 3.0, 0.0, 90.0]]);
    assert_eq!(of_kind("CIRCLE"), [[10.0, 5.0, 2.0]]);
    assert_eq!(of_kind("LINE").len(), 3);
    let svg = text(source, "svg");
    assert!(["A5 5 ", "A3 3 ", "A2 2 "].iter().all(|arc| svg.contains(arc)), "{svg}");
}

#[test]
fn the_faulty_sides_and_corners_of_an_outline_are_named_in_red() {
    for (corners, sound, blamed) in [
        ("(0, 0), up: (9, 9), (9, 0), down: (0, 9)", 1, &["s.down", "s.up"][..]),
        ("(0, 0), (9, 0), arc(radius: 1mm), far: (9, 9)", 1, &["s.far"]),
        ("(0, 0), (9, 0), tip: round((9, 9), -1mm)", 1, &["s.tip.corner"]),
    ] {
        let svg = text(&format!("space 2d\nregion s = path({corners})\nadditive(s)"), "svg");
        let mut names = labels(&svg, "conflict");
        names.sort_unstable();
        assert_eq!((strokes(&svg, "sketch"), &names[..]), (sound, blamed), "{corners}");
        let solid = format!("let s = path({corners})\nvolume v = revolve(s, xy)\nadditive(v)");
        assert!(red_points(&png(&solid)) > 100, "{corners}");
    }
}

#[test]
fn the_silhouette_of_a_cone_runs_up_to_its_tip() {
    let picture = png("volume v = revolve(path((0, 0), (6, 0), (0, 12)), xy)\nadditive(v)");
    let first_row =
        |limit: u8| picture.pixels().iter().position(|it| it.blue() < limit).unwrap() / 1600;
    let (shaded, inked) = (first_row(250), first_row(90));
    assert!(inked <= shaded + 4, "the cone starts in row {shaded}, and its outline in {inked}");
}
