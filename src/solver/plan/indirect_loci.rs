//! The loci of a point that come from atoms on other nodes: the cones and arcs of angles whose legs
//! are not placed yet, and the spheres on which two of its distances are in a ratio.

use smallvec::SmallVec;

use super::gather::by_atom;
use super::*;
use crate::solver::system::{Amount, Law, Owner, Part, SystemView};

impl SystemView<'_> {
    /// The line of a heading, and its end that is not `near`.
    pub(in crate::solver) fn leg(self, heading: AtomId, near: NodeId) -> (NodeId, NodeId) {
        let Law::Heading { line, from, to } = self.atoms[heading].law else {
            unreachable!("cones and arcs are made of headings")
        };
        (line, if from == near { to } else { from })
    }

    /// The measure and the other point, if the atom measures the distance from `near` to a point.
    pub(in crate::solver) fn tether(self, link: AtomId, near: NodeId) -> Option<(NodeId, NodeId)> {
        let Law::Apart { a, b, amount: Amount::Node(measure), .. } = self.atoms[link].law else {
            return None;
        };
        let is_link = self.nodes[measure].owner == Owner::Measure(link);
        let is_on_points = self.part(b) == Part::Point && (a == near) != (b == near);
        (is_link && is_on_points).then_some((measure, if a == near { b } else { a }))
    }
}

impl Planner {
    /// Adds them to the sources that have been found, and says how many there are.
    pub(super) fn gather_indirect_loci(&mut self, cx: SystemView, target: NodeId) -> usize {
        let mut loci = self.angles(cx, target);
        loci.extend(self.ratios(cx, target));
        loci.sort_by(|a, b| by_atom(cx, a, b));
        self.found.extend_from_slice(&loci);
        loci.len()
    }

    fn is_open(&self, cx: SystemView, id: AtomId) -> bool {
        !self.settled[id] && cx.atoms[id].reach <= self.frames.clusters[self.cursor.cluster].reach
    }

    pub(super) fn angles(&self, cx: SystemView, target: NodeId) -> Vec<StepSource> {
        let is_leg = |&id: &AtomId| {
            let is_open = self.is_open(cx, id) || cx.atoms[id].defines_ray();
            matches!(cx.atoms[id].law, Law::Heading { .. }) && is_open && {
                let (line, far) = cx.leg(id, target);
                self.holds(&cx, far) && !self.holds(&cx, line)
            }
        };
        let mut legs: SmallVec<[_; 4]> =
            cx.incident[target].iter().copied().filter(is_leg).collect();
        legs.sort_unstable_by(|&a, &b| cx.order(a, b));
        let mut loci = Vec::new();
        for (index, &heading) in legs.iter().enumerate() {
            let (line, _) = cx.leg(heading, target);
            for &angle in cx.incident[line].iter().filter(|&&id| self.is_open(cx, id)) {
                let other = match cx.atoms[angle].law {
                    Law::Angle { amount: Amount::Node(size), .. } if !self.holds(&cx, size) => {
                        continue;
                    }
                    Law::Angle { u, v, .. } | Law::Square(u, v) => [u, v][usize::from(u == line)],
                    _ => continue,
                };
                let is_other = |&&leg: &&AtomId| cx.leg(leg, target).0 == other;
                if cx.dimensions == 3 && self.holds(&cx, other) {
                    loci.push(StepSource::Cone { angle, heading });
                } else if let Some(&second) = legs[index + 1..].iter().find(is_other) {
                    loci.push(StepSource::Arc { angle, headings: [heading, second] });
                }
            }
        }
        loci
    }

    fn ratios(&self, cx: SystemView, target: NodeId) -> Vec<StepSource> {
        let measure = |link: AtomId| {
            let (measure, far) = cx.tether(link, target)?;
            let is_ready =
                self.is_open(cx, link) && self.holds(&cx, far) && !self.holds(&cx, measure);
            is_ready.then_some(measure)
        };
        let mut ratios = Vec::new();
        for (link, first) in cx.incident[target].iter().filter_map(|&id| Some((id, measure(id)?))) {
            for &formula in cx.incident[first].iter().filter(|&&id| id != link && !self.settled[id])
            {
                let nodes = cx.atoms[formula].nodes.iter().copied();
                let unknown: SmallVec<[_; 3]> =
                    nodes.filter(|&node| !self.holds(&cx, node)).take(3).collect();
                if let [one, second] = unknown[..]
                    && let Owner::Measure(other) = cx.nodes[second].owner
                    && (one, measure(other)) == (first, Some(second))
                {
                    ratios.push(StepSource::Ratio { formula, links: [link, other] });
                }
            }
        }
        ratios
    }
}
