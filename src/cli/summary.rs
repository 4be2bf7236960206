//! A solved model, for a person to read.

use std::fmt::Write;

use nalgebra::Vector3;

use crate::cells::Rank;
use crate::diagnostic::{Diagnostic, Severity, counted};
use crate::ir::{WORLD, number};
use crate::math::{Shape, Space};
use crate::part::{Realisation, Solution, Solved, Status, Timings, contests};

/// Longer lists are cut short, since `--json` has them whole.
const MOST_ROWS: usize = 24;
const MOST_SOLUTIONS: usize = 8;

/// One line on where the model stands.
pub(super) fn standing(solved: &Solved) -> String {
    let mut parts = vec![match solved.status() {
        Status::Solved => "solved".to_owned(),
        Status::UnderConstrained => {
            format!("under-constrained, {} left", counted(solved.freedoms(), "freedom"))
        }
        Status::Invalid => "invalid".to_owned(),
    }];
    let (solutions, realisations) = (solved.solutions().len(), solved.realisations().count());
    if solved.status() == Status::Solved {
        parts.extend((solutions > 1).then(|| counted(solutions, "solution")));
        parts.extend(has_volumes(solved).then(|| counted(realisations, "realisation")));
        parts.extend((!solved.is_complete()).then(|| "and there may be more".to_owned()));
    }
    let redundant = solved.redundant.len();
    parts.extend(
        (redundant > 0 && solved.status() != Status::Invalid)
            .then(|| counted(redundant, "redundant constraint")),
    );
    parts.join(", ")
}

pub(super) fn summary(solved: &Solved) -> String {
    let mut out = standing(solved) + "\n";
    if solved.status() == Status::UnderConstrained {
        let _ = writeln!(out, "  free to move: {}", cut_short(solved.free(), "").join(", "));
        out += "  one figure near the prototype:\n";
    }
    let (several, mut first) = (solved.solutions().len() > 1, 1);
    for (index, solution) in solved.solutions().iter().enumerate().take(MOST_SOLUTIONS) {
        if several {
            let _ = writeln!(out, "solution {}", index + 1);
        }
        table(&mut out, values(solution));
        if has_volumes(solved) {
            material(&mut out, solution, several, first);
        } else {
            table(&mut out, elements(solution));
        }
        first += solution.realisations().len();
    }
    if solved.solutions().len() > MOST_SOLUTIONS {
        let _ = writeln!(
            out,
            "… and {} more; --json lists them all",
            solved.solutions().len() - MOST_SOLUTIONS
        );
    }
    out
}

/// Why it is invalid, or else what is redundant in it.
pub(super) fn notes(solved: &Solved) -> Vec<Diagnostic> {
    if solved.status() == Status::Invalid || solved.redundant.is_empty() {
        return solved.reasons.clone();
    }
    let message = match solved.redundant.len() {
        1 => "this constraint is redundant: it follows from the others".to_owned(),
        count => format!("{count} constraints are redundant: they follow from the others"),
    };
    let label = |note: Diagnostic, &origin| {
        let (place, name) =
            (&solved.flat.origins[origin].place, solved.flat.constraint_name(origin));
        note.label(
            place.clone(),
            if name == place.one_line() { "can go".to_owned() } else { format!("{name} can go") },
        )
    };
    vec![
        solved
            .redundant
            .iter()
            .take(MOST_ROWS)
            .fold(Diagnostic::new(Severity::Note, message), label),
    ]
}

pub(super) fn timings(timings: Timings) -> String {
    let phases =
        timings.phases().map(|(phase, time)| format!("{phase} {:.2} ms", 1e3 * time.as_secs_f64()));
    format!("time: {}\n", phases.join(", "))
}

fn has_volumes(solved: &Solved) -> bool {
    solved.flat.scene.constructs.as_slice().iter().any(|construct| construct.rank == Rank::Volume)
}

fn values(solution: &Solution) -> Vec<(String, String)> {
    let shown = |(name, ty, value): (&str, crate::ir::Type, Option<f64>)| {
        (
            name.to_owned(),
            value
                .map_or_else(|| "has no value".to_owned(), |value| format!("= {}", ty.show(value))),
        )
    };
    solution.values().map(shown).collect()
}

fn elements(solution: &Solution) -> Vec<(String, String)> {
    let named = solution.flat.elements.as_slice().iter().zip(solution.figure.shapes.as_slice());
    named
        .skip(WORLD.len())
        .map(|(named, it)| (named.name.clone(), shape(it, solution.flat.space)))
        .collect()
}

/// As it would be declared: `cylinder at (20, 20, 10) toward (0, 0, 1) radius 4 mm`.
pub(super) fn shape(shape: &Shape, space: Space) -> String {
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
