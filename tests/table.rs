//! `fam table`.

#[path = "support/folder.rs"]
mod folder;

use folder::{Folder, assert_near};
use serde_json::Value;

const MODEL: &str = "use std
param length = 10mm within [1mm, 2m]
param wall_height = 2mm
param copies = 1
param lean = 0deg
param double = false
if double { let factor = 2 } else { let factor = 1 }
let base = Block(length, factor * copies * 1mm, wall_height * cos(lean))
";

fn rows(sheet: &[u8], status: i32) -> Vec<Value> {
    let folder = Folder::with(&[("part.fam", MODEL)]);
    folder.write("sizes.csv", sheet);
    folder.json(&["table", "part.fam", "sizes.csv"], status)["rows"].as_array().unwrap().clone()
}

#[track_caller]
fn assert_volumes(sheet: impl AsRef<[u8]>, volumes: &[f64]) {
    let rows = rows(sheet.as_ref(), 0);
    assert_eq!(rows.len(), volumes.len(), "{rows:?}");
    rows.iter().zip(volumes).for_each(|(row, &volume)| assert_near(&row["volume"], volume));
}

#[test]
fn a_sheet_reads_alike_however_it_was_saved() {
    let plain = "name,length,wall_height,lean\nsmall,12.5,2,60\nlarge,1250,,0\n";
    let utf16 =
        |text: &str| -> Vec<u8> { text.encode_utf16().flat_map(u16::to_le_bytes).collect() };
    for sheet in [
        plain.into(),
        format!("\u{feff}{}", plain.replace('\n', "\r\n")).into(),
        plain.trim_end().replace('\n', "\r").into(),
        utf16(&format!("\u{feff}{}", plain.replace(',', "\t"))),
        b"name;length;wall_height;lean\nsm\xe4ll;12,5;2000 \xb5m;60\xb0\nlarge;1.250,0;;0\n".to_vec(),
        b"sep=;\nname;length;wall_height;lean\nsmall;12,5;2;60\nlarge;1 250;;0\n".to_vec(),
        b"Sizes, by length\n,,,\n\nNAME, Length , Wall Height,LEAN,\nsmall,12.5,2,60,\n,,,\nlarge,\"1,250.00\",,0\n\n".to_vec(),
        b"name,length (cm),wall_height [in],lean in rad\nsmall,1.25,2 MM,60deg\nlarge,1.25 m,,0\n".to_vec(),
        b"name,length,wall_height,lean\n,m,mm,deg\nsmall,1.25E-02,2,60\nlarge,1.25,,0\n".to_vec(),
    ] {
        assert_volumes(sheet, &[12.5, 2500.0]);
    }
    assert_volumes("length,copies\n-,-\n1,1\nTotal,1\n```\n", &[2.0]);
    assert_volumes("length\n1,5\n2\n", &[3.0, 4.0]);
    assert_volumes("copies;double\n3.0;TRUE\n2;nein\n", &[120.0, 40.0]);
}

#[test]
fn a_bad_row_does_not_stop_the_others() {
    let rows = rows(b"length,copies\n0.5,1\nwide,1\n5,2.5\n1,5,2\n3deg,1\n7,\n", 2);
    let statuses: Vec<&str> = rows.iter().map(|row| row["status"].as_str().unwrap()).collect();
    assert_eq!(statuses, ["invalid", "error", "error", "error", "error", "solved"]);
    assert!(rows[0]["conflict"][0].as_str().unwrap().starts_with("length within"));
    for (row, words) in rows[1..5].iter().zip([
        "sizes.csv:3:1: length: expected Length",
        "Count",
        "3 cells",
        "`3deg`",
    ]) {
        assert!(row["error"].as_str().unwrap().contains(words), "{row}");
    }
    assert_near(&rows[5]["volume"], 14.0);
}

#[test]
fn a_number_with_two_readings_is_refused_unless_the_sheet_settles_it() {
    for sheet in
        ["length,copies\n\"1,250\",1\n", "length;copies\n1.250;1\n", "length\tcopies\n1,250\t1\n"]
    {
        assert!(
            rows(sheet.as_bytes(), 2)[0]["error"].as_str().unwrap().contains("ambiguous"),
            "{sheet}"
        );
    }
    assert_volumes("length,copies\n1.250,1\n", &[2.5]);
    assert_volumes("length;copies\n1,250;1\n", &[2.5]);
    assert_volumes("length;copies\n1,5;1.000\n", &[3000.0]);
    assert_volumes("length;copies\n1.250;1\n1.000,5;1\n", &[2500.0, 2001.0]);
    assert_volumes("length;copies\n1.250;1\n1.5;1\n", &[2.5, 3.0]);
}

#[test]
fn a_fault_of_the_whole_sheet_names_its_cause() {
    let folder = Folder::with(&[("part.fam", MODEL)]);
    for (sheet, words) in [
        ("lenght,copies\n1,1\n", "did you mean `length`"),
        ("a,b\n1,1\n", "no header"),
        ("length,Length (cm)\n1,1\n", "same parameter"),
        ("length (deg)\n1\n", "no unit of length"),
        ("length,name\n1,\"open\n2,lost\n", "never closed"),
        ("length\n", "no rows"),
    ] {
        folder.write("sizes.csv", sheet.as_bytes());
        folder.refuses(&["table", "part.fam", "sizes.csv"], &[words]);
    }
}

#[test]
fn a_cell_becomes_neither_a_formula_nor_a_path() {
    let sheet = "name,length\n../../up,1\n=1+2,2\n/root,3\n..,4\nTwin,5\ntwin,6\n@x;=y,7\n";
    let folder = Folder::with(&[("work/part.fam", MODEL), ("work/sizes.csv", sheet)]);
    let (out, err) = folder
        .exits(&["table", "work/part.fam", "work/sizes.csv", "-o", "work/out/{name}/part.stl"], 2);
    assert!(err.contains("already the file of line 6"), "{err}");
    assert!(
        out.starts_with("name,length,status,volume,")
            && out.contains("\n'=1+2,2,solved,4,")
            && out.contains("\n'@x;'=y,"),
        "{out}"
    );
    let count = |name: &str| std::fs::read_dir(folder.path(name)).unwrap().count();
    assert_eq!((count(""), count("work"), count("work/out")), (1, 3, 6));
    folder.refuses(&["table", "work/part.fam", "work/sizes.csv", "-o", "one.stl"], &["{name}"]);
    folder.refuses(
        &["table", "work/part.fam", "work/sizes.csv", "-o", "{nmae}.stl"],
        &["did you mean `name`"],
    );
}

const INCH: f64 = 25.4;

#[track_caller]
fn assert_lengths(sheet: &str, lengths: &[f64]) {
    let rows = rows(sheet.as_bytes(), 0);
    assert_eq!(rows.len(), lengths.len(), "{sheet}: {rows:?}");
    for (row, length) in rows.iter().zip(lengths) {
        let got = row["values"]["length"].as_f64().unwrap();
        assert!((got - length).abs() < 1e-9, "{sheet}: wanted {length}, got {got}");
    }
}

fn warnings(sheet: &str, more: &[&str]) -> String {
    let folder = Folder::with(&[("part.fam", MODEL), ("sizes.csv", sheet)]);
    folder.json(&[&["table", "part.fam", "sizes.csv"], more].concat(), 0)["warnings"].to_string()
}

#[test]
fn a_unit_is_taken_from_wherever_the_sheet_says_it() {
    for title in [
        "All dimensions in inches",
        "PLATES (INCHES)",
        "Plates [in]",
        "Units:,in",
        "unit = inch",
        "# dimensions are in in.",
        "Order 12 - inches",
        "inches",
        "Maße in Zoll",
        ",in",
        ",(inch),",
        "\"Length in inches, wall_height in mm\"",
        "Spring order\n\nDimensions in inches; angles in degrees",
    ] {
        assert_lengths(&format!("{title}\nname,length\na,2\nb,3mm\n"), &[2.0 * INCH, 3.0]);
    }
    for sheet in [
        "name,length,unit\na,2,in\nb,3,mm\n",
        "Units,length\ninches,2\nmm,3\n",
        "length,,wall_height,\n2,in,1,mm\n3,mm,1,cm\n",
        "length,unit,wall_height,unit\n2,in,1,mm\n3,mm,1,cm\n",
        "wall_height,length,Length unit\n1,2,in\n1,3,mm\n",
        "In inches\nlength,UoM\n2,\n3,mm\n",
        "name,length\na,2\nb,3mm\n\nNote: all dimensions in inches\n",
        "Sizes in cm\nname,length (in)\na,2\nb,3mm\n",
        ",in,cm\nname,length,wall_height\na,2,1\nb,3mm,1\n",
    ] {
        assert_lengths(sheet, &[2.0 * INCH, 3.0]);
    }
    assert_volumes("Length in inches\nlength,wall_height\n1,3\n", &[3.0 * INCH]);
    assert_lengths(&format!("Inches{}wide\nname,length\na,2\n", ",".repeat(50_000)), &[2.0 * INCH]);
    assert_volumes("In cm\nlength,copies,lean\n1,3,60\n", &[30.0]);
}

#[test]
fn a_unit_that_is_only_mentioned_is_not_taken() {
    for title in
        ["Rubber feet", "Parts in stock", "Size: M", "Flow meter", "Sizes in mm, not inches"]
    {
        let sheet = format!("{title}\nname,length\na,2\n");
        assert_lengths(&sheet, &[2.0]);
        assert_eq!(warnings(&sheet, &[]), "[]", "{title}");
    }
    for title in ["Plates for 2 inch pipe", "Half-inch plates", "Imperial series"] {
        let sheet = format!("{title}\nname,length\na,2\n");
        assert_lengths(&sheet, &[2.0]);
        assert!(warnings(&sheet, &[]).contains("read in millimetres"), "{title}");
    }
    assert_lengths("length,units\n2,40\n", &[2.0]);
    for sheet in [
        "Sizes in inches\nAll in mm\nlength\n2\n",
        "length,unit\n2,\n3,in\n",
        "length,unit\n2,yards\n3,in\n",
        "name,length\na,2\n# dimensions in inches from here\nb,3\n",
    ] {
        assert!(
            rows(sheet.as_bytes(), 2)[0]["error"].as_str().unwrap().contains("unit"),
            "{sheet}"
        );
    }
}

#[test]
fn a_cell_holds_feet_inches_and_fractions_but_no_sum() {
    let sheet = "length\t\n5' 6\"\n3-1/2\"\n7/16 in\n1 ft 2 in\n1'-2 1/2\"\n2½″\n";
    assert_lengths(sheet, &[66.0, 3.5, 0.4375, 14.0, 14.5, 2.5].map(|it| it * INCH));
    assert_lengths("length (in)\n7/16\n1 1/4\n", &[0.4375 * INCH, 1.25 * INCH]);
    for row in rows(b"length\n7/16\n1/2/24 in\n2-3 in\n1/2-1 in\n1/0 in\n", 2) {
        assert_eq!(row["status"], "error", "{row}");
    }
}

#[test]
fn comments_and_footers_are_no_members() {
    for remark in [
        "# a comment",
        "#old,7",
        "// gone,7",
        "Subtotal,7",
        "Note: check these,",
        "Page 1 of 2",
        "* made to order,",
    ] {
        assert_lengths(&format!("name,length\na,2\n{remark}\nb,3\n{remark}\n"), &[2.0, 3.0]);
    }
    for footer in [
        "\nACME Ltd,",
        ",\nACME Ltd,",
        "Generated by a script,2024-01-02",
        "Total (2 parts),5\nAverage,2.5\nJune,",
        "(2 rows)",
        "Please ask before you order these",
    ] {
        assert_lengths(&format!("name,length\na,2\nb,3\n{footer}\n"), &[2.0, 3.0]);
    }
    assert_lengths("# name,length\nname,length\na,2\n", &[2.0]);
    assert_lengths("length,copies\n#5,1\n2,1\nChecked by the shop\n", &[2.0]);
    assert_lengths("name,length\n#10,2\nmax,3\nNote: long,4\nstandard,\n", &[2.0, 3.0, 4.0, 10.0]);
    assert!(warnings("name,length\na,2\nstandard,\n", &[]).contains("line 3"));
    assert!(warnings("name,length\na,2\nPage 1 of 2\n", &[]).contains("line 3: passed over"));
    assert_eq!(rows(b"length,copies\n2,1\n\n#REF!,\n1..5,\n", 2).len(), 3);
}

#[test]
fn a_cell_wins_over_a_setting_with_a_warning() {
    let sheet = "length,copies\n2,\n,\n,3\n";
    assert!(warnings(sheet, &["--set", "length=5"]).contains("--set length in 1 row"));
    assert_eq!(warnings(sheet, &["--set", "lean=5"]), "[]");
    let folder = Folder::with(&[("part.fam", MODEL), ("sizes.csv", sheet)]);
    let (out, err) = folder.exits(&["table", "part.fam", "sizes.csv", "--set", "length=5"], 0);
    assert!(
        out.contains("\n1,2,1,") && out.contains("\n2,5,3,") && err.contains("Warning"),
        "{out}"
    );
}

#[test]
fn the_results_keep_their_names_and_accents_match_in_any_encoding() {
    let model = "use std\nparam höhe = 1mm\nparam pieces = 1\nlet b = Block(1mm, 1mm, höhe)";
    let sheet = "name,status,volume,ho\u{308}he,pieces\na,draft,big,7,2\n";
    let folder = Folder::with(&[("part.fam", model), ("sizes.csv", sheet)]);
    let out = folder.output(&["table", "part.fam", "sizes.csv", "-o", "{ho\u{308}he}.stl"]);
    let header = "name,input_status,input_volume,höhe,input_pieces,status,volume,area,pieces,";
    assert!(out.starts_with(header) && out.contains("\na,draft,big,7,2,solved,7,"), "{out}");
    assert!(folder.path("7.stl").exists());
}

#[test]
fn a_row_gets_all_of_its_files_or_none() {
    let folder = Folder::with(&[("part.fam", MODEL), ("sizes.csv", "name,length,as\na,2,iges\n")]);
    for (pattern, words) in
        [("{name}.stll", "ending"), ("{name}.{as}", "ending"), ("{name}.dxf", "as DXF")]
    {
        let arguments = ["table", "part.fam", "sizes.csv", "-o", "out/{name}.stl", "-o", pattern];
        folder.refuses(&arguments, &[words]);
        assert!(!folder.path("out").exists(), "{pattern}");
    }
}

#[test]
fn an_under_constrained_row_is_exported_with_a_warning() {
    let folder = Folder::with(&[("part.fam", MODEL), ("sizes.csv", "name,copies\na,2\n")]);
    let arguments = ["table", "part.fam", "sizes.csv", "--unset", "length", "-o", "{name}.stl"];
    let row = &folder.json(&arguments, 0)["rows"][0];
    assert!(row["warnings"].to_string().contains("under-constrained"), "{row}");
    assert_eq!(folder.read("a.stl").len(), 84 + 12 * 50);
}

#[test]
fn a_workbook_is_read_as_it_is_shown() {
    let folder = Folder::with(&[("part.fam", MODEL)]);
    folder.write("sizes.xlsx", include_bytes!("fixtures/sizes.xlsx"));
    let reply = folder.json(&["table", "part.fam", "sizes.xlsx"], 0);
    let rows = reply["rows"].as_array().unwrap();
    assert_eq!((rows.len(), &rows[0]["line"]), (3, &Value::from(4)));
    // A stored number; text beside a merged cell; a unit in the number's format.
    for (row, volume) in rows.iter().zip([1.125 * INCH * INCH, 3.5 * INCH * INCH, 20.0 * INCH]) {
        assert_near(&row["volume"], volume);
    }
    assert!(reply["warnings"].to_string().contains("not `Faults`"), "{reply}");

    let rows = &folder.json(&["table", "part.fam", "sizes.xlsx", "--sheet", "faults"], 2)["rows"];
    for (index, words) in ["2024-07-16", "not formulas", "#DIV/0!"].into_iter().enumerate() {
        assert!(rows[index]["error"].as_str().unwrap().contains(words), "{}", rows[index]);
    }
    assert_near(&rows[3]["volume"], 8.0);
    folder.refuses(&["table", "part.fam", "sizes.xlsx", "--sheet", "x"], &["Sizes and Faults"]);
    folder.write("cut.xlsx", &include_bytes!("fixtures/sizes.xlsx")[..2000]);
    folder.refuses(&["table", "part.fam", "cut.xlsx"], &["damaged"]);
}
