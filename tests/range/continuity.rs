//! Along a parameter, the intended solution of a sketch is continuous except at critical values.
//!
//! The sketches are drawn on a grid and have round dimensions, so that the parameter passes through
//! values at which lengths are equal and directions parallel or square. The solver takes other
//! routes at such values, and must come to the same root by them.

use fam::{Model, Range, Status};
use nalgebra::Vector3;

use super::{Dice, seeds};

/// A move of more than this many millimetres in no time is a jump.
const JUMP: f64 = 1e-2;

/// How near a critical value the solution is still followed, in steps between round values. It may
/// leave for infinity there, or jump early because two points that approach slowly already coincide.
const MARGIN: f64 = 1e-2;

struct Sketch {
    dimensions: usize,
    /// Each point and circle, with where it is drawn.
    places: Vec<(String, Vector3<f64>)>,
    lines: Vec<String>,
    /// A measure, its value in the drawing, and its unit.
    measures: Vec<(String, f64, &'static str)>,
}

impl Sketch {
    fn new(dimensions: usize) -> Self {
        let (base, lines) = (Vector3::new(4.0, 0.0, 0.0), vec![format!("space {dimensions}d")]);
        let places = vec![("origin".to_owned(), Vector3::zeros()), ("base".to_owned(), base)];
        let mut sketch = Self { dimensions, places, lines, measures: Vec::new() };
        sketch.lines.push(format!("point base at {}", sketch.tuple(base)));
        sketch
    }

    fn tuple(&self, at: Vector3<f64>) -> String {
        let parts: Vec<String> = at.iter().take(self.dimensions).map(f64::to_string).collect();
        format!("({})", parts.join(", "))
    }

    /// A place on the grid that is not taken, and is on no axis or plane of the world.
    fn vacancy(&self, dice: &mut Dice) -> Vector3<f64> {
        loop {
            let mut part = || dice.pick(&[-4.0, -3.0, -2.0, 2.0, 3.0, 4.0, 6.0]);
            let at = Vector3::from_fn(|axis, _| if axis < self.dimensions { part() } else { 0.0 });
            if self.places.iter().all(|place| place.1 != at) {
                return at;
            }
        }
    }

    /// The world's lines or planes that are square to each axis.
    fn datums(&self) -> &'static [&'static str] {
        if self.dimensions == 2 { &["y_axis", "x_axis"] } else { &["yz", "zx", "xy"] }
    }

    /// A point, held to earlier ones and to the world by as many measures as it has coordinates.
    fn add_point(&mut self, dice: &mut Dice) {
        let (name, at) = (format!("p{}", self.places.len()), self.vacancy(dice));
        let first = dice.below(self.places.len());
        let second = (first + 1 + dice.below(self.places.len() - 1)) % self.places.len();
        let [(a, from), (b, other)] = [first, second].map(|place| self.places[place].clone());
        let (axis, ray) = (dice.below(self.dimensions), at - from);
        let (datum, line) = (self.datums()[axis], format!("to_{name}"));
        let degrees = |u: Vector3<f64>, v: Vector3<f64>| u.angle(&v).to_degrees();
        let to_axis = degrees(ray, Vector3::ith(axis, 1.0));
        let (next, reach) = ((axis + 1) % self.dimensions, format!("distance({a}, {name})"));
        let mut choices = vec![
            (format!("distance({b}, {name})"), (at - other).norm(), "mm"),
            (format!("distance({name}, {})", self.datums()[next]), at[next].abs(), "mm"),
            match dice.below(self.dimensions - 1) {
                0 => (format!("angle({line}, {}_axis)", ["x", "y", "z"][axis]), to_axis, "deg"),
                _ => (format!("angle({line}, {datum})"), 90.0 - to_axis, "deg"),
            },
        ];
        if self.dimensions == 2 {
            choices.extend([
                (reach, ray.norm(), "mm"),
                (format!("angle({a}, {b}, {name})"), degrees(from - other, at - other), "deg"),
                (format!("angle({a}, {name}, {b})"), degrees(ray, at - other), "deg"),
            ]);
        } else {
            // Without it, a point in space would mostly need iteration, which is slow to follow.
            self.measures.push((reach, ray.norm(), "mm"));
        }
        self.lines.push(format!("point {name} near {}", self.tuple(at)));
        for _ in 0..2 {
            let choice = choices.swap_remove(dice.below(choices.len()));
            if choice.0.contains(&line) {
                self.lines.push(format!("line {line}; through({line}, {a}, {name})"));
            }
            self.measures.push(choice);
        }
        self.places.push((name, at));
    }

    /// A circle that touches an axis, and passes through a point or touches a circle round it.
    fn add_circle(&mut self, dice: &mut Dice) {
        let (at, axis) = (self.vacancy(dice), dice.below(2));
        let (point, place) = self.places[dice.below(self.places.len())].clone();
        let (radius, datum) = (at[axis].abs(), self.datums()[axis]);
        let gap = ((at - place).norm() - radius).abs();
        self.lines.push(format!("circle k near {} radius near {radius}mm", self.tuple(at)));
        self.lines.push(format!("tangent(k, {datum})"));
        self.measures.push(("radius(k)".to_owned(), radius, "mm"));
        if gap < 0.5 {
            self.lines.push(format!("coincident({point}, k)"));
        } else {
            self.lines.push(format!("circle ring near {} radius near {gap}mm", self.tuple(place)));
            self.lines.push(format!("concentric(ring, {point}); tangent(k, ring)"));
            self.measures.push(("radius(ring)".to_owned(), gap, "mm"));
        }
        self.places.push(("k".to_owned(), at));
    }

    /// The model, in which `t` is one of the measures, and the step between its round values.
    fn finish(&self, dice: &mut Dice) -> (String, f64) {
        let grain = |unit: &str| if unit == "mm" { 1.0 } else { 15.0 };
        let (varied, mut text) = (dice.below(self.measures.len()), self.lines.join("\n") + "\n");
        for (index, (measure, size, unit)) in self.measures.iter().enumerate() {
            let size = (size / grain(unit)).round() * grain(unit) + 0.0;
            let domain = if *unit == "mm" { "[0mm, 12mm]" } else { "[-90deg, 180deg]" };
            text += &match index == varied {
                true => format!("param t = {size}{unit} within {domain}\n{measure} = t\n"),
                false => format!("{measure} = {size}{unit}\n"),
            };
        }
        (text, grain(self.measures[varied].2))
    }
}

/// Solves a sketch at values of `t`.
struct Follower<'a> {
    model: Model,
    sketch: &'a Sketch,
    /// How many pairs of neighbouring solutions have been compared.
    compared: usize,
}

/// A value of `t`, and where the points are if the sketch is solved there.
type Sample = (f64, Option<Vec<Vector3<f64>>>);

impl Follower<'_> {
    fn sample(&mut self, value: f64) -> Sample {
        self.model.set_number("t", value).unwrap();
        let solved = self.model.solve().unwrap();
        let places = solved.solutions().first().filter(|_| solved.status() == Status::Solved);
        let names = self.sketch.places.iter().skip(2).map(|place| place.0.as_str());
        (value, places.map(|it| names.map(|name| it.position(name).unwrap().into()).collect()))
    }

    /// Closes in on where the solution moves most between two values, and gives the place if it
    /// does not stop moving, or if it comes or goes.
    fn jump_between(&mut self, ends: [f64; 2]) -> Option<[f64; 2]> {
        let moved = |from: &Sample, to: &Sample| match (&from.1, &to.1) {
            (Some(a), Some(b)) => a.iter().zip(b).map(|(a, b)| (a - b).norm()).fold(0.0, f64::max),
            (None, None) => 0.0,
            _ => f64::INFINITY,
        };
        let [mut lo, mut hi] = ends.map(|end| self.sample(end));
        self.compared += usize::from(lo.1.is_some());
        while moved(&lo, &hi) > JUMP {
            if hi.0 - lo.0 < 1e-11 {
                return Some([lo.0, hi.0]);
            }
            let middle = self.sample(lo.0.midpoint(hi.0));
            let is_below = moved(&lo, &middle) > moved(&middle, &hi);
            *(if is_below { &mut hi } else { &mut lo }) = middle;
        }
        None
    }

    /// The first jump that the range does not account for.
    fn unlisted_jump(&mut self, range: &Range, grain: f64) -> Option<[f64; 2]> {
        let [lo, hi] = range.domain.unwrap();
        let doubts = range.unsure.iter().map(|it| [it.lo, it.hi]);
        let breaks: Vec<[f64; 2]> =
            range.critical.iter().map(|it| [it.value; 2]).chain(doubts).collect();
        let round = (0..=((hi - lo) / grain).round() as usize).map(|step| lo + step as f64 * grain);
        let margin = MARGIN * grain;
        let beside = breaks.iter().flat_map(|[from, to]| [from - margin, to + margin]);
        let mut values: Vec<f64> =
            round.chain(beside).filter(|at| (lo..=hi).contains(at)).collect();
        values.sort_by(f64::total_cmp);
        let is_clear = |ends: &[f64; 2]| {
            breaks.iter().all(|it| ends[1] < it[0] - 0.5 * margin || it[1] + 0.5 * margin < ends[0])
        };
        let stretches = values.windows(2).map(|pair| [pair[0], pair[1]]).filter(is_clear);
        stretches.into_iter().find_map(|ends| self.jump_between(ends))
    }
}

fn check(usual: std::ops::Range<u64>, draw: impl Fn(&mut Dice) -> Sketch) {
    let (seeds, mut faults, mut compared) = (seeds(usual), Vec::new(), 0);
    for seed in seeds.clone() {
        let mut dice = Dice(seed);
        let sketch = draw(&mut dice);
        let (text, grain) = sketch.finish(&mut dice);
        let mut model = Model::from_source(&text, "sketch.fam")
            .unwrap_or_else(|error| panic!("{error}\n{text}"));
        let range = match model.range("t") {
            // Round dimensions may say the same thing twice, and so leave a freedom.
            Err(error) if error.to_string().contains("stays under-constrained") => continue,
            range => range.unwrap_or_else(|error| panic!("{error}\n{text}")),
        };
        let mut follower = Follower { model, sketch: &sketch, compared: 0 };
        if let Some([from, to]) = follower.unlisted_jump(&range, grain) {
            faults.push(format!("seed {seed}: a jump from {from} to {to}, in {range}\n{text}"));
        }
        compared += follower.compared;
    }
    let count = seeds.count();
    assert!(faults.is_empty(), "{} of {count} failed\n{}", faults.len(), faults.join("\n"));
    assert!(compared >= 2 * count, "only {compared} stretches had a solution to follow");
}

fn points(dice: &mut Dice, dimensions: usize, most: usize) -> Sketch {
    let mut sketch = Sketch::new(dimensions);
    (0..=dice.below(most)).for_each(|_| sketch.add_point(dice));
    sketch
}

#[test]
fn points_in_the_plane() {
    check(0..100, |dice| points(dice, 2, 3));
}

#[test]
fn points_in_space() {
    check(0..16, |dice| points(dice, 3, 1));
}

#[test]
fn tangent_circles() {
    check(0..60, |dice| {
        let mut sketch = points(dice, 2, 1);
        sketch.add_circle(dice);
        sketch
    });
}
