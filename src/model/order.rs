//! Numbering elements and constructs by name.

use std::cmp::Ordering;

use super::state::{BindingId, Declaration};
use super::{Expander, Named};
use crate::cells::{Construct, SetId};
use crate::solver::Element;

/// A total order in which `p2` comes before `p10`.
pub(crate) fn natural(a: &str, b: &str) -> Ordering {
    let (a, b) = (a.as_bytes(), b.as_bytes());
    let common = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    let digits = |text: &[u8]| text[common..].iter().take_while(|it| it.is_ascii_digit()).count();
    let (in_a, in_b) = (digits(a), digits(b));
    let within_number = common > 0 && a[common - 1].is_ascii_digit();
    let by_length =
        if within_number || (in_a > 0 && in_b > 0) { in_a.cmp(&in_b) } else { Ordering::Equal };
    by_length.then_with(|| a.get(common).cmp(&b.get(common)))
}

impl Expander<'_> {
    pub(super) fn number_by_name(&mut self) {
        let mut declared: Vec<(BindingId, Named)> = Vec::new();
        for (id, binding) in self.state.bindings.iter() {
            match binding.source {
                Declaration::World(_) => _ = self.state.elements.push(id),
                Declaration::Element(..)
                | Declaration::ElementCopy(..)
                | Declaration::Construct(_)
                | Declaration::ConstructCopy(..) => {
                    let named =
                        self.named(self.name_of(id), self.declaration(id), self.cx(binding.env));
                    declared
                        .push((id, Named { hidden: self.is_template(named.instance), ..named }));
                }
                _ => {}
            }
        }
        // Names local to two loops can be the same.
        let text = |named: &Named| named.place.as_ref().map(|place| place.one_line());
        declared.sort_by(|(_, a), (_, b)| {
            a.hidden
                .cmp(&b.hidden)
                .then_with(|| natural(&a.name, &b.name))
                .then_with(|| text(a).cmp(&text(b)))
        });
        let mut previous = (String::new(), 1);
        for (id, mut named) in declared {
            if named.name == previous.0 && !named.hidden {
                previous.1 += 1;
                named.name = format!("{}#{}", named.name, previous.1);
            } else if named.name.contains('=') {
                previous = (named.name.clone(), 1);
            }
            self.state.bindings[id].number = self.number(id, named);
        }
        self.flat.declared_constructs = self.flat.constructs.len();
        self.state.numbered = true;
    }

    pub(super) fn number(&mut self, id: BindingId, named: Named) -> u32 {
        if let Some(rank) = self.rank(id) {
            // Its set is filled in when it is evaluated.
            return self.add_construct(named, Construct::new(rank, SetId(0))).0;
        }
        self.state.elements.push(id);
        let element = self.flat.elements.push(named);
        if let Some(kind) = self.kind(id) {
            self.added.elements.push(Element::new(kind));
            if kind.is_carrier(self.flat.space) {
                self.flat.carriers.of_element(element);
            }
        }
        element.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_within_names_sort_by_value() {
        let sorted =
            ["a", "a.b", "a1", "a2", "a2x", "a10", "a10x", "a[2]", "a[2].z", "a[10]", "ab"];
        for (i, a) in sorted.iter().enumerate() {
            for (j, b) in sorted.iter().enumerate() {
                assert_eq!(natural(a, b), i.cmp(&j), "{a} and {b}");
            }
        }
    }
}
