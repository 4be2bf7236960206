//! Proving that a block has no root because a chain of its bars is too short to close.

use petgraph::algo::dijkstra;
use petgraph::graph::{NodeIndex, UnGraph};

use super::setup::Setup;
use crate::math::tolerance::SAME_ROOT;
use crate::solver::system::{Amount, Law, Part};

/// The most points in a block that is examined, since the way between any two is worked out.
const MOST_POINTS: usize = 200;

/// Whether two points are to be farther apart than some chain of fixed lengths between them
/// reaches.
pub(in crate::solver::numeric) fn falls_short(Setup { block, asked, .. }: &Setup) -> bool {
    let is_point = |&place: &usize| block.part(place) == Part::Point;
    if (0..block.nodes.len()).filter(is_point).count() > MOST_POINTS {
        return false;
    }
    let mut bars = Vec::new();
    for equation in &block.equations {
        let (ends, length) = match block.cx.atoms[equation.id].law {
            Law::Apart { a, b, amount: Amount::Term(term), .. } => ([a, b], (block.given)(term)),
            Law::Apart { a, b, amount: Amount::Node(node), .. }
                if block.place_of(node) >= block.unknowns =>
            {
                ([a, b], asked.nodes[block.place_of(node)].x)
            }
            Law::Meet(a, b) => ([a, b], 0.0),
            _ => continue,
        };
        let ends = ends.map(|node| block.place_of(node));
        bars.extend((ends.iter().all(is_point) && length >= 0.0).then_some((ends, length)));
    }
    // Each point that a rigid cluster or the world holds: which of those, its place, and where.
    let ties = block.ties.iter().zip(&asked.held).filter(|(tie, _)| !block.scalable[tie.pose]);
    let inputs = (block.unknowns..block.nodes.len()).map(|place| (None, place, asked.nodes[place]));
    let held = ties.map(|(tie, &at)| (Some(tie.pose), tie.node, at)).chain(inputs);
    let held: Vec<_> = held.filter(|it| is_point(&it.1)).collect();
    for (index, &(body, from, at)) in held.iter().enumerate() {
        let mates = held[..index].iter().filter(|it| it.0 == body);
        bars.extend(mates.map(|&(_, to, other)| ([from, to], (at - other).norm())));
    }
    let graph = UnGraph::<(), f64, usize>::from_edges(bars.iter().map(|&([a, b], it)| (a, b, it)));
    graph.node_indices().filter(|&from| graph.edges(from).next().is_some()).any(|from| {
        let ways = dijkstra(&graph, from, None, |edge| *edge.weight());
        let mut own = bars.iter().filter(|([a, _], _)| *a == from.index());
        own.any(|&([_, to], length)| ways[&NodeIndex::new(to)] < length - SAME_ROOT * block.size)
    })
}
