//! Setting a block up from its step, and the states that its iterations start from.

use nalgebra::Rotation3;

use super::block::{Block, Equation, State, Tie};
use crate::math::Scalar;
use crate::math::random::Random;
use crate::math::tolerance::LEVEL;
use crate::solver::plan::{ClusterId, StepSource};
use crate::solver::run::{Determinacy, Likeness, Motion, StepJob};
use crate::solver::system::*;
use crate::solver::vector::*;
use crate::solver::{TermId, sorted};

/// A block, with what is known before it is solved.
pub(in crate::solver::numeric) struct Setup<'a> {
    pub(in crate::solver::numeric) block: Block<'a>,
    pub(in crate::solver::numeric) clusters: Vec<ClusterId>,
    /// The prototype: NaN for an unknown without one.
    pub(in crate::solver::numeric) drawn: State,
    /// The same, with the true inputs and shapes of clusters.
    pub(in crate::solver::numeric) asked: State,
    holds: Vec<Determinacy>,
    /// The prototype says where each input is.
    are_inputs_drawn: bool,
    pub(in crate::solver::numeric) centre: Vector,
    /// Where later steps allow an unknown to be, if they tell its whole turns apart.
    pub(in crate::solver::numeric) window: &'a dyn Fn(NodeId) -> Option<[f64; 2]>,
}

impl<'a> Setup<'a> {
    pub(in crate::solver::numeric) fn new<S: Scalar>(
        job: &StepJob<'a, S>,
        given: &'a dyn Fn(TermId) -> f64,
    ) -> Self {
        let (block, clusters) = structure(job, job.sources(), given);
        let (values, shadows) = (job.values(), job.shadows());
        let known = |(place, &node): (usize, &NodeId)| match place < block.unknowns {
            true => (plain(job.store.prototype(node)), missing()),
            false => (plain(shadows.node(node)), plain(values.node(node))),
        };
        let (mut nodes, inputs): (Vec<_>, Vec<_>) =
            block.nodes.iter().enumerate().map(known).unzip();
        let mut held = Vec::new();
        for tie in &block.ties {
            let [shadow, value] = [shadows, values]
                .map(|view| view.of(clusters[tie.pose]).node(block.nodes[tie.node]));
            held.push(plain(value));
            if !is_known(nodes[tie.node]) {
                nodes[tie.node] = plain(shadow);
            }
        }
        let are_inputs_drawn = nodes[block.unknowns..].iter().all(|&node| is_known(node));
        let shift = follow_inputs(&block, &mut nodes, &inputs);
        let (poses, holds) = clusters.iter().map(|&cluster| pose(job, cluster, &shift)).unzip();
        let asked = State { nodes: inputs, poses, held };
        let drawn = State { nodes, ..asked.clone() };
        let (centre, window) = (Vector::zeros(), &|_| None);
        let mut setup =
            Self { block, clusters, drawn, asked, holds, are_inputs_drawn, centre, window };
        setup.draw_clusters();
        let unknowns = ..setup.block.unknowns;
        setup.asked.nodes[unknowns].copy_from_slice(&setup.drawn.nodes[unknowns]);
        let extents = setup.clusters.iter().zip(&setup.asked.poses).map(|(&cluster, pose)| {
            let members = job.frames.clusters[cluster].members.iter();
            let points = members.filter(|&&node| job.cx.part(node) == Part::Point);
            let arms =
                points.map(|&node| (plain(values.of(cluster).node(node)) - pose.from).norm());
            arms.fold(0.0, f64::max) * pose.scale
        });
        setup.measure(extents.fold(0.0, f64::max));
        setup
    }

    /// Gives each cluster the shape that the prototype has, so that its ties hold from the start.
    fn draw_clusters(&mut self) {
        for (index, tie) in self
            .block
            .ties
            .iter()
            .enumerate()
            .filter(|(_, tie)| self.holds[tie.pose] == Determinacy::Firm)
        {
            let Motion { rotation, from, to, scale } = self.drawn.poses[tie.pose];
            let back =
                Motion { rotation: rotation.transpose(), from: to, to: from, scale: scale.recip() };
            let (part, node) = (self.block.part(tie.node), self.drawn.nodes[tie.node]);
            let image = self.block.image(index, &self.asked);
            if !is_known(node) {
                self.drawn.nodes[tie.node] = image;
            } else if part != Part::Direction || node.dot(&image) > 0.0 {
                self.drawn.held[index] = back.apply(part, node);
            }
        }
    }

    /// Finds the block's middle and size, which is at least the `extent` of its clusters.
    fn measure(&mut self, extent: f64) {
        let (block, asked) = (&self.block, &self.asked);
        let is_position =
            |&place: &usize| matches!(block.part(place), Part::Point | Part::Axis | Part::Plane);
        let positions = (0..block.nodes.len()).filter(is_position).map(|place| asked.nodes[place]);
        let positions: Vec<_> = positions.filter(|&at| is_known(at)).collect();
        self.centre = positions.iter().sum::<Vector>() / positions.len().max(1) as f64;
        let spans = positions.iter().map(|at| (at - self.centre).norm());
        let arms = block.ties.iter().enumerate().filter(|(_, tie)| is_position(&tie.node));
        let arms =
            arms.map(|(index, tie)| (block.image(index, asked) - asked.poses[tie.pose].to).norm());
        let lengths =
            block.equations.iter().filter_map(|equation| match block.cx.atoms[equation.id].law {
                Law::Apart { amount, .. } | Law::Offset { amount, .. } => {
                    Some(block.cx.amount::<f64>(amount, true, &block.local(equation, asked)).abs())
                }
                _ => None,
            });
        let numbers =
            asked.nodes.iter().filter(|_| positions.is_empty()).map(|number| number.x.abs());
        let size = spans.chain(arms).chain(lengths).chain(numbers).fold(extent, f64::max);
        self.block.size = if size > 0.0 && size.is_finite() { size } else { 1.0 };
        self.block.reach = reach(self.centre) + self.block.size;
    }

    /// The value that an unknown angle is taken near. A measured one lies within half a turn of zero.
    pub(in crate::solver::numeric) fn guess(&self, place: usize) -> f64 {
        let guess = self.drawn.nodes[place].x;
        if guess.is_finite() && !self.block.is_angle(place) { guess } else { 0.0 }
    }

    fn is_drawn(&self, place: usize) -> bool {
        is_known(self.drawn.nodes[place])
    }

    /// Whether the prototype says which root is intended. A number needs no guess where the
    /// elements have prototypes, as it follows from them.
    pub(in crate::solver::numeric) fn has_prototype(&self) -> bool {
        let block = &self.block;
        let are_drawn = |wanted: fn(Part, Owner) -> bool| {
            let places =
                (0..block.unknowns).filter(|&place| wanted(block.part(place), block.owner(place)));
            places.map(|place| self.is_drawn(place)).reduce(|a, b| a && b)
        };
        let elements =
            are_drawn(|part, owner| !part.is_number() && matches!(owner, Owner::Element(_)));
        let poses = self.holds.iter().map(|&hold| hold != Determinacy::None);
        self.are_inputs_drawn
            && elements.into_iter().chain(poses).reduce(|a, b| a && b).unwrap_or_else(|| {
                are_drawn(|_, owner| matches!(owner, Owner::Variable(_) | Owner::Element(_)))
                    == Some(true)
                    || are_drawn(|_, owner| matches!(owner, Owner::Measure(_))) == Some(true)
            })
    }

    /// The columns of what has a prototype.
    pub(in crate::solver::numeric) fn drawn_columns(&self) -> Vec<bool> {
        let block = &self.block;
        let groups = (0..block.unknowns)
            .map(|place| self.is_drawn(place))
            .chain(self.holds.iter().map(|&hold| hold == Determinacy::Firm));
        let mut columns = vec![false; block.columns];
        groups.enumerate().for_each(|(group, is_drawn)| columns[block.span(group)].fill(is_drawn));
        columns
    }

    /// The state with random values where it has none; or for `all` its unknowns.
    pub(in crate::solver::numeric) fn scatter(
        &self,
        from: &State,
        all: bool,
        random: &mut Random,
    ) -> State {
        let (block, mut state) = (&self.block, from.clone());
        let dimensions = block.cx.dimensions;
        let spread = block.size * if all { 3f64.powf(random.signed_unit() + 0.3) } else { 1.0 };
        let is_open: Vec<_> =
            (0..block.unknowns).map(|place| all || !is_known(from.nodes[place])).collect();
        for place in (0..block.unknowns).filter(|&place| is_open[place]) {
            state.nodes[place] = match block.part(place) {
                Part::Direction => unit(random.vector(dimensions)),
                Part::Radius => single(spread * (0.55 + 0.5 * random.signed_unit())),
                Part::Scalar if all => single(
                    random.signed_unit().signum()
                        * spread.max(3.0)
                        * 10f64.powf(1.5 * random.signed_unit() - 0.5),
                ),
                Part::Scalar => single(1.0 + 0.5 * random.signed_unit()),
                _ => self.centre + random.vector(dimensions) * spread,
            };
        }
        for (pose, _) in state
            .poses
            .iter_mut()
            .zip(&self.holds)
            .filter(|&(_, &hold)| all || hold == Determinacy::None)
        {
            let turn =
                if dimensions == 2 { Vector::z() * random.signed_unit() } else { random.vector(3) };
            pose.rotation = *Rotation3::new(turn * std::f64::consts::PI).matrix();
            pose.to = self.centre + random.vector(dimensions) * spread;
        }
        if is_open.contains(&true) {
            self.make_consistent(&mut state, &is_open);
        }
        state
    }

    /// Brings the open nodes that follow from others in line with those.
    pub(in crate::solver::numeric) fn make_consistent(&self, state: &mut State, is_open: &[bool]) {
        let (block, is_open) = (&self.block, |place: usize| is_open.get(place) == Some(&true));
        for (index, tie) in block.ties.iter().enumerate().filter(|(_, tie)| is_open(tie.node)) {
            state.nodes[tie.node] = block.image(index, state);
        }
        block.lay_rays(state);
        for equation in &block.equations {
            if let Some(Amount::Node(node)) = block.cx.atoms[equation.id].law.amount()
                && block.cx.nodes[node].owner == Owner::Measure(equation.id)
                && is_open(block.place_of(node))
            {
                let measured: f64 = block.cx.measured(equation.id, &block.local(equation, state));
                state.nodes[block.place_of(node)] = single(measured);
            }
        }
    }
}

/// Moves the prototype after the inputs, as far as they have moved as one.
fn follow_inputs(block: &Block, nodes: &mut [Vector], inputs: &[Vector]) -> Motion {
    /// Inputs that are nearly in line could swing the prototype right round by a small change.
    const SLENDER: f64 = 1e-3;
    let mut likeness = Likeness::default();
    for place in block.unknowns..nodes.len() {
        nodes[place] = if is_known(nodes[place]) { nodes[place] } else { inputs[place] };
        let toward = || inputs[block.place_of(block.nodes[place].toward())];
        likeness.add(block.part(place), nodes[place], inputs[place], toward);
    }
    let has_moved = nodes[block.unknowns..] != inputs[block.unknowns..];
    let shift = match has_moved {
        true => likeness.motion(block.cx.dimensions, false, SLENDER).0,
        false => Motion::none(),
    };
    for (place, node) in nodes.iter_mut().enumerate() {
        *node = shift.apply(block.part(place), *node);
    }
    shift
}

pub(in crate::solver::numeric) fn structure<'a, S: Scalar>(
    job: &StepJob<'a, S>,
    sources: &[StepSource],
    given: &'a dyn Fn(TermId) -> f64,
) -> (Block<'a>, Vec<ClusterId>) {
    let cx = job.cx;
    let (mut nodes, mut inputs, mut clusters, mut tied) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for &source in sources {
        match source {
            StepSource::Unknown(node) => nodes.push(node),
            StepSource::Atom(id) => inputs.extend_from_slice(&cx.atoms[id].nodes),
            StepSource::Pose(cluster) => clusters.push(cluster),
            StepSource::Tie(node) => tied.push((clusters.len() - 1, node)),
            _ => {}
        }
    }
    let toward = |node: NodeId| if cx.part(node).is_directed() { node.toward() } else { node };
    inputs.extend(tied.iter().flat_map(|&(_, node)| [node, toward(node)]));
    inputs.extend(nodes.iter().map(|&node| toward(node)));
    inputs.sort_unstable();
    inputs.dedup();
    inputs.retain(|node| nodes.binary_search(node).is_err());
    let mut block = Block {
        cx,
        given,
        unknowns: nodes.len(),
        nodes: [nodes, inputs].concat(),
        scalable: clusters
            .iter()
            .map(|&cluster| job.frames.clusters[cluster].is_scalable())
            .collect(),
        equations: Vec::new(),
        ties: Vec::new(),
        pins: Vec::new(),
        starts: Vec::new(),
        columns: 0,
        size: 1.0,
        reach: 1.0,
        work: Default::default(),
    };
    let equation = |id| Equation {
        id,
        places: cx.atoms[id].nodes.iter().map(|&n| block.place_of(n)).collect(),
        is_parallel: is_parallel(job, id),
        contact: None,
    };
    let tie = |&(pose, node)| Tie {
        pose,
        node: block.place_of(node),
        toward: block.place_of(toward(node)),
    };
    (block.equations, block.ties) = (
        sources.iter().flat_map(|it| it.atoms()).map(equation).collect(),
        tied.iter().map(tie).collect(),
    );
    block.find_contacts(|node| {
        job.frames.is_placed_before(node, job.index).then(|| plain(job.values().node(node)))
    });
    block.arrange();
    (block, clusters)
}

/// Whether the atom is a distance between axes that have been placed parallel, or that a short
/// chain of atoms makes so.
fn is_parallel<S: Scalar>(job: &StepJob<S>, id: AtomId) -> bool {
    const MOST_DIRECTIONS: usize = 32;
    let cx = job.cx;
    let Law::Apart { a, b, .. } = cx.atoms[id].law else { return false };
    if cx.part(a) != Part::Axis {
        return false;
    }
    if [a, b].iter().all(|axis| job.frames.is_placed_before(axis.toward(), job.index)) {
        return cx.common_normal(id, &job.values()).is_none();
    }
    let mut reached = vec![a.toward()];
    for index in 0..MOST_DIRECTIONS {
        let Some(&direction) = reached.get(index) else { break };
        let alike = cx.incident[direction].iter().filter_map(|&id| match cx.atoms[id].law {
            Law::Along(u, v, _) => Some(if u == direction { v } else { u }),
            _ => None,
        });
        let alike = sorted(alike.filter(|other| !reached.contains(other)));
        reached.extend(alike);
    }
    reached.contains(&b.toward())
}

/// The pose that lays a cluster on its shifted prototype, and how well that holds it.
fn pose<S: Scalar>(job: &StepJob<S>, cluster: ClusterId, shift: &Motion) -> (Motion, Determinacy) {
    let (frame, values, shadows) =
        (&job.frames.clusters[cluster], job.values().of(cluster), job.shadows().of(cluster));
    let mut likeness = Likeness::default();
    for &node in &frame.members {
        let goal = |node| shift.apply(job.cx.part(node), plain(shadows.node(node)));
        likeness
            .add(job.cx.part(node), plain(values.node(node)), goal(node), || goal(node.toward()));
    }
    likeness.motion(job.cx.dimensions, frame.is_scalable(), LEVEL)
}
