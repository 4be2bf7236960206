//! A solved model, for a person to read.

use std::fmt::{self, Write};
use std::time::Duration;

use nalgebra::Vector3;

use crate::cells::Rank;
use crate::diagnostic::{Diagnostic, Severity, counted, listed};
use crate::ir::number;
use crate::math::{Shape, Space};
use crate::part::{Realisation, Solution, Solved, Status, Timings, contests};

/// Longer lists are cut short, since `--json` has them whole.
const MOST_ROWS: usize = 24;
const MOST_SOLUTIONS: usize = 8;
/// A headline names so many free things or constraints.
const MOST_NAMED: usize = 6;

impl Solved {
    /// In a few words: `solved, 1 realisation`.
    pub fn standing(&self) -> String {
        let mut parts = vec![match self.status() {
            Status::Solved => "solved".to_owned(),
            Status::UnderConstrained => {
                format!("under-constrained, {} left", counted(self.freedoms(), "freedom"))
            }
            Status::Invalid => "invalid".to_owned(),
        }];
        let (solutions, realisations) = (self.solutions().len(), self.realisations().count());
        if self.status() == Status::Solved {
            parts.extend((solutions > 1).then(|| counted(solutions, "solution")));
            parts.extend(has_volumes(self).then(|| counted(realisations, "realisation")));
            parts.extend((!self.is_complete()).then(|| "and there may be more".to_owned()));
        }
        let redundant = self.redundant.len();
        parts.extend(
            (redundant > 0 && self.status() != Status::Invalid)
                .then(|| counted(redundant, "redundant constraint")),
        );
        parts.join(", ")
    }

    /// Where it stands, with the reason or with what is free or redundant, on one line.
    pub fn headline(&self) -> String {
        let few = |word: &str, names: Vec<String>| match names.len() {
            1..=MOST_NAMED => format!("; {} {word}", listed(&names, "and")),
            _ => String::new(),
        };
        let detail = match self.reasons.first().filter(|_| self.status() == Status::Invalid) {
            Some(reason) => {
                let unsaid: Vec<String> = self
                    .conflict()
                    .into_iter()
                    .filter(|it| !reason.message.contains(it))
                    .take(MOST_NAMED)
                    .collect();
                format!(
                    ": {}{}",
                    reason.message,
                    if unsaid.is_empty() {
                        String::new()
                    } else {
                        format!(" ({})", unsaid.join(", "))
                    }
                )
            }
            None => few("can move", self.free()) + &few("can go", self.redundant()),
        };
        format!("{}{detail}", self.standing())
    }

    /// As `fam solve` prints it: where it stands, and each solution's values and measures.
    pub fn report(&self) -> String {
        let mut out = self.standing() + "\n";
        if self.status() == Status::UnderConstrained {
            let _ = writeln!(out, "  free to move: {}", cut_short(self.free(), "").join(", "));
            out += "  one figure near the prototype:\n";
        }
        let (several, mut first) = (self.solutions().len() > 1, 1);
        for (index, solution) in self.solutions().iter().enumerate().take(MOST_SOLUTIONS) {
            if several {
                let _ = writeln!(out, "solution {}", index + 1);
            }
            table(&mut out, values(solution));
            if has_volumes(self) {
                material(&mut out, solution, several, first);
            } else {
                table(&mut out, elements(solution));
            }
            first += solution.realisations().len();
        }
        if self.solutions().len() > MOST_SOLUTIONS {
            let _ = writeln!(
                out,
                "… and {} more; --json lists them all",
                self.solutions().len() - MOST_SOLUTIONS
            );
        }
        out
    }

    /// Why it is invalid, or else what is redundant in it; then its warnings.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.notes().into_iter().chain(self.warnings.iter().cloned()).collect()
    }

    fn notes(&self) -> Vec<Diagnostic> {
        if self.status() == Status::Invalid || self.redundant.is_empty() {
            return self.reasons.clone();
        }
        let message = match self.redundant.len() {
            1 => "this constraint is redundant: it follows from the others".to_owned(),
            count => format!("{count} constraints are redundant: they follow from the others"),
        };
        let label = |note: Diagnostic, &origin| {
            let (place, name) =
                (&self.flat.origins[origin].place, self.flat.constraint_name(origin));
            note.label(
                place.clone(),
                if name == place.one_line() {
                    "can go".to_owned()
                } else {
                    format!("{name} can go")
                },
            )
        };
        vec![
            self.redundant
                .iter()
                .take(MOST_ROWS)
                .fold(Diagnostic::new(Severity::Note, message), label),
        ]
    }
}

impl Solution {
    /// A line for each group of volumes whose cells may be filled or empty, with the constraint
    /// that would decide.
    pub fn contests(&self) -> Vec<String> {
        contests(self)
    }
}

/// `compile 1.20 ms, geometry 0.31 ms, …`
impl fmt::Display for Timings {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let show =
            |(phase, time): (_, Duration)| format!("{phase} {:.2} ms", 1e3 * time.as_secs_f64());
        out.write_str(&self.phases().map(show).join(", "))
    }
}

fn has_volumes(solved: &Solved) -> bool {
    solved.flat.scene.constructs.as_slice().iter().any(|construct| construct.rank == Rank::Volume)
}

fn values(solution: &Solution) -> Vec<(String, String)> {
    let shown = |(name, ty, value): (&str, crate::ir::Type, Option<f64>)| {
        (
            name.to_owned(),
            value.map_or_else(
                || "has no value".to_owned(),
                |value| {
                    format!(
                        "= {}",
                        solution.choice(name).map_or_else(|| ty.show(value), String::from)
                    )
                },
            ),
        )
    };
    solution.values().map(shown).collect()
}

fn elements(solution: &Solution) -> Vec<(String, String)> {
    solution.elements().map(|(name, it, space)| (name.to_owned(), shape(&it, space))).collect()
}

/// As it would be declared: `cylinder at (20, 20, 10) toward (0, 0, 1) radius 4 mm`.
pub(crate) fn shape(shape: &Shape, space: Space) -> String {
    let mut text = format!("{} at ({})", shape.kind.keyword(), vector(shape.at, space).join(", "));
    if shape.kind.has_direction() {
        let _ = write!(text, " toward ({})", vector(shape.toward, space).join(", "));
    }
    if shape.kind.has_radius() {
        let _ = write!(text, " radius {} mm", number(shape.radius));
    }
    text
}

fn vector(vector: Vector3<f64>, space: Space) -> Vec<String> {
    // Rounding leaves crumbs where a coordinate is zero.
    let crumb = 1e-12 * vector.amax().max(1.0);
    vector.as_slice()[..space.dimensions()]
        .iter()
        .map(|&it| number(if it.abs() < crumb { 0.0 } else { it }))
        .collect()
}

/// `first` is the number of the solution's first realisation.
fn material(out: &mut String, solution: &Solution, numbered: bool, first: usize) {
    let space = solution.flat.space;
    let [size, rim] = match space {
        Space::Two => [("area", "mm²"), ("perimeter", "mm")],
        Space::Three => [("volume", "mm³"), ("area", "mm²")],
    };
    let sizes = |it: &Realisation| {
        [(size, it.volume()), (rim, it.surface())]
            .map(|((name, unit), value)| (name.to_owned(), format!("{} {unit}", number(value))))
    };
    let mut rows = vec![("cells".to_owned(), solution.cells().to_string())];
    match solution.realisations() {
        [] => {
            rows = vec![(
                "material".to_owned(),
                "none that meets the constraints, in this figure".to_owned(),
            )]
        }
        [only] if !numbered => {
            rows.push(("pieces".to_owned(), only.pieces().to_string()));
            rows.extend(sizes(only));
            if let (Some([low, high]), Some(centroid)) =
                (only.measures.bounds, only.measures.centroid)
            {
                rows.push(("size".to_owned(), vector(high - low, space).join(" × ") + " mm"));
                rows.push((
                    "centroid".to_owned(),
                    format!("({}) mm", vector(centroid, space).join(", ")),
                ));
            }
        }
        all => rows.extend(all.iter().zip(first..).map(|(it, number)| {
            let [size, rim] = sizes(it).map(|(name, value)| format!("{name} {value}"));
            (
                format!("realisation {number}"),
                format!("{size}, {rim}, {}", counted(it.pieces(), "piece")),
            )
        })),
    }
    if solution.values().next().is_some() && !numbered {
        out.push('\n');
    }
    table(out, rows);
    out.extend(cut_short(contests(solution), "").iter().map(|line| format!("  {line}\n")));
}

fn table(out: &mut String, rows: Vec<(String, String)>) {
    /// A longer name sticks out of its column.
    const WIDEST: usize = 60;
    let widths = rows.iter().take(MOST_ROWS).map(|(name, _)| name.chars().count());
    let width = widths.filter(|&width| width <= WIDEST).max().unwrap_or(0);
    let lines = rows.into_iter().map(|(name, text)| format!("{name:width$} {text}")).collect();
    out.extend(
        cut_short(lines, "; --json lists them all").iter().map(|line| format!("  {line}\n")),
    );
}

fn cut_short(mut lines: Vec<String>, advice: &str) -> Vec<String> {
    if lines.len() > MOST_ROWS + 1 {
        let more = lines.drain(MOST_ROWS..).count();
        lines.push(format!("… and {more} more{advice}"));
    }
    lines
}
