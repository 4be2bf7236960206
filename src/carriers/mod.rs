//! The stage between the solver and the cellular model: the surfaces that carry a model's faces,
//! derived from its solved elements.
//!
//! It is generic over the scalar, so a range traces it as it traces the solver's plan. A carrier
//! has an id of its own, and nothing after this stage reads an element.

use rustc_hash::FxHashMap;

use crate::arena::Arena;
use crate::cells::CarrierId;
use crate::math::Scalar;
use crate::solver::{ElementId, Figure};
use crate::surface::Surface;

/// How a carrier follows from the elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum CarrierSource {
    /// It is the element's own surface.
    Element(ElementId),
}

/// The carriers of a model. Ties between them go by their ids, which rise in the order of adding.
#[derive(Clone, Debug, Default)]
pub(crate) struct Carriers {
    sources: Arena<CarrierId, CarrierSource>,
    ids: FxHashMap<CarrierSource, CarrierId>,
}

impl Carriers {
    /// The carrier that is an element as it stands. It is added if it is new.
    pub(crate) fn of_element(&mut self, element: ElementId) -> CarrierId {
        let source = CarrierSource::Element(element);
        *self.ids.entry(source).or_insert_with(|| self.sources.push(source))
    }

    /// The element by which a carrier is named, marked and blamed.
    pub(crate) fn element(&self, carrier: CarrierId) -> ElementId {
        let CarrierSource::Element(element) = self.sources[carrier];
        element
    }

    /// The surface of one carrier in a figure.
    pub(crate) fn surface<S: Scalar>(&self, carrier: CarrierId, figure: &Figure<S>) -> Surface<S> {
        match self.sources[carrier] {
            CarrierSource::Element(element) => Surface::of(&figure.shapes[element]),
        }
    }

    /// The surfaces of all carriers in a figure.
    pub(crate) fn place<S: Scalar>(&self, figure: &Figure<S>) -> Arena<CarrierId, Surface<S>> {
        self.sources.ids().map(|carrier| self.surface(carrier, figure)).collect()
    }
}
