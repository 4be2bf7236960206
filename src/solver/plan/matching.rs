//! Splitting a system of equations into irreducible blocks, by its structure alone.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;
use smallvec::SmallVec;

/// Groups of unknowns, and the groups that each equation mentions.
#[derive(Default)]
pub(super) struct Structure {
    /// How many unknowns each group has.
    pub(super) sizes: Vec<usize>,
    pub(super) equations: Vec<SmallVec<[usize; 4]>>,
}

impl Structure {
    /// The smallest sets of groups that the equations determine, each after those it needs.
    pub(super) fn blocks(&self) -> Vec<Vec<usize>> {
        let seated = self.seat();
        let mut needs = DiGraph::<(), ()>::with_capacity(self.sizes.len(), 0);
        self.sizes.iter().for_each(|_| _ = needs.add_node(()));
        for (group, equations) in seated.iter().enumerate() {
            for &other in equations.iter().flat_map(|&equation| &self.equations[equation]) {
                needs.add_edge(NodeIndex::new(group), NodeIndex::new(other), ());
            }
        }
        let mut is_loose: Vec<_> =
            seated.iter().zip(&self.sizes).map(|(s, &n)| s.len() < n).collect();
        let mut blocks = Vec::new();
        for component in kosaraju_scc(&needs) {
            let reached = component.iter().flat_map(|&group| needs.neighbors(group).chain([group]));
            let groups = component.iter().map(|group| group.index());
            if reached.into_iter().any(|group| is_loose[group.index()]) {
                groups.for_each(|group| is_loose[group] = true);
            } else {
                blocks.push(groups.collect());
            }
        }
        blocks
    }

    /// The sets of groups that equations connect, by their first group.
    pub(super) fn components(&self) -> Vec<Vec<usize>> {
        let mut sets = UnionFind::<usize>::new(self.sizes.len());
        for pair in self.equations.iter().flat_map(|groups| groups.windows(2)) {
            sets.union(pair[0], pair[1]);
        }
        let mut places = vec![usize::MAX; self.sizes.len()];
        let mut components: Vec<Vec<usize>> = Vec::new();
        for (group, root) in sets.into_labeling().into_iter().enumerate() {
            if places[root] == usize::MAX {
                places[root] = components.len();
                components.push(Vec::new());
            }
            components[places[root]].push(group);
        }
        components
    }

    /// A maximum matching: the equations that each group is solved from.
    fn seat(&self) -> Vec<SmallVec<[usize; 3]>> {
        const FULL: usize = usize::MAX;
        let mut seated = vec![SmallVec::<[usize; 3]>::new(); self.sizes.len()];
        // The search that last reached each group. One that a failed search reached stays full.
        let mut reached = vec![0; self.sizes.len()];
        // A group, the equation that would move to it, and the entry for the group it would leave.
        let mut paths: Vec<(usize, usize, Option<usize>)> = Vec::new();
        for first in 0..self.equations.len() {
            paths.clear();
            let mut extend = |paths: &mut Vec<_>, equation: usize, from| {
                for &group in &self.equations[equation] {
                    if reached[group] <= first {
                        reached[group] = first + 1;
                        paths.push((group, equation, from));
                    }
                }
            };
            extend(&mut paths, first, None);
            let mut next = 0;
            while next < paths.len() && seated[paths[next].0].len() == self.sizes[paths[next].0] {
                for &equation in &seated[paths[next].0] {
                    extend(&mut paths, equation, Some(next));
                }
                next += 1;
            }
            if next == paths.len() {
                paths.iter().for_each(|&(group, ..)| reached[group] = FULL);
            }
            let mut entry = paths.get(next);
            while let Some(&(group, equation, from)) = entry {
                seated[group].push(equation);
                entry = from.map(|from| &paths[from]);
                if let Some(&(left, ..)) = entry {
                    seated[left].retain(|other| *other != equation);
                }
            }
        }
        seated
    }
}
