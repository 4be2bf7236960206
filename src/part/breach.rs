//! Why there is no realisation, in the designer's words: which face, and which features.

use super::contest::{MOST_NAMED, Owners};
use crate::cells::{CellId, Complex, ConstructId, FaceId, Material};
use crate::diagnostic::{Diagnostic, Severity, counted, listed, some_of};
use crate::model::{Flat, OriginId, OriginKind, natural};
use crate::topology::{self, Breach, Conflict, Formula, Property, RuleId};

/// More source lines than this are not pointed at.
const MOST_LABELS: usize = 24;
/// A message tells of this many parts of one constraint.
const MOST_FINDINGS: usize = 4;

/// `complex` is `None` for a model without constructs.
pub(super) fn topological_conflict(
    flat: &Flat,
    complex: Option<&Complex>,
    conflict: &Conflict,
) -> Diagnostic {
    let only_outside = Complex::only_outside();
    let owners = Owners::new(flat, complex.unwrap_or(&only_outside));
    let words =
        BreachWording { flat, complex: owners.complex, owners, material: &conflict.nearest };
    let (mut diagnostic, involved) = match conflict.rules[..] {
        [rule] if conflict.cells.is_empty() => words.broken(rule, conflict),
        _ => words.quarrel(conflict),
    };
    for volume in involved.into_iter().take(MOST_LABELS / 2) {
        let named = &flat.constructs[volume];
        let place = flat.statement_of(named);
        if let Some(place) = place.filter(|&it| diagnostic.labels.iter().all(|(at, _)| at != it)) {
            diagnostic.labels.push((place.clone(), format!("{} comes from here", named.name)));
        }
    }
    let mut others: Vec<_> = conflict.faults.iter().map(|fault| fault.rule).collect();
    others.dedup();
    others.retain(|rule| conflict.rules.binary_search(rule).is_err());
    let mut others: Vec<_> = others.into_iter().map(|rule| words.name(flat.rules[rule])).collect();
    others.sort_by(|a, b| natural(a, b));
    diagnostic.maybe_hint(
        (!others.is_empty())
            .then(|| format!("the nearest shape also breaks {}", some_of(&others, MOST_NAMED))),
    )
}

struct BreachWording<'a> {
    flat: &'a Flat,
    complex: &'a Complex,
    owners: Owners<'a>,
    /// The nearest to a realisation.
    material: &'a Material,
}

impl BreachWording<'_> {
    /// One rule that the natures alone break, with the volumes that are in its way.
    fn broken(&self, rule: RuleId, conflict: &Conflict) -> (Diagnostic, Vec<ConstructId>) {
        let origin = self.flat.rules[rule];
        let (name, mut involved) = (self.name(origin), Vec::new());
        let faults: Vec<_> = conflict.faults.iter().filter(|fault| fault.rule == rule).collect();
        let message = match faults[..] {
            [fault] if let Some(need) = self.need(&fault.constraint, fault.needed) => {
                format!("{name} needs {need}, but {}", self.finding(fault, true, &mut involved))
            }
            _ => {
                let mut findings: Vec<_> =
                    faults.iter().map(|fault| self.finding(fault, false, &mut involved)).collect();
                findings.dedup();
                findings.truncate(MOST_FINDINGS);
                format!("{name} does not hold: {}", findings.join("; "))
            }
        };
        let doc = self.flat.constraint_doc(origin);
        let intent = doc.map(|doc| format!("{name} says: {}", doc.replace('\n', " ")));
        let diagnostic = Diagnostic::new(Severity::Invalid, message)
            .label(self.flat.place_in_model(origin).clone(), self.statement(origin))
            .maybe_hint(intent);
        (diagnostic, involved)
    }

    /// Rules that no choice of the open cells satisfies, with the volumes of those cells.
    fn quarrel(&self, conflict: &Conflict) -> (Diagnostic, Vec<ConstructId>) {
        let names: Vec<_> =
            conflict.rules.iter().map(|&it| self.name(self.flat.rules[it])).collect();
        let volumes = self.owners.of_all(conflict.cells.iter().copied());
        let cells =
            format!("{} of {}", counted(conflict.cells.len(), "cell"), self.owners.names(&volumes));
        let message = match &names[..] {
            [only] => format!("{only} cannot hold: the natures leave open only {cells}"),
            _ => format!(
                "{} cannot hold together: they disagree over {cells}",
                some_of(&names, MOST_NAMED)
            ),
        };
        let mut diagnostic = Diagnostic::new(Severity::Invalid, message);
        for (&rule, name) in conflict.rules.iter().zip(names).take(MOST_LABELS / 2) {
            let origin = self.flat.rules[rule];
            let text = match self.need(&self.flat.topology.rules[rule], true) {
                Some(need) => format!("{name} needs {need}"),
                None => self.statement(origin),
            };
            diagnostic.labels.push((self.flat.place_in_model(origin).clone(), text));
        }
        (diagnostic, volumes)
    }

    fn name(&self, origin: OriginId) -> String {
        match self.flat.origins[origin].kind {
            OriginKind::Labelled(_) => self.flat.constraint_name(origin),
            _ => format!("`{}`", self.flat.constraint_name(origin)),
        }
    }

    /// What to say at the line of the model that a constraint comes from.
    fn statement(&self, origin: OriginId) -> String {
        let (name, stated) = (self.flat.constraint_name(origin), &self.flat.origins[origin]);
        match stated.kind {
            OriginKind::Labelled(_) => format!("{name}: {}", self.flat.constraint_text(origin)),
            _ if name == stated.place.one_line() => String::new(),
            _ => name,
        }
    }

    /// Completes "it needs …", for a single constraint.
    fn need(&self, formula: &Formula, needed: bool) -> Option<String> {
        use Property::*;
        let name = |construct: &ConstructId| &self.flat.constructs[*construct].name;
        let (property, it) = match (formula, needed) {
            (Formula::Is(property, construct), _) => (*property, name(construct)),
            (Formula::Not(inner), _) => return self.need(inner, !needed),
            (Formula::Disjoint(a, b), _) => {
                let how = if needed { "apart" } else { "to overlap" };
                return Some(format!("{} and {} {how}", name(a), name(b)));
            }
            (Formula::OnePiece, true) => return Some("the material in one piece".into()),
            (Formula::OnePiece, false) => return Some("several pieces, or none".into()),
            _ => return None,
        };
        Some(match (property, needed) {
            (OnBoundary, true) | (PartlyOffBoundary, false) => format!("{it} on the boundary"),
            (OffBoundary, true) | (PartlyOnBoundary, false) => format!("{it} off the boundary"),
            (PartlyOnBoundary, true) | (OffBoundary, false) => {
                format!("some of {it} on the boundary")
            }
            (PartlyOffBoundary, true) | (OnBoundary, false) => {
                format!("some of {it} off the boundary")
            }
            (NoObstruction, true) => format!("{it} free of material"),
            (NoObstruction, false) => format!("some material in {it}"),
            (Filled, true) => format!("{it} filled"),
            (Filled, false) => format!("some empty space in {it}"),
            (NoAbsorption, true) => format!("some of the surface of {it} on the boundary"),
            (NoAbsorption, false) => format!("the surface of {it} off the boundary"),
            (NoSplitting, true) => format!("the exposed surface of {it} in one piece"),
            (NoSplitting, false) => format!("the exposed surface of {it} split"),
            (NoDisconnection, true) => format!("{it} attached"),
            (NoDisconnection, false) => format!("some of {it} cut off"),
            (NoClosure, true) => format!("{it} open to the outside"),
            (NoClosure, false) => format!("a closed void in {it}"),
            (Nonempty, true) => format!("{it} to have a point"),
            (Nonempty, false) => format!("{it} to have no point"),
        })
    }

    /// What is wrong, as a clause. Its subject is `known` from the words before it, or else named.
    /// The other volumes that it names are added to `involved`.
    fn finding(&self, fault: &Breach, known: bool, involved: &mut Vec<ConstructId>) -> String {
        let name = |construct: &ConstructId| self.flat.constructs[*construct].name.as_str();
        match &fault.constraint {
            Formula::Is(property, construct) => {
                let it = if known { "it" } else { name(construct) };
                self.state(fault, *property, *construct, it, involved)
            }
            Formula::Disjoint(a, b) => {
                involved.extend([a, b]);
                let both = if known { "they".into() } else { listed(&[name(a), name(b)], "and") };
                match fault.cells.len() {
                    0 => format!("{both} share no cell"),
                    count => format!("{both} share {}", counted(count, "cell")),
                }
            }
            Formula::OnePiece => match topology::pieces(self.complex, self.material) {
                0 => "there is no material".into(),
                1 => "there is one piece".into(),
                count => {
                    let loose = self.mention(fault.cells.iter().copied(), None, involved);
                    format!(
                        "there are {count} pieces, with material of {loose} apart from the rest"
                    )
                }
            },
            _ => format!("its geometric condition is {}", !fault.needed),
        }
    }

    fn state(
        &self,
        fault: &Breach,
        property: Property,
        construct: ConstructId,
        it: &str,
        involved: &mut Vec<ConstructId>,
    ) -> String {
        use Property::*;
        let extent = &self.complex.extents[construct];
        let whole = fault.cells.len() == extent.cells.len();
        let part = if whole { it.to_owned() } else { format!("part of {it}") };
        let mut others = |cells| self.mention(cells, Some(construct), involved);
        match (property, fault.needed) {
            _ if *extent == Default::default() => format!("there is nothing of {it}"),
            (OnBoundary | OffBoundary | PartlyOnBoundary | PartlyOffBoundary | NoAbsorption, _) => {
                self.exposure(fault, construct, it, involved)
            }
            (NoObstruction | Filled, _) => {
                let filled = (property == NoObstruction) == fault.needed;
                match (others(fault.cells.clone()).as_str(), filled) {
                    ("", true) => format!("{part} is filled"),
                    ("", false) => format!("{part} is empty"),
                    (names, true) => format!("{part} is filled by {names}"),
                    (names, false) => format!("{part} is cut away by {names}"),
                }
            }
            (NoSplitting, true) => {
                let hidden = extent.faces.iter().filter(|&&face| !self.is_on_boundary(face));
                let surface = if it == "it" { it.into() } else { format!("the surface of {it}") };
                match others(hidden.flat_map(|&face| self.complex.faces[face]).collect()).as_str() {
                    "" => format!("{surface} is split"),
                    names => format!("{surface} is split where it meets {names}"),
                }
            }
            (NoDisconnection, true) => match others(self.round(&fault.cells)).as_str() {
                "" => format!("{part} shares no face with other material"),
                names => format!("{part} is cut off by {names}"),
            },
            (NoClosure, true) => match others(self.round(&fault.cells)).as_str() {
                "" => format!("{part} is a closed void"),
                names => format!("{part} is shut in by {names}"),
            },
            (NoSplitting, false) => format!("{it} is not split"),
            (NoDisconnection, false) => format!("nothing of {it} is cut off"),
            (NoClosure, false) => format!("there is no closed void in {it}"),
            (Nonempty, _) => format!("{it} has points"),
        }
    }

    /// What lies on the two sides of the faces at fault.
    fn exposure(
        &self,
        fault: &Breach,
        construct: ConstructId,
        it: &str,
        involved: &mut Vec<ConstructId>,
    ) -> String {
        let extent = &self.complex.extents[construct];
        let Some(&first) = fault.faces.first() else { return format!("{it} lies on no face") };
        let filled_sides =
            |face: FaceId| self.complex.faces[face].iter().filter(|&&it| self.material[it]).count();
        let alike = fault.faces.iter().filter(|&&face| filled_sides(face) == filled_sides(first));
        let whole = alike.clone().count() >= extent.faces.len().max(fault.faces.len());
        let part = if whole { it.to_owned() } else { format!("part of {it}") };
        let sides = alike.flat_map(|&face| self.complex.faces[face]);
        let in_the_open = sides.clone().any(|cell| self.complex.cells[cell].is_empty());
        let telling = sides.filter(|&cell| self.material[cell] == (filled_sides(first) > 0));
        match (filled_sides(first), self.mention(telling, Some(construct), involved).as_str()) {
            (0, "") if in_the_open => format!("{part} lies outside the material"),
            (0, "") => format!("{part} has empty space on both sides"),
            (0, names) => format!("{part} is cut away by {names}"),
            (1, "") => format!("{part} is exposed"),
            (1, names) => format!("{part} lies against {names}"),
            (_, "") => format!("{part} has material on both sides"),
            (_, names) => format!("{part} is buried in {names}"),
        }
    }

    fn is_on_boundary(&self, face: FaceId) -> bool {
        let [a, b] = self.complex.faces[face];
        self.material[a] != self.material[b]
    }

    /// The cells that face `cells` across the boundary.
    fn round(&self, cells: &[CellId]) -> Vec<CellId> {
        let mut chosen: Material = self.material.ids().map(|_| false).collect();
        cells.iter().for_each(|&cell| chosen[cell] = true);
        let faces = self.complex.faces.iter().filter(|&(face, _)| self.is_on_boundary(face));
        let sides = faces.flat_map(|(_, &[a, b])| [(a, b), (b, a)]);
        sides.filter_map(|(near, far)| chosen[near].then_some(far)).collect()
    }

    /// Names the volumes that decide `cells`, but for `subject` and the rest of its feature.
    fn mention(
        &self,
        cells: impl IntoIterator<Item = CellId>,
        subject: Option<ConstructId>,
        involved: &mut Vec<ConstructId>,
    ) -> String {
        let roles = &self.flat.topology.roles;
        let feature = subject.and_then(|subject| roles[subject].feature);
        let mut volumes = self.owners.of_all(cells);
        volumes.retain(|&it| {
            Some(it) != subject && (feature.is_none() || roles[it].feature != feature)
        });
        involved.extend(&volumes);
        self.owners.names(&volumes)
    }
}
