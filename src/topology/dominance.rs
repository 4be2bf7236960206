//! What the natures say of each cell.
//!
//! Dependence is closed once, as runs of numbers: a depth-first walk from a feature to those that
//! depend on it numbers them consecutively, so a tree needs one run for each feature.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;
use smallvec::{SmallVec, smallvec};

use super::{FeatureId, MaterialProblem, VolumeRole};
use crate::arena::Id;
use crate::cells::ConstructId;

/// What the dominant volumes of a cell make of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NatureVerdict {
    Filled,
    Empty,
    /// Both natures are dominant.
    Disputed,
    /// No dominant volume has a nature.
    Undecided,
    /// The cell lies in neutral volumes only.
    Neutral,
}

/// The first and last of some consecutive numbers.
type NumberRun = (u32, u32);

/// Which features depend on which, directly or not. It holds for any cellular model of a problem.
#[derive(Clone, Debug, Default)]
pub(crate) struct Dependence {
    /// Of each feature. Features that depend on each other share one.
    numbers: Vec<u32>,
    /// For each number, itself and the numbers that depend on it, in rising order.
    dependants: Vec<SmallVec<[NumberRun; 1]>>,
}

impl Dependence {
    pub(crate) fn new(problem: &MaterialProblem) -> Self {
        let arcs = problem.dependence.iter().map(|&(user, used)| (used.0, user.0));
        let graph = DiGraph::<(), ()>::from_edges(arcs.clone());
        let cycles = kosaraju_scc(&graph);
        let mut cycle_of = vec![0; graph.node_count()];
        let mut acyclic = DiGraph::<(), ()>::with_capacity(cycles.len(), graph.edge_count());
        for cycle in &cycles {
            let index = acyclic.add_node(()).index();
            cycle.iter().for_each(|feature| cycle_of[feature.index()] = index);
        }
        for (used, user) in arcs.map(|(a, b)| (cycle_of[a as usize], cycle_of[b as usize])) {
            if used != user {
                acyclic.add_edge(NodeIndex::new(used), NodeIndex::new(user), ());
            }
        }

        let mut number_of = vec![0; cycles.len()];
        let mut dependants: Vec<SmallVec<[NumberRun; 1]>> = Vec::with_capacity(cycles.len());
        let mut walk = DfsPostOrder::empty(&acyclic);
        for foundation in acyclic.externals(petgraph::Incoming) {
            walk.move_to(foundation);
            while let Some(cycle) = walk.next(&acyclic) {
                let number = dependants.len() as u32;
                number_of[cycle.index()] = number;
                let mut runs: SmallVec<[NumberRun; 1]> = smallvec![(number, number)];
                for user in acyclic.neighbors(cycle) {
                    runs.extend_from_slice(&dependants[number_of[user.index()] as usize]);
                }
                dependants.push(merged(runs));
            }
        }
        Self { numbers: cycle_of.into_iter().map(|cycle| number_of[cycle]).collect(), dependants }
    }

    /// Whether `user` depends on `used`, and `used` not on `user`.
    fn is_above(&self, user: Option<FeatureId>, used: Option<FeatureId>) -> bool {
        let number = |feature: Option<FeatureId>| self.numbers.get(feature?.index()).copied();
        let (Some(user), Some(used)) = (number(user), number(used)) else { return false };
        let runs = &self.dependants[used as usize];
        user < used && runs[runs.partition_point(|run| run.1 < user)].0 <= user
    }

    /// Those of a cell's `volumes` that are not neutral and that no other depends on.
    pub(crate) fn dominant<'a>(
        &'a self,
        problem: &'a MaterialProblem,
        volumes: &'a [ConstructId],
    ) -> impl Iterator<Item = ConstructId> + 'a {
        let active = volumes.iter().copied().filter(|&volume| !problem.roles[volume].neutral);
        let feature = |volume| problem.roles[volume].feature;
        active.clone().filter(move |&volume| {
            !active.clone().rev().any(|other| self.is_above(feature(other), feature(volume)))
        })
    }

    /// The verdict on a cell that lies in `volumes`.
    pub(crate) fn verdict(
        &self,
        problem: &MaterialProblem,
        volumes: &[ConstructId],
    ) -> NatureVerdict {
        if volumes.is_empty() {
            return NatureVerdict::Empty;
        }
        let (mut any, mut additive, mut subtractive) = (false, false, false);
        for volume in self.dominant(problem, volumes) {
            let role: VolumeRole = problem.roles[volume];
            any = true;
            additive |= role.additive;
            subtractive |= role.subtractive;
        }
        match (additive, subtractive) {
            (true, false) => NatureVerdict::Filled,
            (false, true) => NatureVerdict::Empty,
            (true, true) => NatureVerdict::Disputed,
            (false, false) if any => NatureVerdict::Undecided,
            (false, false) => NatureVerdict::Neutral,
        }
    }
}

fn merged(mut runs: SmallVec<[NumberRun; 1]>) -> SmallVec<[NumberRun; 1]> {
    runs.sort_unstable();
    runs.dedup_by(|next, kept| {
        let joins = next.0 <= kept.1 + 1;
        if joins {
            kept.1 = kept.1.max(next.1);
        }
        joins
    });
    runs.shrink_to_fit();
    runs
}
