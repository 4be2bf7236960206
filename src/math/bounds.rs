//! Axis-aligned boxes, and an index of them.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, ParentNode, RTree, RTreeNode, RTreeObject};

use super::vector::Vector;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub(crate) lo: Vector,
    pub(crate) hi: Vector,
}

#[inline]
fn least(a: Vector, b: Vector) -> Vector {
    Vector::new(a.x.min(b.x), a.y.min(b.y), a.z.min(b.z))
}

#[inline]
fn greatest(a: Vector, b: Vector) -> Vector {
    Vector::new(a.x.max(b.x), a.y.max(b.y), a.z.max(b.z))
}

impl Bounds {
    pub(crate) const EMPTY: Self = Self {
        lo: Vector::new(f64::INFINITY, f64::INFINITY, f64::INFINITY),
        hi: Vector::new(f64::NEG_INFINITY, f64::NEG_INFINITY, f64::NEG_INFINITY),
    };

    #[inline]
    pub(crate) fn at(point: Vector) -> Self {
        Self { lo: point, hi: point }
    }

    pub(crate) fn around(centre: Vector, half: Vector) -> Self {
        Self { lo: centre - half, hi: centre + half }
    }

    pub(crate) fn is_empty(&self) -> bool {
        !(self.lo.x <= self.hi.x && self.lo.y <= self.hi.y && self.lo.z <= self.hi.z)
    }

    #[inline]
    pub(crate) fn add(&mut self, point: Vector) {
        *self = self.hull(&Self::at(point));
    }

    #[inline]
    pub(crate) fn hull(&self, other: &Self) -> Self {
        Self { lo: least(self.lo, other.lo), hi: greatest(self.hi, other.hi) }
    }

    #[inline]
    pub(crate) fn common(&self, other: &Self) -> Self {
        Self { lo: greatest(self.lo, other.lo), hi: least(self.hi, other.hi) }
    }

    pub(crate) fn grown(&self, margin: f64) -> Self {
        Self { lo: self.lo.add_scalar(-margin), hi: self.hi.add_scalar(margin) }
    }

    pub(crate) fn shifted(&self, by: Vector) -> Self {
        Self { lo: self.lo + by, hi: self.hi + by }
    }

    #[inline]
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        let (a, b) = (self, other);
        (a.lo.x <= b.hi.x && b.lo.x <= a.hi.x)
            && (a.lo.y <= b.hi.y && b.lo.y <= a.hi.y)
            && (a.lo.z <= b.hi.z && b.lo.z <= a.hi.z)
    }

    #[inline]
    pub(crate) fn contains(&self, point: Vector) -> bool {
        self.overlaps(&Self::at(point))
    }

    pub(crate) fn centre(&self) -> Vector {
        (self.lo + self.hi) / 2.0
    }

    pub(crate) fn half(&self) -> Vector {
        (self.hi - self.lo) / 2.0
    }

    pub(crate) fn diagonal(&self) -> f64 {
        if self.is_empty() { 0.0 } else { (self.hi - self.lo).norm() }
    }

    /// How far its farthest corner is from `point`.
    pub(crate) fn reach_from(&self, point: Vector) -> f64 {
        if self.is_empty() { 0.0 } else { ((self.centre() - point).abs() + self.half()).norm() }
    }

    /// Whether a whole line passes through it. No component of `direction` is zero.
    pub(crate) fn meets_line(&self, at: Vector, direction: Vector) -> bool {
        let a = (self.lo - at).component_div(&direction);
        let b = (self.hi - at).component_div(&direction);
        a.inf(&b).max() <= a.sup(&b).min()
    }
}

type Entry = GeomWithData<Rectangle<[f64; 3]>, u32>;

/// Finds boxes by where they are.
pub(crate) enum BoxIndex {
    Scan(Vec<Bounds>),
    Tree(RTree<Entry>),
}

impl BoxIndex {
    /// With this few boxes, or this few searches, a tree costs more than it saves.
    const FEW: usize = 128;

    pub(crate) fn new(boxes: Vec<Bounds>, searches: usize) -> Self {
        if boxes.len().min(searches) <= Self::FEW {
            return Self::Scan(boxes);
        }
        let entries = (0..).zip(boxes).filter(|(_, bounds)| !bounds.is_empty());
        let entry = |(i, b): (u32, Bounds)| {
            Entry::new(Rectangle::from_corners(b.lo.into(), b.hi.into()), i)
        };
        Self::Tree(RTree::bulk_load(entries.map(entry).collect()))
    }

    /// Visits each box that passes `test`, which must also pass every box round such a one.
    pub(crate) fn search(&self, test: impl Fn(&Bounds) -> bool, mut visit: impl FnMut(u32)) {
        match self {
            Self::Scan(boxes) => {
                (0..).zip(boxes).filter(|(_, bounds)| test(bounds)).for_each(|(i, _)| visit(i));
            }
            Self::Tree(tree) => descend(tree.root(), &test, &mut visit),
        }
    }
}

fn descend(node: &ParentNode<Entry>, test: &impl Fn(&Bounds) -> bool, visit: &mut impl FnMut(u32)) {
    let passes = |b: AABB<[f64; 3]>| test(&Bounds { lo: b.lower().into(), hi: b.upper().into() });
    for child in node.children() {
        match child {
            RTreeNode::Leaf(entry) if passes(entry.envelope()) => visit(entry.data),
            RTreeNode::Parent(parent) if passes(parent.envelope()) => descend(parent, test, visit),
            _ => {}
        }
    }
}
