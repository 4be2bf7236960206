//! Random extrusions and revolutions, of which one slides, turns or changes its outline.

use super::{Dice, RULE, check};
use fam::Options;

fn number(dice: &mut Dice, lo: f64, hi: f64) -> f64 {
    (dice.between(lo, hi) * 1000.0).round() / 1000.0
}

/// A path about (`centre`, 0), with rounds and chamfers. If it `changes`, one corner moves.
fn path(dice: &mut Dice, centre: f64, changes: bool) -> String {
    let count = 3 + dice.below(3);
    let corner = |index: usize| {
        let angle = (index as f64 + number(dice, -0.2, 0.2)) / count as f64 * std::f64::consts::TAU;
        let radius = number(dice, 2.0, 4.0);
        let [x, y] = [centre + radius * angle.cos(), radius * angle.sin()];
        let moves = if changes && index == 0 { " + t * 1mm" } else { "" };
        let point = format!("({x:.3}mm{moves}, {y:.3}mm)");
        match dice.below(5) {
            0 => format!("round({point}, 0.4mm)"),
            1 => format!("chamfer({point}, 0.4mm)"),
            _ => point,
        }
    };
    format!("path({})", (0..count).map(corner).collect::<Vec<_>>().join(", "))
}

fn outline(dice: &mut Dice, changes: bool) -> String {
    let size = format!("{}mm{}", number(dice, 3.0, 6.0), if changes { " + t * 0.4mm" } else { "" });
    match dice.below(5) {
        0 => format!("polygon({}, across_flats: {size})", 3 + dice.below(4)),
        1 => format!("rectangle({size}, 3.1mm, round: 0.7mm)"),
        2 => format!("hull(disc({size}), disc(2.3mm, (3.7, 1.1)))"),
        _ => path(dice, 0.0, changes),
    }
}

fn offset(dice: &mut Dice, slides: bool) -> [String; 3] {
    let [x, y, z] = [(); 3].map(|()| number(dice, -2.0, 2.0));
    [
        format!("{x}mm{}", if slides { " + t * 1.3mm" } else { "" }),
        format!("{y}mm"),
        format!("{z}mm"),
    ]
}

fn model(dice: &mut Dice, space: u8, volumes: &str) -> String {
    let rule = dice.pick(&["one_piece()", "no_absorption(a)", "not disjoint(a, b)"]);
    format!(
        "space {space}d\nparam t = 0.5 within [-6, 6]\n{volumes}\n\
         additive(b); subtractive(a); no_obstruction(a)\n{RULE}{rule}\n"
    )
}

#[test]
fn outlines_in_a_plane() {
    check(0..12, Options::default(), |dice| {
        let changes = dice.below(2) == 0;
        let ([x, y, _], a) = (offset(dice, !changes), outline(dice, changes));
        let b = outline(dice, false);
        model(dice, 2, &format!("region a = move({a}, ({x}, {y}))\nregion b = {b} - disc(0.9mm)"))
    });
}

/// A turned part, and a tool that is coaxial, parallel or askew.
#[test]
fn revolutions() {
    check(5..8, Options::default(), |dice| {
        let changes = dice.below(3) == 0;
        let (section, [x, y, z]) = match dice.below(3) {
            0 if !changes => {
                (format!("disc(3.3mm, ({}, 0))", number(dice, 0.5, 4.0)), offset(dice, true))
            }
            _ => (path(dice, 3.0, changes), offset(dice, !changes)),
        };
        let slant =
            format!("workplane(({x}, {y}, {z}), ({}, 0.3, 1), (0, 1, 0))", number(dice, -1.0, 1.0));
        let tool = match dice.below(3) {
            0 => format!("move(revolve({}, xy), (0mm, 0mm, {x}))", path(dice, 2.5, false)),
            1 => format!("extrude(disc(2.7mm, ({x}, {y})), xy, -9mm, 9mm)"),
            _ => format!("extrude(rectangle(30mm, 30mm), {slant}, 0mm, 20mm)"),
        };
        model(dice, 3, &format!("volume a = {tool}\nvolume b = revolve({section}, xy)"))
    });
}
