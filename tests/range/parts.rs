//! Random solids and regions, of which one slides, grows or turns.

use super::{Dice, RULE, SNAPPED, check};
use fam::Options;

/// Writes the volumes of a scene.
struct Writer<'a> {
    dice: &'a mut Dice,
    flat: bool,
    /// Numbers are whole and directions simple, so that many things are flush or tangent.
    snapped: bool,
    text: String,
}

/// What the parameter does to a volume.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Still,
    Slides,
    Grows,
    Orbits,
    Turns,
}

impl Writer<'_> {
    fn number(&mut self, lo: f64, hi: f64) -> f64 {
        let steps = if self.snapped { 1.0 } else { 1000.0 };
        (self.dice.between(lo, hi) * steps).round() / steps
    }

    fn size(&mut self, role: Role) -> String {
        let size = self.number(0.6, 4.0);
        if role == Role::Grows { format!("({size}mm + t * 0.5mm)") } else { format!("{size}mm") }
    }

    fn tuple(&self, parts: &[String; 3]) -> String {
        format!("({})", parts[..if self.flat { 2 } else { 3 }].join(", "))
    }

    fn centre(&mut self, role: Role) -> [String; 3] {
        [0, 1, 2].map(|axis| match (role, axis, self.number(-2.4, 2.4)) {
            (Role::Slides, 0, at) => format!("{at}mm + t * 1mm"),
            (Role::Slides, _, at) if self.dice.below(3) == 0 => {
                format!("{at}mm + t * {}mm", self.number(-1.0, 1.0))
            }
            (Role::Orbits, 0, at) => format!("{at}mm + 3mm * cos(t * 25deg)"),
            (Role::Orbits, 1, at) => format!("{at}mm + 3mm * sin(t * 25deg)"),
            (_, _, at) => format!("{at}mm"),
        })
    }

    /// Three directions at right angles.
    fn axes(&mut self, role: Role) -> [[String; 3]; 3] {
        let mut angle = || {
            if self.snapped {
                self.dice.pick(&[0.0, 0.0, 0.0, 90.0, 90.0, 45.0])
            } else {
                self.number(0.0, 180.0)
            }
        };
        let (spin, tilt) = (angle(), angle());
        let turn = if role == Role::Turns { " + t * 12deg" } else { "" };
        let (a, b) = if self.flat {
            (format!("{spin}deg{turn}"), "0deg".to_owned())
        } else {
            (format!("{spin}deg"), format!("{tilt}deg{turn}"))
        };
        [
            [format!("cos({a}) * cos({b})"), format!("sin({a}) * cos({b})"), format!("-sin({b})")],
            [format!("-sin({a})"), format!("cos({a})"), "0".to_owned()],
            [format!("cos({a}) * sin({b})"), format!("sin({a}) * sin({b})"), format!("cos({b})")],
        ]
    }

    /// Two planes that face away from each other, and their names.
    fn slab(
        &mut self,
        name: &str,
        centre: &[String; 3],
        normal: &[String; 3],
        role: Role,
    ) -> String {
        let half = self.size(role);
        for (side, sign) in [("a", ""), ("b", "-")] {
            let normal = normal.clone().map(|part| format!("{sign}({part})"));
            let at =
                self.tuple(&[0, 1, 2].map(|i| format!("{} + {half} * {}", centre[i], normal[i])));
            self.text += &match self.flat {
                true => {
                    format!("line {name}{side} at {at} toward (-({}), {})\n", normal[1], normal[0])
                }
                false => format!("plane {name}{side} at {at} toward {}\n", self.tuple(&normal)),
            };
        }
        format!("{name}a, {name}b")
    }

    fn volume(&mut self, index: usize, role: Role) {
        let (centre, axes) = (self.centre(role), self.axes(role));
        let (at, radius) = (self.tuple(&centre), self.size(role));
        let carriers = match self.dice.below(3) {
            0 if role != Role::Turns => {
                self.text += &format!(
                    "{} c{index} at {at} radius {radius}\n",
                    if self.flat { "circle" } else { "sphere" }
                );
                format!("c{index}")
            }
            1 if !self.flat => {
                self.text += &format!(
                    "cylinder c{index} at {at} toward {} radius {radius}\n",
                    self.tuple(&axes[2])
                );
                format!(
                    "c{index}, {}",
                    self.slab(&format!("p{index}"), &centre, &axes[2], Role::Still)
                )
            }
            _ => {
                let (count, role) =
                    (if self.flat { 2 } else { 3 }, |i| if i == 0 { role } else { Role::Still });
                let slabs = (0..count)
                    .map(|i| self.slab(&format!("p{index}_{i}"), &centre, &axes[i], role(i)));
                slabs.collect::<Vec<_>>().join(", ")
            }
        };
        self.text += &format!(
            "{} v{index} = inside({carriers})\n",
            if self.flat { "region" } else { "volume" }
        );
    }
}

fn scene(dice: &mut Dice, flat: bool, snapped: bool) -> String {
    let (head, space) = (if snapped { SNAPPED } else { "" }, if flat { 2 } else { 3 });
    let text = format!("{head}space {space}d\nparam t = 0.5 within [-6, 6]\n");
    let mut writer = Writer { dice, flat, snapped, text };
    let count = 2 + writer.dice.below(if flat { 3 } else { 2 });
    for index in 0..count {
        let moves = index == 0 || writer.dice.below(6) == 0;
        let role = if moves {
            writer.dice.pick(&[Role::Slides, Role::Grows, Role::Orbits, Role::Turns])
        } else {
            Role::Still
        };
        writer.volume(index, role);
    }
    let rule = writer.dice.pick(&[
        "one_piece()",
        "no_absorption(v0)",
        "no_splitting(v0)",
        "no_closure(v0)",
        "not disjoint(v0, v1)",
    ]);
    let natures: String = (1..count).map(|index| format!("additive(v{index})\n")).collect();
    format!("{}{natures}subtractive(v0); no_obstruction(v0)\n{RULE}{rule}\n", writer.text)
}

/// A plate of many holes, some blind, under which a pocket or a hole travels.
fn perforated(dice: &mut Dice) -> String {
    let mut text =
        "use std\nparam t = 0.5 within [-6, 6]\nlet base = Block(60mm, 60mm, 6mm)\n".to_owned();
    for index in 0..20 {
        let (x, y, diameter) =
            (8 + 11 * (index % 5) + dice.below(3), 10 + 13 * (index / 5), 2 + dice.below(4));
        text += &match dice.below(3) {
            0 => format!("let h{index} = BlindHole(base, {x}mm, {y}mm, {diameter}mm, 3mm)\n"),
            1 => format!(
                "let h{index} = ThroughHole(base, base.bottom, {x}mm, {y}mm, {diameter}mm)\n"
            ),
            _ => format!(
                "let h{index} = ThroughHole(base, base.bottom, {x}mm, {y}mm, {diameter}mm); on_boundary(h{index}.side)\n"
            ),
        };
    }
    text += dice.pick(&["", "one_piece()\n", "let boss = Boss(base, 30mm, 29mm, 4mm, 3mm)\n"]);
    let (x, y) = (
        format!("{}mm + t * 2mm", 5 + dice.below(50)),
        format!("{}mm + t * 0.5mm", 20 + dice.below(20)),
    );
    text + &match dice.below(5) {
        3 => format!("let moving = Boss(base, {x}, {y}, 2mm, 3mm)\n"),
        4 => format!("let moving = Window(base, base.bottom, {x}, {y}, 1mm, 30mm)\n"),
        0 => format!("let moving = Pocket(base, {x}, {y}, 4mm, 6mm, 3mm)\n"),
        1 => format!("let moving = BlindHole(base, {x}, {y}, 7mm, 2mm)\n"),
        _ => format!("let moving = ThroughHole(base, base.bottom, {x}, {y}, 7mm)\n"),
    }
}

#[test]
fn regions_in_general_position() {
    check(0..12, Options::default(), |dice| scene(dice, true, false));
}

#[test]
fn regions_on_a_grid() {
    check(0..20, Options::default(), |dice| scene(dice, true, true));
}

#[test]
fn solids_in_general_position() {
    check(0..8, Options::default(), |dice| scene(dice, false, false));
}

#[test]
fn solids_on_a_grid() {
    check(0..16, Options::default(), |dice| scene(dice, false, true));
}

#[test]
fn plates_judged_by_neighbourhood() {
    check(0..5, Options::default(), perforated);
}
