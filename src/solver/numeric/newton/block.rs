//! A block's unknowns and equations, and their first-order form.
//!
//! Every column is a length: a turn is measured by how far it carries something of the block's
//! size. Every row is scaled to unit length, so its value is a distance from where it holds.

use nalgebra::Rotation3;
use smallvec::{SmallVec, smallvec};

use crate::math::Scalar;
use crate::math::dual::Dual;
use crate::math::random::Random;
use crate::math::sparse::{Row, elimination_order};
use crate::math::tolerance;
use crate::solver::TermId;
use crate::solver::run::Motion;
use crate::solver::system::*;
use crate::solver::vector::*;

/// Where everything in a block is.
#[derive(Clone, Debug)]
pub(in crate::solver::numeric) struct State {
    /// The unknowns, then the inputs.
    pub(in crate::solver::numeric) nodes: Vec<Vector>,
    pub(in crate::solver::numeric) poses: Vec<Motion>,
    /// Each tie's node, in its cluster's frame.
    pub(in crate::solver::numeric) held: Vec<Vector>,
}

/// A node must be where a cluster's pose puts it.
#[derive(Clone, Copy, Debug)]
pub(in crate::solver::numeric) struct Tie {
    pub(in crate::solver::numeric) pose: usize,
    pub(in crate::solver::numeric) node: usize,
    /// The direction of an axis or plane; otherwise the node again.
    pub(in crate::solver::numeric) toward: usize,
}

/// Keeps a point in a plane.
#[derive(Clone, Copy, Debug)]
pub(in crate::solver::numeric) struct Pin {
    pub(in crate::solver::numeric) place: usize,
    pub(in crate::solver::numeric) through: Vector,
    pub(in crate::solver::numeric) normal: Vector,
    /// Where it stops a turn, the half of the plane that the point keeps to.
    pub(in crate::solver::numeric) side: Option<Vector>,
}

impl Pin {
    pub(in crate::solver::numeric) fn residual(&self, state: &State) -> f64 {
        self.normal.dot(&(state.nodes[self.place] - self.through))
    }

    /// How far the point is into its half, as a share of `size`. At zero, the turn does not move
    /// it.
    pub(in crate::solver::numeric) fn lever(&self, state: &State, size: f64) -> f64 {
        self.side.map_or(1.0, |side| side.dot(&(state.nodes[self.place] - self.through)) / size)
    }
}

/// An atom, with where each of its nodes is in a state.
#[derive(Clone, Debug)]
pub(in crate::solver::numeric) struct Equation {
    pub(in crate::solver::numeric) id: AtomId,
    /// Those that only its contact reads come last.
    pub(in crate::solver::numeric) places: SmallVec<[usize; 4]>,
    /// It is on two axes that will be parallel, whatever the prototype has.
    pub(in crate::solver::numeric) is_parallel: bool,
    /// What is solved in its place.
    pub(in crate::solver::numeric) contact: Option<TangentContact>,
}

/// The smooth form of every equation, and the direction that each tie is measured across.
pub(in crate::solver::numeric) struct Modes {
    equations: Vec<Mode>,
    ties: Vec<Vector>,
}

pub(in crate::solver::numeric) struct Block<'a> {
    pub(in crate::solver::numeric) cx: SystemView<'a>,
    pub(in crate::solver::numeric) given: &'a dyn Fn(TermId) -> f64,
    pub(in crate::solver::numeric) nodes: Vec<NodeId>,
    pub(in crate::solver::numeric) unknowns: usize,
    /// Whether each pose has a scale.
    pub(in crate::solver::numeric) scalable: Vec<bool>,
    pub(in crate::solver::numeric) equations: Vec<Equation>,
    pub(in crate::solver::numeric) ties: Vec<Tie>,
    pub(in crate::solver::numeric) pins: Vec<Pin>,
    /// The first column of each unknown, then of each pose.
    pub(in crate::solver::numeric) starts: Vec<usize>,
    pub(in crate::solver::numeric) columns: usize,
    pub(in crate::solver::numeric) size: f64,
    pub(in crate::solver::numeric) reach: f64,
    /// How many rows have been worked out.
    pub(in crate::solver::numeric) work: std::cell::Cell<usize>,
}

/// One equation's nodes, of which one may be moving.
pub(in crate::solver::numeric) struct Local<'a> {
    block: &'a Block<'a>,
    equation: &'a Equation,
    state: &'a State,
    moving: Option<(usize, Vector)>,
}

impl Local<'_> {
    #[inline]
    fn place(&self, node: NodeId) -> Option<usize> {
        match self.block.cx.atoms[self.equation.id].nodes.binary_search(&node) {
            Ok(index) => Some(self.equation.places[index]),
            Err(_) => self.equation.contact.and_then(|_| self.block.find(node)),
        }
    }

    #[inline]
    fn residuals<S: Scalar>(&self, mode: &Mode) -> Rows<S>
    where
        Self: NodeValues<S>,
    {
        match self.equation.contact {
            Some(contact) => contact.residuals(self.block.cx, mode.reference, self),
            None => self.block.cx.residuals(self.equation.id, mode, self),
        }
    }
}

impl NodeValues<f64> for Local<'_> {
    #[inline]
    fn node(&self, node: NodeId) -> Vector {
        self.place(node).map_or_else(missing, |place| self.state.nodes[place])
    }

    fn given(&self, term: TermId) -> f64 {
        (self.block.given)(term)
    }
}

impl NodeValues<Dual> for Local<'_> {
    #[inline]
    fn node(&self, node: NodeId) -> Vector<Dual> {
        match (self.place(node), self.moving) {
            (Some(place), Some((moving, velocity))) if place == moving => {
                moving_at(self.state.nodes[place], velocity)
            }
            (place, _) => place.map_or_else(missing, |place| lift(self.state.nodes[place])),
        }
    }

    fn given(&self, term: TermId) -> Dual {
        Dual::constant((self.block.given)(term))
    }
}

fn moving_at(at: Vector, velocity: Vector) -> Vector<Dual> {
    at.zip_map(&velocity, |value, slope| Dual { value, slope })
}

impl Block<'_> {
    pub(in crate::solver::numeric) fn part(&self, place: usize) -> Part {
        self.cx.part(self.nodes[place])
    }

    /// Random of the block's own, so that two blocks are not alike by chance. They do not go by the
    /// number of a hidden node, which an edit elsewhere changes.
    pub(in crate::solver::numeric) fn random(&self, salt: usize) -> Random {
        let home = self.nodes.first().map_or(0, |&node| match self.owner(0) {
            Owner::Element(_) | Owner::Variable(_) => node.0,
            _ => self.cx.elements_of(node).first().map_or(0, |element| element.0),
        });
        Random(u64::from(home) << 32 | salt as u64)
    }

    pub(in crate::solver::numeric) fn owner(&self, place: usize) -> Owner {
        self.cx.nodes[self.nodes[place]].owner
    }

    /// Whether the node is the value of a measured angle.
    pub(in crate::solver::numeric) fn is_angle(&self, place: usize) -> bool {
        matches!(self.owner(place), Owner::Measure(link)
            if matches!(self.cx.atoms[link].law, Law::Angle { .. }))
    }

    pub(in crate::solver::numeric) fn local<'a>(
        &'a self,
        equation: &'a Equation,
        state: &'a State,
    ) -> Local<'a> {
        Local { block: self, equation, state, moving: None }
    }

    /// The columns of an unknown, or of a pose if the index is beyond the unknowns.
    pub(in crate::solver::numeric) fn span(&self, group: usize) -> std::ops::Range<usize> {
        let width = match group.checked_sub(self.unknowns) {
            None => self.cx.freedoms(self.nodes[group]),
            Some(pose) => {
                self.cx.dimensions + usize::from(self.cx.spins()) + usize::from(self.scalable[pose])
            }
        };
        self.starts[group]..self.starts[group] + width
    }

    /// Numbers the columns so that the factorisation stays sparse.
    pub(in crate::solver::numeric) fn arrange(&mut self) {
        let unknown = |places: &[usize]| -> Vec<usize> {
            places.iter().copied().filter(|&place| place < self.unknowns).collect()
        };
        let tied =
            |tie: &Tie| [unknown(&[tie.node, tie.toward]), vec![self.unknowns + tie.pose]].concat();
        let cliques =
            self.equations.iter().map(|e| unknown(&e.places)).chain(self.ties.iter().map(tied));
        let order = elimination_order(self.unknowns + self.scalable.len(), cliques);
        (self.starts, self.columns) = (vec![0; order.len()], 0);
        for group in order {
            self.starts[group] = self.columns;
            self.columns = self.span(group).end;
        }
    }

    /// How an unknown moves with each of its columns.
    fn velocities(&self, place: usize, state: &State) -> SmallVec<[Vector; 3]> {
        let toward = || state.nodes[self.place_of(self.nodes[place].toward())];
        match self.part(place) {
            Part::Point => (0..self.cx.dimensions).map(axis).collect(),
            Part::Direction if self.cx.dimensions == 2 => {
                smallvec![left(state.nodes[place]) / self.size]
            }
            Part::Direction => {
                complement(state.nodes[place]).iter().map(|e| e / self.size).collect()
            }
            Part::Axis => SmallVec::from_slice(&complement(toward())),
            Part::Plane => smallvec![toward()],
            _ if self.is_angle(place) => smallvec![single(1.0 / self.size)],
            _ => smallvec![single(1.0)],
        }
    }

    pub(in crate::solver::numeric) fn find(&self, node: NodeId) -> Option<usize> {
        let (unknowns, inputs) = self.nodes.split_at(self.unknowns);
        let input = |_| inputs.binary_search(&node).map(|index| index + self.unknowns);
        unknowns.binary_search(&node).or_else(input).ok()
    }

    pub(in crate::solver::numeric) fn place_of(&self, node: NodeId) -> usize {
        self.find(node).expect("a block holds every node that it reads")
    }

    /// A pose's shift, turn and growth for a step.
    fn twist(&self, step: &[f64]) -> (Vector, Vector, f64) {
        let (shift, rest) = step.split_at(self.cx.dimensions);
        let (turn, growth) = rest.split_at(usize::from(self.cx.spins()));
        let shift = Vector::from_fn(|i, _| shift.get(i).copied().unwrap_or(0.0));
        let turn = if let [about_z] = *turn {
            Vector::z() * about_z
        } else {
            Vector::from_row_slice(turn)
        };
        (shift, turn / self.size, growth.first().map_or(0.0, |growth| growth / self.size))
    }

    pub(in crate::solver::numeric) fn advanced(&self, state: &State, step: &[f64]) -> State {
        let mut next = state.clone();
        for (place, node) in next.nodes[..self.unknowns].iter_mut().enumerate() {
            let velocities = self.velocities(place, state);
            *node +=
                velocities.iter().zip(&step[self.span(place)]).map(|(v, s)| v * *s).sum::<Vector>();
            if self.part(place) == Part::Direction {
                node.normalize_mut();
            }
        }
        for (index, pose) in next.poses.iter_mut().enumerate() {
            let (shift, turn, growth) = self.twist(&step[self.span(self.unknowns + index)]);
            pose.to += shift;
            pose.rotation = Rotation3::new(turn).matrix() * pose.rotation;
            pose.scale *= growth.exp();
        }
        next
    }

    pub(in crate::solver::numeric) fn image(&self, index: usize, state: &State) -> Vector {
        let tie = self.ties[index];
        state.poses[tie.pose].apply(self.part(tie.node), state.held[index])
    }

    pub(in crate::solver::numeric) fn modes(&self, state: &State) -> Modes {
        let mode = |equation: &Equation| {
            let local = self.local(equation, state);
            let mut mode = self.cx.mode::<f64>(equation.id, equation.is_parallel, &local);
            if let Some(contact) = equation.contact {
                mode.reference = contact.normal(self.cx, &local);
            }
            mode
        };
        let ties = self.ties.iter().map(|tie| state.nodes[tie.toward]).collect();
        Modes { equations: self.equations.iter().map(mode).collect(), ties }
    }

    fn tie_residuals<S: Scalar>(
        &self,
        tie: Tie,
        [node, toward, image]: [Vector<S>; 3],
        reference: Vector,
    ) -> Rows<S> {
        match self.part(tie.node) {
            Part::Direction => {
                let is_oriented = self.cx.nodes[self.nodes[tie.node]].oriented;
                let image = signed(image, is_oriented || node.dot(&image).value() >= 0.0);
                misalignment(self.cx.dimensions, node, image, reference)
            }
            Part::Axis => offsets_across(toward, image - node, reference),
            Part::Plane => smallvec![toward.dot(&(image - node))],
            _ => SmallVec::from_slice(&(image - node).as_slice()[..self.cx.dimensions]),
        }
    }

    /// The residuals of each tie, each equation and then each pin, unscaled.
    pub(in crate::solver::numeric) fn residuals<'a>(
        &'a self,
        state: &'a State,
        modes: &'a Modes,
    ) -> impl Iterator<Item = Rows<f64>> {
        let ties = self.ties.iter().enumerate().map(|(index, &tie)| {
            let vectors =
                [state.nodes[tie.node], state.nodes[tie.toward], self.image(index, state)];
            self.tie_residuals(tie, vectors, modes.ties[index])
        });
        let equations = self.equations.iter().zip(&modes.equations);
        ties.chain(equations.map(|(e, mode)| self.local(e, state).residuals(mode)))
            .chain(self.pins.iter().map(|pin| smallvec![pin.residual(state)]))
    }

    /// How many there are.
    pub(in crate::solver::numeric) fn rows(&self) -> usize {
        let ties = self.ties.iter().map(|tie| self.cx.freedoms(self.nodes[tie.node]));
        let equations = self.equations.iter().map(|it| usize::from(self.cx.atoms[it.id].rows));
        ties.chain(equations).sum::<usize>() + self.pins.len()
    }

    /// How far the state is from where its equations hold, to first order.
    pub(in crate::solver::numeric) fn miss(&self, state: &State) -> f64 {
        let (rows, _) = self.linearise(state, &self.modes(state), &[]);
        rows.iter().map(|row| row.value * row.value).sum::<f64>().sqrt()
    }

    /// The rows for the residuals less `goals`, and the factor that each was scaled by.
    pub(in crate::solver::numeric) fn linearise(
        &self,
        state: &State,
        modes: &Modes,
        goals: &[f64],
    ) -> (Vec<Row>, Vec<f64>) {
        let velocities: Vec<_> =
            (0..self.unknowns).map(|place| self.velocities(place, state)).collect();
        let moves = |place: usize| {
            let columns = velocities.get(place).into_iter().flatten();
            columns
                .enumerate()
                .map(move |(index, &velocity)| (self.starts[place] + index, velocity))
        };
        let mut rows: Vec<Row> = Vec::new();
        for (index, values) in self.residuals(state, modes).enumerate() {
            let first = rows.len();
            rows.extend(values.iter().map(|&value| Row { entries: Vec::new(), value }));
            let mut add = |column: usize, slopes: Rows<Dual>| {
                for (row, Dual { slope, .. }) in rows[first..].iter_mut().zip(slopes) {
                    row.entries.push((column as u32, if slope.is_finite() { slope } else { 0.0 }));
                }
            };
            let Some(index) = index.checked_sub(self.ties.len()) else {
                self.tie_slopes(index, state, modes.ties[index], moves, add);
                continue;
            };
            if let Some(pin) = index.checked_sub(self.equations.len()).map(|pin| self.pins[pin]) {
                for (column, velocity) in moves(pin.place) {
                    add(column, smallvec![Dual { value: 0.0, slope: pin.normal.dot(&velocity) }]);
                }
                continue;
            }
            let (equation, mode) = (&self.equations[index], &modes.equations[index]);
            for &place in equation.places.iter().filter(|_| !values.is_empty()) {
                for (column, velocity) in moves(place) {
                    let local =
                        Local { moving: Some((place, velocity)), ..self.local(equation, state) };
                    add(column, local.residuals(mode));
                }
            }
        }
        self.work.set(self.work.get() + rows.len());
        let goals = goals.iter().copied().chain(std::iter::repeat(0.0));
        let weights = rows.iter_mut().zip(goals).map(|(row, goal)| normalise(row, goal)).collect();
        (rows, weights)
    }

    fn tie_slopes<M: Iterator<Item = (usize, Vector)>>(
        &self,
        index: usize,
        state: &State,
        reference: Vector,
        moves: impl Fn(usize) -> M,
        mut add: impl FnMut(usize, Rows<Dual>),
    ) {
        let (tie, image) = (self.ties[index], self.image(index, state));
        let still = [state.nodes[tie.node], state.nodes[tie.toward], image];
        let mut add = |column, moving: usize, velocity| {
            let mut vectors = still.map(lift);
            vectors[moving] = moving_at(still[moving], velocity);
            add(column, self.tie_residuals(tie, vectors, reference));
        };
        moves(tie.node).for_each(|(column, velocity)| add(column, 0, velocity));
        if tie.toward != tie.node {
            moves(tie.toward).for_each(|(column, velocity)| add(column, 1, velocity));
        }
        let span = self.span(self.unknowns + tie.pose);
        for column in span.clone() {
            let step: SmallVec<[f64; 7]> =
                span.clone().map(|other| f64::from(other == column)).collect();
            let (shift, turn, growth) = self.twist(&step);
            let arm = image - state.poses[tie.pose].to;
            let is_direction = self.part(tie.node) == Part::Direction;
            add(
                column,
                2,
                if is_direction {
                    turn.cross(&image)
                } else {
                    shift + turn.cross(&arm) + arm * growth
                },
            );
        }
    }
}

fn normalise(row: &mut Row, goal: f64) -> f64 {
    row.entries.sort_unstable_by_key(|entry| entry.0);
    let length = row.entries.iter().map(|entry| entry.1 * entry.1).sum::<f64>().sqrt();
    // What is left of a row that says nothing is rounding, which must not be scaled up.
    let weight = if length > tolerance::LEVEL { length.recip() } else { 1.0 };
    row.entries.iter_mut().for_each(|entry| entry.1 *= weight);
    row.value = (row.value - goal) * weight;
    weight
}
