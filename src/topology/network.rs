//! Connectivity, in the one form that splitting, disconnection, closure and `one_piece` share.
//!
//! Each node of a graph is on or off, and some are terminals. The graph is *joined* when the
//! terminals that are on reach each other through nodes that are on.

use std::cmp::Reverse;

use petgraph::unionfind::UnionFind;

use super::bit::Bit;
use super::graph::Adjacency;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct NetworkNode {
    pub(super) on: Bit,
    pub(super) terminal: bool,
}

/// A graph as a constraint states it, one node to a cell or face.
#[derive(Debug, Default)]
pub(super) struct Draft {
    pub(super) nodes: Vec<NetworkNode>,
    pub(super) links: Vec<(u32, u32)>,
}

impl Draft {
    pub(super) fn add(&mut self, on: Bit, terminal: bool) -> u32 {
        self.nodes.push(NetworkNode { on, terminal });
        self.nodes.len() as u32 - 1
    }

    /// For each node, one that stands for all its neighbours that are on exactly when it is.
    pub(super) fn leaders(&self) -> Vec<u32> {
        let mut sets = UnionFind::new(self.nodes.len());
        for &(a, b) in &self.links {
            let on = self.nodes[a as usize].on;
            if on != Bit::FALSE && on == self.nodes[b as usize].on {
                sets.union(a, b);
            }
        }
        sets.into_labeling()
    }

    /// Without the nodes that are always off, and with one node for each leader.
    pub(super) fn contracted(&self) -> Network {
        let leaders = self.leaders();
        let mut places = vec![None; self.nodes.len()];
        let mut nodes: Vec<NetworkNode> = Vec::new();
        for (node, &leader) in self.nodes.iter().zip(&leaders) {
            if node.on != Bit::FALSE {
                let place = *places[leader as usize].get_or_insert_with(|| {
                    nodes.push(*node);
                    nodes.len() as u32 - 1
                });
                nodes[place as usize].terminal |= node.terminal;
            }
        }
        let place = |node: u32| places[leaders[node as usize] as usize];
        let mut links: Vec<_> = (self.links.iter())
            .filter_map(|&(a, b)| Some((place(a)?, place(b)?)))
            .filter(|(a, b)| a != b)
            .map(|(a, b)| (a.min(b), a.max(b)))
            .collect();
        links.sort_unstable();
        links.dedup();
        Network { links: Adjacency::undirected(nodes.len(), links.iter().copied()), nodes }
    }
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Network {
    pub(super) nodes: Vec<NetworkNode>,
    pub(super) links: Adjacency,
}

/// In a joined network, if both `ends` are on then so is one of the nodes `between` them.
#[derive(Debug)]
pub(super) struct Separator {
    pub(super) ends: [u32; 2],
    pub(super) between: Vec<u32>,
}

/// What a search for cuts takes a node to be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum NodeState {
    On,
    /// It lets a path through, but need not be reached.
    Open,
    Off,
}

const UNREACHED: u32 = u32::MAX;

/// Cuts are sought until each node has been visited this often on average.
const VISITS_PER_NODE: usize = 8;

impl Network {
    /// Whether it is joined, where that plainly depends on no cell.
    pub(super) fn constant(&self) -> Option<bool> {
        if self.nodes.iter().filter(|node| node.terminal).count() < 2 {
            return Some(true);
        }
        self.nodes.iter().all(|node| node.on.is_constant()).then_some(false)
    }

    pub(super) fn is_joined(&self, states: &[NodeState]) -> bool {
        let Some(source) = self.source(states) else { return true };
        let depths = self.depths(source, states);
        self.live_terminals(states).all(|terminal| depths[terminal as usize] == 0)
    }

    /// Cuts whose ends are on and whose other nodes are off: at least one, unless it is joined.
    /// A gap that is `n` nodes wide gives `n` cuts at once.
    pub(super) fn cuts(&self, states: &[NodeState]) -> Vec<Separator> {
        let Some(source) = self.source(states) else { return Vec::new() };
        let depths = self.depths(source, states);
        let mut targets: Vec<_> =
            self.live_terminals(states).filter(|&node| depths[node as usize] > 0).collect();
        targets.sort_by_key(|&node| Reverse(depths[node as usize]));

        let mut cuts = Vec::new();
        let mut visitors = vec![UNREACHED; self.nodes.len()];
        let mut visits = 0;
        for target in targets {
            if depths[target as usize] == UNREACHED {
                cuts.push(Separator { ends: [source, target], between: Vec::new() });
            } else if visitors[target as usize] == UNREACHED
                && visits < VISITS_PER_NODE * self.nodes.len()
            {
                visits += self.cut_back([source, target], &depths, &mut visitors, &mut cuts);
            }
        }
        cuts
    }

    /// Floods from the target to the source, and adds each layer of off nodes that stops the
    /// flood as a cut. Returns how many nodes it visited.
    fn cut_back(
        &self,
        ends @ [_, target]: [u32; 2],
        depths: &[u32],
        visitors: &mut [u32],
        cuts: &mut Vec<Separator>,
    ) -> usize {
        let mut visits = 0;
        let mut pending = vec![target];
        visitors[target as usize] = target;
        for layer in (1..depths[target as usize]).rev().step_by(2) {
            let mut between = Vec::new();
            while let Some(node) = pending.pop() {
                visits += 1;
                for &next in self.links.of(node) {
                    if std::mem::replace(&mut visitors[next as usize], target) != target {
                        let stops = depths[next as usize] == layer;
                        if stops { between.push(next) } else { pending.push(next) }
                    }
                }
            }
            pending.extend_from_slice(&between);
            cuts.push(Separator { ends, between });
        }
        visits
    }

    /// Twice the least number of off nodes on a path from `source`, less one at an off node. So
    /// a path passes through every odd depth below that of its end.
    fn depths(&self, source: u32, states: &[NodeState]) -> Vec<u32> {
        let mut depths = vec![UNREACHED; self.nodes.len()];
        depths[source as usize] = 0;
        let (mut pending, mut blocked) = (vec![source], Vec::new());
        let mut depth = 0;
        while !pending.is_empty() {
            while let Some(node) = pending.pop() {
                for &next in self.links.of(node) {
                    if depths[next as usize] == UNREACHED {
                        let off = states[next as usize] == NodeState::Off;
                        depths[next as usize] = depth + u32::from(off);
                        if off { blocked.push(next) } else { pending.push(next) }
                    }
                }
            }
            std::mem::swap(&mut pending, &mut blocked);
            depth += 2;
        }
        depths
    }

    /// A terminal that is on. One that is always on gives the strongest cuts.
    fn source(&self, states: &[NodeState]) -> Option<u32> {
        self.live_terminals(states).min_by_key(|&node| self.nodes[node as usize].on != Bit::TRUE)
    }

    fn live_terminals<'a>(&'a self, states: &'a [NodeState]) -> impl Iterator<Item = u32> + 'a {
        (0..self.nodes.len() as u32).filter(|&node| {
            self.nodes[node as usize].terminal && states[node as usize] == NodeState::On
        })
    }
}
