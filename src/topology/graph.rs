//! Adjacency lists in one allocation.

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Adjacency {
    starts: Vec<u32>,
    targets: Vec<u32>,
}

impl Adjacency {
    /// The lists of `count` nodes, from arcs `(from, to)`.
    pub(super) fn directed(count: usize, arcs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut starts = vec![0; count + 2];
        arcs.clone().for_each(|(from, _)| starts[from as usize + 2] += 1);
        for node in 1..starts.len() {
            starts[node] += starts[node - 1];
        }
        let mut targets = vec![0; starts[count + 1] as usize];
        arcs.for_each(|(from, to)| {
            let next = &mut starts[from as usize + 1];
            targets[*next as usize] = to;
            *next += 1;
        });
        Self { starts, targets }
    }

    /// As [`Self::directed`], with each link going both ways, and without loops.
    pub(super) fn undirected(
        count: usize,
        links: impl Iterator<Item = (u32, u32)> + Clone,
    ) -> Self {
        Self::directed(count, links.filter(|(a, b)| a != b).flat_map(|(a, b)| [(a, b), (b, a)]))
    }

    pub(super) fn of(&self, node: u32) -> &[u32] {
        let node = node as usize;
        &self.targets[self.starts[node] as usize..self.starts[node + 1] as usize]
    }
}
