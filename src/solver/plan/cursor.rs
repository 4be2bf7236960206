//! Where the planner is: its phase, its current cluster, and the seed that it tried last.

use super::ClusterId;
use crate::solver::system::Splice;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Phase {
    /// Solving formulas together, where they determine numbers without any geometry.
    #[default]
    Algebra,
    /// Solving linear equations together, along directions that the world already has.
    Linear,
    Seeds,
    /// Setting down the main cluster of a problem that never mentions the world.
    Root,
    /// Looking for loci that have shrunk to a point.
    Pinch,
    /// Solving the smallest groups of nodes that have as many equations as freedoms.
    Blocks,
    /// Solving what is left, one connected group at a time.
    Remainder,
    Done,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum SeedKind {
    /// Two points at a known distance.
    #[default]
    Rigid,
    /// The two points of a leg or a line.
    Scalable,
    /// One direction.
    Radial,
}

/// The first nodes of a cluster. Seeds are tried in their own order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Seed {
    pub(super) kind: SeedKind,
    pub(super) nodes: [u32; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cursor {
    pub(super) phase: Phase,
    pub(super) cluster: ClusterId,
    /// How many members the cluster had when it last became the current one.
    pub(super) spell: u32,
    /// The cluster's first step, while it has yet to prove worth keeping.
    pub(super) trial: Option<u32>,
    /// A number has been placed in this round of seeds.
    pub(super) again: bool,
    pub(super) round: u8,
    pub(super) seed: Seed,
    /// The dropped seed that grew furthest, after the freedoms that it took up and its size.
    pub(super) best: Option<((u8, u32), Seed)>,
}

impl Default for Cursor {
    fn default() -> Self {
        Self {
            phase: Phase::default(),
            cluster: ClusterId::WORLD,
            spell: 0,
            trial: None,
            again: false,
            round: 0,
            seed: Seed::default(),
            best: None,
        }
    }
}

impl Cursor {
    pub(super) fn splice(&mut self, splice: Splice) {
        let seeds = self.best.iter_mut().map(|(_, seed)| seed).chain([&mut self.seed]);
        seeds.flat_map(|seed| &mut seed.nodes).for_each(|node| splice.index(node));
    }
}
