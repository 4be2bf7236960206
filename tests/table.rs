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
