//! Random frameworks of bars, of which one or two change length.

use nalgebra::Vector3;

use super::{Dice, check};
use fam::Options;

struct Framework {
    points: Vec<Vector3<f64>>,
    text: String,
}

impl Framework {
    fn new(dice: &mut Dice, count: usize, dimensions: usize) -> Self {
        let mut point = || {
            Vector3::from_fn(
                |axis, _| if axis < dimensions { dice.between(-5.0, 5.0) } else { 0.0 },
            )
        };
        let points: Vec<Vector3<f64>> = (0..count).map(|_| point()).collect();
        let mut text = format!("space {dimensions}d\nparam t = 0.0 within [-8, 8]\n");
        for (index, point) in points.iter().enumerate() {
            let parts: Vec<String> = point.iter().take(dimensions).map(f64::to_string).collect();
            text += &format!("point p{index} near ({})\n", parts.join(", "));
        }
        Self { points, text }
    }

    /// Bars that have their prototype's lengths where `t` is zero.
    fn with_bars(mut self, dice: &mut Dice, bars: &[[usize; 2]]) -> String {
        let varied = [dice.below(bars.len()), dice.below(3 * bars.len())];
        for (index, &[a, b]) in bars.iter().enumerate() {
            let change = dice.pick(&[
                " + t * 1mm",
                " - t * 1mm",
                " + t * t * 0.3mm - t * 1mm",
                " + 4mm * sin(t * 40deg)",
            ]);
            let change = if varied.contains(&index) { change } else { "" };
            self.text += &format!(
                "distance(p{a}, p{b}) = {}mm{change}\n",
                (self.points[a] - self.points[b]).norm()
            );
        }
        if dice.below(3) == 0 {
            let last = self.points.len() - 1;
            self.text += &format!(
                "distance(p0, p{last}) < {}mm\n",
                1.2 * (self.points[0] - self.points[last]).norm()
            );
        }
        self.text
    }
}

/// Each point is joined to as many earlier ones as it has coordinates.
fn constructible(dice: &mut Dice, dimensions: usize) -> String {
    let count = dimensions + 2 + dice.below(3);
    let mut bars = Vec::new();
    for point in 1..count {
        let mut earlier: Vec<usize> = (0..point).collect();
        for _ in 0..dimensions.min(point) {
            bars.push([earlier.swap_remove(dice.below(earlier.len())), point]);
        }
    }
    Framework::new(dice, count, dimensions).with_bars(dice, &bars)
}

/// Two triangles joined by three bars, which only iteration solves, and a point hung from them.
fn prism(dice: &mut Dice) -> String {
    let bars =
        [[0, 1], [1, 2], [0, 2], [3, 4], [4, 5], [3, 5], [0, 3], [1, 4], [2, 5], [0, 6], [4, 6]];
    Framework::new(dice, 7, 2).with_bars(dice, &bars)
}

fn octahedron(dice: &mut Dice) -> String {
    let pairs = (0..6).flat_map(|b| (0..b).map(move |a| [a, b]));
    let bars: Vec<[usize; 2]> = pairs.filter(|[a, b]| a + 3 != *b).collect();
    Framework::new(dice, 6, 3).with_bars(dice, &bars)
}

/// A triangle held to three fixed points by lengths, angles and guides, of which one varies.
fn platform(dice: &mut Dice) -> String {
    let Framework { points, mut text } = Framework::new(dice, 3, 2);
    let varied = dice.below(3);
    for (corner, point) in points.iter().enumerate() {
        let (next, rate) = ((corner + 1) % 3, usize::from(corner == varied));
        let foot = Vector3::new(dice.between(-8.0, 8.0), dice.between(-8.0, 8.0), 0.0);
        let (side, leg) = (points[next] - point, foot - point);
        text += &format!("point f{corner} at ({}, {})\n", foot.x, foot.y);
        text += &format!("distance(p{corner}, p{next}) = {}mm\n", side.norm());
        text += &match dice.below(3) {
            0 => format!("distance(f{corner}, p{corner}) = {}mm + t * {rate}mm\n", leg.norm()),
            1 => format!(
                "angle(f{corner}, p{corner}, p{next}) = {}deg + t * {rate} * 10deg\n",
                leg.angle(&side).to_degrees()
            ),
            _ => format!(
                "line g{corner} at ({}mm + t * {rate}mm, {}) toward ({}, {})\n\
                 coincident(p{corner}, g{corner})\n",
                point.x, point.y, leg.x, leg.y
            ),
        };
    }
    text + dice.pick(&["", "", "p0.x > -3mm\n", "distance(f0, p1) < 9mm\n"])
}

/// Each point is placed from earlier ones by two distances or angles, of which one in all varies.
fn sketch(dice: &mut Dice) -> String {
    let count = 3 + dice.below(4);
    let Framework { points, mut text } = Framework::new(dice, count, 2);
    let distance = |a: usize, b: usize| {
        (format!("distance(p{a}, p{b})"), (points[a] - points[b]).norm(), "mm", 1)
    };
    let angle = |a: usize, b: usize, c: usize| {
        let size = (points[a] - points[b]).angle(&(points[c] - points[b])).to_degrees();
        (format!("angle(p{a}, p{b}, p{c})"), size, "deg", 20)
    };
    let mut measures = vec![distance(0, 1)];
    for new in 2..count {
        let a = dice.below(new);
        let b = (a + 1 + dice.below(new - 1)) % new;
        let mut choices = vec![
            distance(a, new),
            distance(b, new),
            angle(b, a, new),
            angle(a, b, new),
            angle(a, new, b),
        ];
        measures.extend([5, 4].map(|left| choices.swap_remove(dice.below(left))));
    }
    let varied = dice.below(measures.len());
    for (index, (measure, size, unit, rate)) in measures.into_iter().enumerate() {
        let rate = if index == varied { rate } else { 0 };
        text += &format!("{measure} = {size}{unit} + t * {rate}{unit}\n");
    }
    text
}

fn any() -> Options {
    let mut options = Options::default();
    options.all = true;
    options
}

#[test]
fn flat_frameworks() {
    check(0..40, Options::default(), |dice| constructible(dice, 2));
}

#[test]
fn frameworks_in_space() {
    check(0..25, Options::default(), |dice| constructible(dice, 3));
}

#[test]
fn any_solution_of_flat_frameworks() {
    check(0..25, any(), |dice| constructible(dice, 2));
}

#[test]
fn flat_sketches_of_distances_and_angles() {
    check(0..60, Options::default(), sketch);
}

#[test]
fn frameworks_that_no_rule_reduces() {
    check(0..4, Options::default(), prism);
}

#[test]
fn any_solution_of_a_prism() {
    check(0..1, any(), prism);
}

#[test]
fn any_solution_of_an_octahedron() {
    check(0..1, any(), octahedron);
}

#[test]
fn platforms() {
    check(0..2, Options::default(), platform);
}

#[test]
fn any_solution_of_platforms() {
    check(0..4, any(), platform);
}
