//! Finding the loci of a node in the current cluster, and proposing to place it.

use smallvec::SmallVec;

use super::cursor::Phase;
use super::planner::CROWD;
use super::queue::Urgency;
use super::*;
use crate::solver::system::{Amount, AngleForm, Law, Part, Sense, SystemView};

/// How many pairs of points are offered to a line, in case the first coincide.
const MOST_SPANS: usize = 3;

impl SystemView<'_> {
    /// How many equations the atom gives for the target, if the rest of its nodes are known.
    /// It is zero where there is no closed form, so that the atom can only check the result.
    #[inline]
    pub(in crate::solver) fn locus_rows(self, id: AtomId, target: NodeId) -> usize {
        let atom = &self.atoms[id];
        let whole = || self.freedoms(target);
        match (atom.law, self.part(target)) {
            _ if atom.tangled => 0,
            (Law::Apart { .. }, Part::Direction) => 0,
            (Law::Coordinate { .. }, Part::Direction | Part::Axis | Part::Plane) => 0,
            (Law::Offset { plane, .. }, Part::Direction) => usize::from(plane == target.next()),
            (Law::Heading { .. }, Part::Direction) => whole(),
            (Law::Fix(..) | Law::Meet(..) | Law::Mirror { .. }, Part::Direction) => 0,
            (Law::Meet(_, b), Part::Point) if self.part(b) == Part::Axis => 2,
            (Law::Mirror { a, mirror, .. }, _) if mirror == target => {
                if self.part(a) == Part::Point { whole() } else { 0 }
            }
            (Law::MirrorToward { mirror, .. }, _) if mirror == target => 0,
            _ => usize::from(atom.rows),
        }
    }

    /// The point that the atom puts on the axis at `position`.
    pub(in crate::solver) fn point_on(self, id: AtomId, position: NodeId) -> Option<NodeId> {
        match self.atoms[id].law {
            Law::Meet(point, axis) if axis == position && self.part(point) == Part::Point => {
                Some(point)
            }
            _ => None,
        }
    }
}

impl Planner {
    /// Proposes to place the node, if its loci may be enough and no better step can be waited for.
    #[inline]
    pub(super) fn locate(&mut self, cx: SystemView, target: NodeId, urgency: Urgency) -> bool {
        let part = cx.part(target);
        if part.is_directed() && !self.holds(&cx, target.toward()) || self.is_blank(cx, target) {
            return false;
        }
        let (rows, needed) = (self.gather(cx, target, None), cx.freedoms(target));
        let is_ready = rows >= needed;
        let is_clear = is_ready && (part != Part::Direction || self.has_one_direction(cx, target));
        if (is_clear || is_ready && urgency == Urgency::Later)
            && self.place(cx, target, false, Gauge::default())
        {
            return true;
        }
        if urgency != Urgency::Later {
            let is_bare_point = part == Part::Point
                && self.cursor.phase < Phase::Pinch
                && !cx.has_indirect_loci()
                && cx.partner(target).is_none();
            if !is_bare_point && !part.is_number() {
                self.queue.push(target, Urgency::Later);
            }
            return false;
        }
        self.locate_with_effort(cx, target, rows)
    }

    /// The steps that are tried only when nothing simpler is left.
    fn locate_with_effort(&mut self, cx: SystemView, target: NodeId, rows: usize) -> bool {
        let (part, needed, none) = (cx.part(target), cx.freedoms(target), Gauge::default());
        // A locus may shrink to one point: a cone that does not open, or spheres that touch.
        let may_pinch = self.found.iter().any(|source| match *source {
            StepSource::Atom(id) => match cx.atoms[id].law {
                Law::Angle { .. } => true,
                Law::Apart { .. } => self.cursor.phase >= Phase::Pinch && part != Part::Direction,
                _ => false,
            },
            _ => false,
        });
        let more = if part == Part::Point { self.gather_indirect_loci(cx, target) } else { 0 };
        if (may_pinch || more > 0 && rows + more >= needed) && self.place(cx, target, false, none) {
            return true;
        }
        let partner = cx.partner(target).filter(|&partner| !self.holds(&cx, partner));
        if partner.is_some()
            && self.gather(cx, target, partner) > needed
            && self.place(cx, target, true, none)
        {
            return true;
        }
        if part == Part::Direction && self.unsettled[target] > 0 {
            for &id in &cx.incident[target] {
                if let Law::Heading { from, to, .. } = cx.atoms[id].law {
                    let open = [from, to].into_iter().filter(|&end| !self.holds(&cx, end));
                    if let [end] = open.collect::<SmallVec<[_; 2]>>()[..] {
                        self.wake(&cx, end);
                    }
                }
            }
        }
        false
    }

    /// A cluster with no members says nothing of a point, which saves searching a hub's atoms.
    #[inline(always)]
    fn is_blank(&self, cx: SystemView, target: NodeId) -> bool {
        cx.incident[target].len() > CROWD
            && cx.part(target) == Part::Point
            && self.frames.clusters[self.cursor.cluster].members.is_empty()
    }

    /// Finds the target's sources, and says how many equations they give.
    #[inline]
    pub(super) fn gather(
        &mut self,
        cx: SystemView,
        target: NodeId,
        partner: Option<NodeId>,
    ) -> usize {
        self.found.clear();
        if self.is_blank(cx, target) {
            return 0;
        }
        let reach = self.frames.clusters[self.cursor.cluster].reach;
        let mut rows = 0;
        for &id in &cx.incident[target] {
            let atom = &cx.atoms[id];
            let is_known = |&n: &NodeId| n == target || Some(n) == partner || self.holds(&cx, n);
            if self.is_usable(cx, id)
                && atom.reach <= reach
                && atom.nodes.iter().all(is_known)
                && !matches!(atom.law, Law::Check(_))
            {
                rows += cx.locus_rows(id, target);
                self.found.push(StepSource::Atom(id));
            }
        }
        match cx.part(target) {
            Part::Direction => rows + self.gather_spans(cx, target) + self.borrow(cx, target),
            Part::Point => rows + self.borrow(cx, target),
            _ => rows,
        }
    }

    /// Whether one source gives the direction, up to a sense that nothing reads, or three give
    /// linear equations.
    fn has_one_direction(&self, cx: SystemView, target: NodeId) -> bool {
        let is_oriented = cx.nodes[target].oriented;
        self.found.len() > 2 && cx.dimensions == 3
            || self.found.iter().any(|source| match *source {
                StepSource::Atom(id) => match cx.atoms[id].law {
                    Law::Along(_, _, Sense::Either) => !is_oriented,
                    Law::Angle { form, .. } => form == AngleForm::Turn,
                    law => matches!(law, Law::Aim(..) | Law::Along(..) | Law::Heading { .. }),
                },
                StepSource::Bearing { .. } => cx.dimensions == 2,
                _ => matches!(source, StepSource::Carried { .. }) || !is_oriented,
            })
    }

    /// An axis through two known points, or a plane that mirrors one in the other.
    fn gather_spans(&mut self, cx: SystemView, target: NodeId) -> usize {
        let (position, before) = (target.next(), self.found.len());
        let reach = self.frames.clusters[self.cursor.cluster].reach;
        let mut through = SmallVec::<[AtomId; 4]>::new();
        for &id in &cx.incident[position] {
            if self.settled[id] || cx.atoms[id].reach > reach {
                continue;
            }
            if cx.point_on(id, position).is_some_and(|point| self.holds(&cx, point)) {
                through.push(id);
            } else if let Law::Mirror { a, b, mirror } = cx.atoms[id].law
                && (mirror, cx.part(mirror), cx.part(a)) == (position, Part::Plane, Part::Point)
                && self.holds(&cx, a)
                && self.holds(&cx, b)
            {
                self.found.push(StepSource::Span(id, id));
            }
        }
        self.found[before..].sort_unstable_by(|a, b| by_atom(cx, a, b));
        through.sort_unstable_by(|&a, &b| cx.order(a, b));
        let others = through.iter().skip(1).take(MOST_SPANS);
        self.found.extend(others.map(|&other| StepSource::Span(through[0], other)));
        if self.found.len() > before { cx.freedoms(target) } else { 0 }
    }

    /// Proposes to place the target from the sources that have been found.
    #[inline]
    pub(super) fn place(
        &mut self,
        cx: SystemView,
        target: NodeId,
        joint: bool,
        gauge: Gauge,
    ) -> bool {
        let cluster = self.cursor.cluster;
        let atoms = self.found.iter().take_while(|s| matches!(s, StepSource::Atom(_))).count();
        self.found[..atoms].sort_unstable_by(|a, b| by_atom(cx, a, b));
        let is_bar = |source: &StepSource| {
            matches!(*source, StepSource::Atom(id) if matches!(cx.atoms[id].law,
                Law::Apart { b, amount: Amount::Term(_), .. }
                    if cx.part(b) == Part::Point && !cx.atoms[id].tangled))
        };
        let is_apex = self.found.len() == cx.dimensions
            && !joint
            && gauge == Gauge::default()
            && self.found.iter().all(is_bar);
        if cx.part(target) == Part::Direction {
            self.hint(cx, target);
        }
        if gauge.slide {
            self.found
                .extend(self.frames.clusters[cluster].pins.iter().map(|&n| StepSource::Pin(n)));
        }
        let action =
            if is_apex { Action::Apex(target) } else { Action::Place { target, joint, gauge } };
        if !self.begin(cx, action, cluster) {
            return false;
        }
        self.plan.outputs.push(target);
        self.plan.outputs.extend(joint.then(|| target.next()));
        if cx.part(target).is_directed() {
            self.read(&cx, cluster, &[target.toward()]);
        }
        for index in 0..self.found.len() {
            self.read_source(cx, self.found[index], target);
        }
        true
    }

    fn hint(&mut self, cx: SystemView, target: NodeId) {
        let is_heading = |&&id: &&AtomId| matches!(cx.atoms[id].law, Law::Heading { .. });
        let heading =
            cx.incident[target].iter().filter(is_heading).min_by(|a, b| cx.order(**a, **b));
        if let Some(&heading) = heading
            && let Law::Heading { from, to, .. } = cx.atoms[heading].law
        {
            let placed = [from, to].map(|end| self.holds(&cx, end));
            self.found.push(StepSource::Hint { heading, placed });
        }
    }

    #[inline]
    fn read_source(&mut self, cx: SystemView, source: StepSource, target: NodeId) {
        let here = self.cursor.cluster;
        let mut both = |there, nodes: &[NodeId]| {
            self.read(&cx, here, nodes);
            self.read(&cx, there, nodes);
        };
        match source {
            StepSource::Gap { cluster, a, b } => both(cluster, &[a, b]),
            StepSource::Bearing { cluster, other } => both(cluster, &[target, other]),
            StepSource::Carried { cluster, first, second } => {
                both(cluster, &[target, first, second])
            }
            StepSource::Atom(a) | StepSource::Hint { heading: a, .. } => self.read_atoms(cx, &[a]),
            StepSource::Span(a, b) | StepSource::Cone { angle: a, heading: b } => {
                self.read_atoms(cx, &[a, b]);
            }
            StepSource::Arc { angle: a, headings: [b, c] }
            | StepSource::Ratio { formula: a, links: [b, c] } => self.read_atoms(cx, &[a, b, c]),
            StepSource::Pin(pin) if cx.part(pin).is_directed() => {
                self.read(&cx, here, &[pin.toward()])
            }
            _ => {}
        }
    }

    #[inline]
    pub(super) fn read_atoms(&mut self, cx: SystemView, atoms: &[AtomId]) {
        for &atom in atoms {
            self.read(&cx, self.cursor.cluster, &cx.atoms[atom].nodes);
        }
    }
}

#[inline]
pub(super) fn by_atom(cx: SystemView, a: &StepSource, b: &StepSource) -> std::cmp::Ordering {
    match (a.atoms().next(), b.atoms().next()) {
        (Some(a), Some(b)) => cx.order(a, b),
        _ => std::cmp::Ordering::Equal,
    }
}
