//! A value with its unit.

use std::fmt;

use serde::{Serialize, Serializer};

use crate::check;
use crate::diagnostic::Error;
use crate::ir::Type;
use crate::part::{Model, ScalarJson, Solution};

/// A value of a scalar type. It displays as `6 mm` or `true`, to nine digits, and serialises as a
/// number in mm or degrees, or as a Boolean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quantity {
    pub(super) ty: Type,
    /// In mm and radians.
    pub(super) value: f64,
}

impl Quantity {
    /// A length such as `0.1`, `0.1mm` or `1/64in`. `origin` names the text in an error.
    pub fn length(text: &str, origin: &str) -> Result<Self, Error> {
        Ok(Self { ty: Type::LENGTH, value: check::setting(text, Type::LENGTH, origin)? })
    }

    /// In mm or degrees. A `Bool` is 0 or 1.
    pub fn number(self) -> f64 {
        self.ty.outward(self.value)
    }
}

/// A plain number.
impl From<f64> for Quantity {
    fn from(value: f64) -> Self {
        Self { ty: Type::NUMBER, value }
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.ty.show(self.value))
    }
}

impl Serialize for Quantity {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        ScalarJson(self.ty, self.value).serialize(serializer)
    }
}

impl Model {
    /// The value that [`set`](Self::set) would give a parameter. That of a choice is its place in
    /// the list, from 0.
    pub fn read_value(&self, name: &str, text: &str) -> Result<Quantity, Error> {
        let ty = self.parameter_type(name)?;
        Ok(Quantity { ty, value: self.setting(name, text)? })
    }
}

impl Solution {
    /// The top-level scalar `let`s, by name.
    pub fn lets(&self) -> impl Iterator<Item = (&str, Option<Quantity>)> {
        let lets = self.values().skip(self.flat.parameters.len());
        lets.map(|(name, ty, value)| (name, value.map(|value| Quantity { ty, value })))
    }
}
