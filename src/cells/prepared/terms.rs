//! A formula as a union of intersections, from which its boxes are found.

use smallvec::{SmallVec, smallvec};

use super::formula::{SetFormula, SetLiteral, SetRelation, SetStep};
use super::slots::ProfileSlot;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum TermFactor {
    Carrier(SetLiteral),
    /// The term is within this profile, or on it.
    Profile(ProfileSlot),
    /// The sides of this profile may bound the term.
    Sides(ProfileSlot),
    /// The term is outside the earlier union with this index.
    Outside(usize),
}

/// An intersection, with all that may bound it.
pub(super) type SetTerm = SmallVec<[TermFactor; 6]>;

impl SetFormula {
    /// Unions of terms. The last holds the construct, and the others what is taken out of it.
    pub(super) fn unions(&self) -> SmallVec<[SmallVec<[SetTerm; 1]>; 1]> {
        let steps = match self {
            Self::Sides(sides) => {
                return smallvec![smallvec![
                    sides.iter().copied().map(TermFactor::Carrier).collect()
                ]];
            }
            Self::Faces(_) => return smallvec![smallvec![]],
            Self::Steps(steps) => steps,
        };
        let mut uses = vec![0; steps.len()];
        steps.iter().flat_map(SetStep::operands).for_each(|&operand| uses[operand] += 1);
        let mut all: Vec<Vec<SetTerm>> = Vec::with_capacity(steps.len());
        let mut unions = SmallVec::new();
        let just = |factor: TermFactor| vec![smallvec![factor]];
        for step in steps {
            let operands = step.operands().iter().map(|&i| {
                uses[i] -= 1;
                if uses[i] == 0 { std::mem::take(&mut all[i]) } else { all[i].clone() }
            });
            let terms = match *step {
                SetStep::SetLiteral(literal) => just(TermFactor::Carrier(literal)),
                SetStep::Profile(profile, _) => just(TermFactor::Profile(profile)),
                SetStep::All(_) | SetStep::Kept(..) => {
                    operands.reduce(product).unwrap_or_else(|| vec![smallvec![]])
                }
                SetStep::Any(_) => operands.reduce(sum).unwrap_or_default(),
                SetStep::Not(_) => {
                    unions.push(distinct(operands.flatten().collect()).into());
                    just(TermFactor::Outside(unions.len() - 1))
                }
                SetStep::Face(_, _, slot) => {
                    let on = SetLiteral { slot, relation: SetRelation::On };
                    operands.fold(just(TermFactor::Carrier(on)), product)
                }
            };
            // Only what is shared can come back twice, and double at each step.
            all.push(if uses[all.len()] > 1 { distinct(terms) } else { terms });
        }
        unions.push(distinct(all.pop().unwrap_or_default()).into());
        unions
    }
}

fn distinct(mut terms: Vec<SetTerm>) -> Vec<SetTerm> {
    for term in &mut terms {
        term.sort_unstable();
        term.dedup();
    }
    terms.sort_unstable();
    terms.dedup();
    terms
}

fn sum(a: Vec<SetTerm>, b: Vec<SetTerm>) -> Vec<SetTerm> {
    let (mut many, few) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    many.extend(few);
    many
}

/// The terms of an intersection. Where they would be too many, the smaller operand no longer
/// narrows the other, and only lends it its carriers.
fn product(a: Vec<SetTerm>, b: Vec<SetTerm>) -> Vec<SetTerm> {
    const MOST_TERMS: usize = 64;
    let (mut many, mut few) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    if few.len() > 1 && many.len() * few.len() > MOST_TERMS {
        let loose = |&factor: &TermFactor| match factor {
            TermFactor::Carrier(literal) => {
                TermFactor::Carrier(SetLiteral { relation: SetRelation::Either, ..literal })
            }
            TermFactor::Profile(profile) => TermFactor::Sides(profile),
            TermFactor::Sides(_) | TermFactor::Outside(_) => factor,
        };
        few = vec![few.iter().flatten().map(loose).collect()];
    }
    if let [only] = few.as_slice() {
        many.iter_mut().for_each(|term| term.extend_from_slice(only));
        return many;
    }
    let both = |(a, b): (&SetTerm, &SetTerm)| a.iter().chain(b).copied().collect();
    distinct(many.iter().flat_map(|a| few.iter().map(move |b| (a, b))).map(both).collect())
}
