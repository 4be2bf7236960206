//! The lines that take their sense from the points that they run through.
//!
//! `through(l, a, b)` with `parallel(l, x_axis)` leaves open which way `l` runs, but that is no
//! choice among roots: it follows from where `a` and `b` end up. Such a line is placed without a
//! sense, and turned to suit its points when it is read. Its sense is a sign of the solution only
//! where an equation reads it, or sets the distance between the two points.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::solver::{ElementId, Measure, Pairing, Problem, Relation, Term};

#[derive(Clone, Debug, Default, PartialEq)]
pub(in crate::solver) struct Senses(FxHashMap<ElementId, [ElementId; 2]>);

impl Senses {
    pub(in crate::solver) fn of(problem: &Problem) -> Self {
        let relations = || problem.constraints.as_slice().iter().map(|it| &it.relation);
        let (mut lines, mut read) = (FxHashMap::default(), FxHashSet::default());
        for relation in relations() {
            if let Relation::Through(line, a, b) = *relation {
                let ends = if line.flipped { [b, a] } else { [a, b] };
                let is_second = lines.insert(line.element, ends).is_some();
                read.extend((is_second || line.element.is_world()).then_some(line.element));
            }
        }
        let mut distances = FxHashSet::default();
        for relation in relations().take_while(|_| !lines.is_empty()) {
            match *relation {
                Relation::Pair(
                    Pairing::Aligned | Pairing::Opposed | Pairing::Flush | Pairing::Against,
                    a,
                    b,
                ) => read.extend([a.element, b.element]),
                Relation::Toward(element, _) => _ = read.insert(element),
                Relation::Equation(..) | Relation::At(..) => {}
                _ => continue,
            }
            problem.walk(relation.terms(), |_, term| {
                match term {
                    Term::Measure(Measure::Distance(a, b)) => {
                        distances.extend([[a.element, b.element], [b.element, a.element]]);
                    }
                    Term::Measure(Measure::Offset(plane, _)) => _ = read.insert(plane.element),
                    Term::Measure(Measure::Direction(line, _)) => _ = read.insert(line),
                    Term::Measure(Measure::AngleBetween(a, b)) => {
                        read.extend([a.element, b.element]);
                    }
                    _ => {}
                }
                true
            });
        }
        lines.retain(|line, ends| !read.contains(line) && !distances.contains(ends));
        Self(lines)
    }

    /// The points that the line runs from and to, if they give it its sense.
    #[inline]
    pub(in crate::solver) fn ends(&self, line: ElementId) -> Option<[ElementId; 2]> {
        self.0.get(&line).copied()
    }
}
