//! `use`, `fam build` and `fam doc`.

#[path = "support/folder.rs"]
mod folder;

use std::f64::consts::PI;

use folder::{Folder, assert_near};

const SOURCE: &str = include_str!("fixtures/version-1.fam");
const VERSION_1: &[u8] = include_bytes!("fixtures/version-1.famlib");

const USER: &str = "use std
use \"parts.famlib\" as parts
let base = Block(60mm, 30mm, 5mm)
let row = parts.BoltRow(base, base.bottom, 10mm, 10mm, 15mm, count: 3)
let boss = Boss(base, 52mm, 22mm, 4mm, 1mm)
let guard = parts.KeepOut(row.hole[0], base.top, boss.top, parts.clearance)
let corner = parts.Corner(3mm)
let span = corner.span
let rise = corner.rise
";

#[test]
fn a_version_1_library_opens_whole() {
    let folder = Folder::with(&[("user.fam", USER)]);
    folder.write("parts.famlib", VERSION_1);
    let solution = &folder.json(&["solve", "user.fam"], 0)["solutions"][0];
    assert_near(
        &solution["realisations"][0]["volume"],
        9000.0 - 3.0 * PI * 2.7 * 2.7 * 5.0 + PI * 4.0,
    );
    assert_near(&solution["values"]["span"], 18.0_f64.sqrt());
    assert_near(&solution["values"]["rise"], 6.0);
    let reference = folder.output(&["doc", "parts.famlib"]);
    for words in [
        "## BoltRow",
        "A row of bolt holes",
        "The wall is whole.",
        "| `clearance` | 0.4 mm |",
        "interface Walled",
    ] {
        assert!(reference.contains(words), "{words} is not in\n{reference}");
    }
}

/// A folder with the sources of `kit-1.famlib` that a user of it might have too.
fn with_kit(user: &str) -> Folder {
    let folder =
        Folder::with(&[("user.fam", user), ("bolts.fam", include_str!("fixtures/kit/bolts.fam"))]);
    folder.write("kit.famlib", include_bytes!("fixtures/kit/kit-1.famlib"));
    folder
}

/// The `std` that the fixture holds has other text and other members than today's.
#[test]
fn an_old_library_shares_its_classes_with_their_source_and_with_std() {
    let folder = with_kit(
        "use std; use \"kit.famlib\"; use \"bolts.fam\"
         let frame = Frame(); let bolt = Bolt(frame.plate, 5mm); let washer = Washer(bolt)
         let bore = washer.bore",
    );
    let solution = &folder.json(&["solve", "user.fam"], 0)["solutions"][0];
    assert_near(&solution["values"]["bore"], 6.0);
    assert_near(&solution["realisations"][0]["volume"], (800.0 - PI * 6.25) * 6.35);
}

#[test]
fn each_use_of_an_old_library_finds_what_it_found_then() {
    let folder = with_kit("use \"kit.famlib\"\nlet joint = Joint()");
    for _ in 0..2 {
        let solution = &folder.json(&["solve", "user.fam"], 0)["solutions"][0];
        assert_near(&solution["realisations"][0]["volume"], (800.0 - PI * 9.0) * 6.35);
        // This brings it to the present format.
        folder.output(&["build", "kit.famlib"]);
    }
}

#[test]
fn a_class_whose_source_has_changed_is_told_from_its_namesake() {
    let folder = with_kit(
        "use \"kit.famlib\"; use \"bolts.fam\"
         let frame = Frame(); let bolt = Bolt(frame.plate, 5mm); let washer = Washer(bolt)",
    );
    folder.write("bolts.fam", &[&folder.read("bolts.fam")[..], b"let more = 1"].concat());
    folder.refuses(&["check", "user.fam"], &["another class of that name", "build each .famlib"]);
}

/// A `.famlib` of format version 2 from another release: its text, then IR that means nothing here.
fn from_another_release(release: &str, source: &str) -> Vec<u8> {
    let (files, uses_std) = (vec![("parts.fam", source)], vec![0_u32]);
    let payload = (release, "another compiler", vec![(files, uses_std)], [0xff_u8; 9]);
    let payload = postcard::to_stdvec(&payload).unwrap();
    let (length, checksum) = (payload.len() as u64, crc32fast::hash(&payload));
    [&b"\x89FAMLIB\n\x02\0\0\0"[..], &length.to_le_bytes(), &checksum.to_le_bytes(), &payload]
        .concat()
}

#[test]
fn a_library_of_another_release_opens_unless_it_needs_what_is_newer() {
    let folder = Folder::with(&[("user.fam", "use \"parts.famlib\"\nlet it = Rib(2mm)")]);
    // Its own names may be ones that `std` has gained since.
    let source = "use std\nfeature Rib(side: Length) { let cube = Block(side, side, side) }";
    folder.write("parts.famlib", &from_another_release("0.0.1", source));
    let solution = &folder.json(&["solve", "user.fam"], 0)["solutions"][0];
    assert_near(&solution["realisations"][0]["volume"], 8.0);
    folder.write("parts.famlib", &from_another_release("7.0.0", &source.replace("Block", "Loft")));
    folder.refuses(&["check", "user.fam"], &["newer fam (7.0.0)", "parts.fam:2:", "Loft"]);
}

#[test]
fn a_diagnostic_points_into_a_compiled_library() {
    let user = "use \"parts.famlib\"\ninterface Any { plane top, left, front }\n\
                let row = BoltRow(Any(xy, yz, zx), xy, 0, 0, 1, count: 10 ^ 9)\n";
    let folder = Folder::with(&[("user.fam", user)]);
    folder.write("parts.famlib", VERSION_1);
    folder.refuses(
        &["solve", "user.fam"],
        &["version-1.fam:14:", "for i in 0..count", "user.fam:3:"],
    );
}

#[test]
fn the_same_source_gives_the_same_bytes_wherever_it_is_built() {
    let folder = Folder::with(&[
        ("parts.fam", SOURCE),
        ("deep/er/parts.fam", &SOURCE.replace('\n', "\r\n")),
    ]);
    folder.output(&["build", "parts.fam"]);
    folder.output(&["build", "deep/er/parts.fam", "-o", "again.famlib"]);
    assert_eq!(folder.read("parts.famlib"), folder.read("again.famlib"));
    folder.refuses(&["build", "parts.fam", "-o", "parts.fam"], &[".famlib"]);
    assert_eq!(folder.read("parts.fam"), SOURCE.as_bytes());
}

#[test]
fn a_compiled_library_holds_what_it_uses() {
    let folder = Folder::with(&[
        ("inner.fam", "let side = 3mm\nfeature Spot(x: Length) { point p at (x, 0, 0) }"),
        (
            "outer.fam",
            "use \"inner.fam\"\nfeature Pair() { let a = Spot(0mm); let b = Spot(side) }",
        ),
        (
            "user.fam",
            "use \"outer.famlib\"\nlet pair = Pair()\nlet gap = distance(pair.a.p, pair.b.p)",
        ),
        ("nosy.fam", "use \"outer.famlib\"\nlet spot = Spot(1mm)"),
    ]);
    folder.output(&["build", "outer.fam"]);
    ["inner.fam", "outer.fam"]
        .iter()
        .for_each(|name| std::fs::remove_file(folder.path(name)).unwrap());
    assert_near(&folder.json(&["solve", "user.fam"], 0)["solutions"][0]["values"]["gap"], 3.0);
    folder.refuses(&["check", "nosy.fam"], &["unknown", "Spot"]);
}

#[test]
fn a_bad_file_is_refused_for_its_own_reason() {
    let folder = Folder::with(&[("user.fam", "use \"parts.famlib\"")]);
    let changed = |at: usize, byte: u8| [&VERSION_1[..at], &[byte], &VERSION_1[at + 1..]].concat();
    for (bytes, reason) in [
        (Vec::new(), "truncated"),
        (VERSION_1[..10].to_vec(), "truncated"),
        (VERSION_1[..VERSION_1.len() - 1].to_vec(), "truncated"),
        (changed(900, !VERSION_1[900]), "damaged"),
        ([VERSION_1, b"\n"].concat(), "damaged"),
        (changed(8, 3), "newer"),
        (SOURCE.into(), "not a compiled fam library"),
    ] {
        folder.write("parts.famlib", &bytes);
        folder.refuses(&["check", "user.fam"], &["parts.famlib", reason, "user.fam:1:5"]);
    }
}

#[test]
fn a_diamond_loads_once_even_through_a_compiled_side() {
    let folder = Folder::with(&[
        ("lib/base.fam", "feature Spot() { point p at (1, 2, 2) }"),
        ("lib/left.fam", "use \"base.fam\"\nfeature Maker() { let spot = Spot() }"),
        (
            "lib/right.fam",
            "use \"../lib/base.fam\"\nfeature Taker(it: Spot) { let far = distance(it.p, origin) }",
        ),
        (
            "top.fam",
            "use \"lib/left.fam\"; use \"lib/right.famlib\"; use \"lib/base.fam\"; use \"./lib/base.fam\"\n\
                     let maker = Maker(); let taker = Taker(maker.spot); let far = taker.far",
        ),
    ]);
    folder.output(&["build", "lib/right.fam"]);
    assert_near(&folder.json(&["solve", "top.fam"], 0)["solutions"][0]["values"]["far"], 3.0);
}

#[test]
fn cycles_and_clashes_are_errors() {
    let folder = Folder::with(&[
        ("a.fam", "use \"b.fam\""),
        ("b.fam", "use \"a.fam\""),
        ("self.fam", "extends \"self.fam\""),
        ("metric.fam", "feature Bolt() {}\nlet size = 5mm"),
        ("inch.fam", "feature Bolt() { point p }\nparam own = 1\nlet twice = 2 * own"),
        ("both.fam", "use \"metric.fam\"\nuse \"inch.fam\""),
        ("own.fam", "use \"metric.fam\"\nlet size = 1mm"),
        (
            "apart.fam",
            "use \"metric.fam\" as m\nuse \"inch.fam\"\nlet a = m.Bolt(); let b = Bolt(); let size = m.size",
        ),
        ("model.fam", "use \"inch.fam\"\nlet x = twice"),
        ("over-std.fam", "use std\nfeature Rib() {}\nlet rib = Rib()"),
    ]);
    folder.refuses(&["check", "a.fam"], &["cycle", "a.fam → b.fam → a.fam"]);
    folder.refuses(&["check", "self.fam"], &["cycle"]);
    folder.refuses(&["check", "both.fam"], &["`Bolt`", "metric.fam", "inch.fam", " as "]);
    folder.refuses(&["check", "own.fam"], &["`size`", "metric.fam"]);
    folder.refuses(&["check", "model.fam"], &["unknown name `twice`"]);
    folder.output(&["check", "apart.fam", "over-std.fam"]);
}

#[test]
fn the_last_file_to_set_a_parameter_wins() {
    let folder = Folder::with(&[
        (
            "base/plain.fam",
            "space 2d\nparam a = 1mm\nparam b = 2 * a\nparam c = 5mm\nlet sum = a + b + c",
        ),
        ("middle.fam", "extends \"base/plain.fam\"\nset a = 2mm\nunset c"),
        ("top.fam", "set c = 1mm\nextends \"middle.fam\"\npoint p at (sum, 0)"),
    ]);
    assert_eq!(folder.json(&["solve", "middle.fam"], 0)["dof"], 1);
    assert_near(
        &folder.json(&["solve", "top.fam"], 0)["solutions"][0]["elements"]["p"]["at"][0],
        7.0,
    );
    assert_near(
        &folder.json(&["solve", "top.fam", "--set", "b=1"], 0)["solutions"][0]["values"]["sum"],
        4.0,
    );
}
