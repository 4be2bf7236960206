//! Unknown angles as directions in the plane, which multiply as complex numbers where the angles
//! add.

use super::laws::{AnglePolynomials, Bearing, Laws};
use super::linear::Linear;
use super::numbers::Style;
use super::polynomial::{Polynomial, PolynomialVector, is_small};
use super::unknowns::NodePolynomials;
use crate::solver::system::AngleForm;
use crate::solver::vector::{Vector, cos_sin};

impl AnglePolynomials {
    pub(super) fn new([u, v]: [NodePolynomials; 2], form: AngleForm) -> Self {
        let (dot, cross) = (u.value.dot(&v.value), u.value.cross(&v.value));
        Self { dot, cross, norms: u.scalar * &v.scalar, form, bearing: None }
    }
}

/// A bearing, turned a whole number of times by another.
fn turned(from: Bearing, [cos, sin]: &Bearing, times: f64) -> Option<Bearing> {
    let sin = sin.clone() * times.signum();
    (0..times.abs().round() as usize).try_fold(from, |[x, y], _| {
        let next = [x.clone() * cos - &(y.clone() * &sin), x * &sin + &(y * cos)];
        (next.iter().all(is_small) && times.abs() < 100.0).then_some(next)
    })
}

impl Laws<'_> {
    /// Takes note of the corner that an unknown measures, and ties its variables to that.
    pub(super) fn measure(&mut self, place: usize, corner: AnglePolynomials) -> Option<()> {
        self.corners.insert(place, corner).is_none().then_some(())?;
        if let Some((phase, parts)) = self.phase(place) {
            let [_, sine] = turned(self.corner(place)?, &phase, -parts)?;
            self.equations.push(sine);
        }
        Some(())
    }

    /// The variables that stand for a part of an angle, and how many parts it has.
    fn phase(&self, place: usize) -> Option<(Bearing, f64)> {
        let Style::Phase(parts) = self.unknowns.numbers.styles[place] else { return None };
        let [cos, sin, _] = self.unknowns.form(self.block().nodes[place]).value.0.clone();
        Some(([cos, sin], f64::from(parts)))
    }

    fn corner(&mut self, place: usize) -> Option<Bearing> {
        let AnglePolynomials { dot, cross, form, bearing, .. } = self.corners.get(&place)?.clone();
        if bearing.is_some() {
            return bearing;
        }
        let sine = match (self.block().cx.dimensions, form) {
            (2, AngleForm::Turn) => cross.0[2].clone(),
            (2, _) => {
                let (sign, one) = (self.unknowns.variable(1.0)?, Polynomial::constant(1.0));
                self.forks.push([sign.clone() - &one, sign.clone() + &one]);
                sign * &cross.0[2]
            }
            _ => {
                let length = self.unknowns.variable(1.0)?;
                self.equations.push(length.squared() - &cross.square());
                length
            }
        };
        self.unknowns.heed(sine.clone());
        let bearing = if form == AngleForm::Elevation { [sine, dot] } else { [dot, sine] };
        self.corners.get_mut(&place)?.bearing = Some(bearing.clone());
        Some(bearing)
    }

    /// The bearing of a sum of angles, whose multiples of corners are whole unless it `is_unit`.
    pub(super) fn bearing(&mut self, sum: &Linear, is_unit: bool) -> Option<Bearing> {
        let (cos, sin) = cos_sin(sum.constant);
        let [cos, sin, _] = PolynomialVector::constant(Vector::new(cos, sin, 0.0), 1.0).0;
        sum.terms.iter().try_fold([cos, sin], |total, (&place, &multiple)| {
            let (bearing, parts) = match self.phase(place) {
                Some(phase) if is_unit || !self.corners.contains_key(&place) => phase,
                _ => (self.corner(place)?, 1.0),
            };
            turned(total, &bearing, multiple * parts)
        })
    }

    /// If a sum says that two corners without signs are equal: that the squares of their cosines
    /// are, which takes no variable.
    pub(super) fn equal_corners(&mut self, sum: &Linear) -> Option<Polynomial> {
        let [(&first, &a), (&second, &b)] = Vec::from_iter(&sum.terms)[..] else { return None };
        let [u, v] = [self.corners.get(&first)?.clone(), self.corners.get(&second)?.clone()];
        (a == -b && sum.constant == 0.0 && u.form == v.form && u.form != AngleForm::Turn)
            .then_some(())?;
        let equation = u.dot.squared() * &v.norms - &(v.dot.squared() * &u.norms);
        [u.dot, v.dot].into_iter().for_each(|dot| self.unknowns.heed(dot));
        Some(equation)
    }
}
