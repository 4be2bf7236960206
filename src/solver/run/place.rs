//! Placing a point, a direction or a carrier's position, and choosing among its roots.
//!
//! A root has a sign for each source with two forms (the side of a carrier, inner or outer
//! tangency), and one for the orientation of its loci. The intended root has the prototype's signs;
//! if there is no such root but just one other with its forms, or just one simple root at all, that
//! one counts, and its report says that it has flipped.

use smallvec::{SmallVec, smallvec};

use super::intersect::*;
use super::loci::{Loci, TangentPoint, Target};
use super::locus::*;
use super::*;
use crate::math::tolerance::{self, LEVEL, PARALLEL};
use crate::solver::event::Degeneracy;
use crate::solver::plan::Gauge;
use crate::solver::system::{Law, Part};
use crate::solver::vector::*;

/// No more sources than this are read in both forms. It takes at most four to place anything.
const MOST_FORKS: usize = 6;

/// What the prototype says of a sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PrototypeSign {
    Toward(bool),
    /// The prototype is on the boundary.
    Level,
    Unknown,
}

impl PrototypeSign {
    pub(super) fn of<S: Scalar>(side: S, scale: f64, target: NodeId) -> Self {
        if !side.value().is_finite() {
            return Self::Unknown;
        }
        side.watch(target.tag(Degeneracy::Prototype));
        if side.value().abs() > LEVEL * scale {
            Self::Toward(side.value() > 0.0)
        } else {
            Self::Level
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Candidate<S: Scalar> {
    /// The target's value and its partner's.
    values: [Vector<S>; 2],
    /// The forks' forms as bits, and which root of those loci it is.
    signs: u32,
    root: usize,
    is_double: bool,
    /// Whether its orientation is the prototype's.
    agrees: PrototypeSign,
    spent: Spent,
    report: StepReport,
}

type Candidates<S> = SmallVec<[Candidate<S>; 2]>;

/// Loci, each with the source that it comes from.
struct Setting<S: Scalar> {
    loci: Loci<S>,
    origins: SmallVec<[Option<usize>; 6]>,
    /// Where the loci that use up sliding are in the list.
    slides: std::ops::Range<usize>,
    pivot: Vector<S>,
}

struct Placing<'a, S: Scalar> {
    job: &'a StepJob<'a, S>,
    target: Target<'a, S>,
    /// The target among the shadows, with its prototype on trial.
    shadow: Target<'a, S>,
    gauge: Gauge,
    /// The source that gives the value outright, if one does.
    outright: Option<usize>,
    forks: SmallVec<[(usize, PrototypeSign); MOST_FORKS]>,
    failure: StepFailure,
    /// A sign was wanted that no prototype gives.
    is_undecided: bool,
    /// A root has gone to infinity, so that no other is alone.
    has_escaped: bool,
    /// Of a circle that is placed with its radius.
    contact: Option<TangentPoint>,
}

impl<S: Scalar> StepJob<'_, S> {
    pub(in crate::solver) fn place(
        &self,
        node: NodeId,
        joint: bool,
        gauge: Gauge,
    ) -> StepOutcome<S> {
        let mut placing = Placing::new(self, node, joint, gauge);
        let is_strict = self.roots == Roots::Intended && self.store.has_prototypes();
        let Some(mut found) = placing.collect([is_strict; 2]) else { return StepOutcome::Open };
        let has_flipped = found.first().is_none_or(|first| placing.has_flipped_corner(first));
        for keep in [[true, false], [false; 2]] {
            if found.is_empty() && is_strict && !placing.has_escaped {
                // Two roots that chance to meet on the wrong side of a carrier are still two.
                let is_lone = |all: &Candidates<S>| {
                    matches!(all[..], [only]
                        if keep[0] || !only.is_double || self.contact(node).is_some())
                };
                found = placing.collect(keep).filter(is_lone).unwrap_or_default();
            }
        }
        found
            .iter_mut()
            .for_each(|candidate| candidate.report.has_flipped = has_flipped && is_strict);
        if found.is_empty() {
            return StepOutcome::Failed(placing.failure);
        }
        let first_only = is_strict && found.len() > 1 && placing.sort_by_nearness(&mut found);
        let roots = found.iter().map(|candidate| placing.root(candidate)).collect();
        StepOutcome::Found(Choice { first_only, ..Choice::of(roots) })
    }

    /// Where a round carrier is to pass through a point of one that it touches. Its two roots are
    /// then always one.
    fn contact(&self, round: NodeId) -> Option<TangentPoint> {
        let cx = self.cx;
        let placed = |node| Some(plain(self.values().node(node))).filter(|&at| is_known(at));
        self.plan.atoms(self.index).find_map(|incidence| {
            let mut points = cx.atoms[incidence].nodes.iter().copied();
            let point = points.find(|&point| cx.carrier_of(incidence, point) == Some(round))?;
            let touches = cx.touches_at([round, point], placed);
            let (tangency, other) = touches.min_by(|a, b| cx.order(a.0, b.0))?;
            Some(TangentPoint { point, other, incidence, tangency })
        })
    }

    /// A line without a prototype of its own has that of the points that it runs through.
    fn prototype(&self, node: NodeId) -> Vector<S> {
        let own = self.store.prototype(node);
        for source in self.sources().iter().rev().filter(|_| !is_known(own)) {
            if let StepSource::Hint { heading, placed } = *source
                && let Law::Heading { line, from, to } = self.cx.atoms[heading].law
                && line == node
                && self.store.has_prototypes()
            {
                let end = |end, is_placed| {
                    if is_placed { self.shadows().node(end) } else { self.store.prototype(end) }
                };
                let course = end(to, placed[1]) - end(from, placed[0]);
                return if reach(course) > 0.0 { self.cx.bearing(course) } else { own };
            }
        }
        own
    }
}

impl<'a, S: Scalar> Placing<'a, S> {
    fn new(job: &'a StepJob<'a, S>, node: NodeId, joint: bool, gauge: Gauge) -> Self {
        let target = Target {
            node,
            joint,
            view: job.values(),
            values: job.values(),
            sources: job.sources(),
        };
        let prototypes = job.outputs().iter().map(|&output| (output, job.prototype(output)));
        let shadow = Target { view: job.shadows().trying(prototypes), ..target };
        let sources = || job.sources().iter().copied().enumerate();
        let gives = |forked: bool| {
            let mut alike = sources().filter(|&(_, source)| target.is_forked(source) == forked);
            alike
                .find(|&(_, source)| target.outright(source, true).is_some())
                .map(|(index, _)| index)
        };
        let outright = gives(false).or_else(|| gives(true));
        let is_fork = |&(index, source): &(usize, StepSource)| {
            outright.is_none_or(|only| only == index) && target.is_forked(source)
        };
        let lean = |source| match job.store.has_prototypes() {
            true => PrototypeSign::of(shadow.side(source), 1.0, node),
            false => PrototypeSign::Unknown,
        };
        let forks: SmallVec<_> =
            sources().filter(is_fork).take(MOST_FORKS).map(|(index, s)| (index, lean(s))).collect();
        let is_undecided = forks.iter().any(|&(_, lean)| lean == PrototypeSign::Unknown);
        let is_circle = joint && job.cx.dimensions == 2 && job.cx.part(node) == Part::Point;
        let contact = is_circle.then(|| job.contact(node)).flatten().filter(|contact| {
            forks
                .iter()
                .any(|&(index, _)| job.sources()[index] == StepSource::Atom(contact.tangency))
        });
        if let Some(TangentPoint { point, other, .. }) = contact {
            let at = |node| target.view.node(node);
            let miss = match job.cx.part(other) {
                Part::Plane => at(other.toward()).dot(&(at(point) - at(other))),
                _ => length(at(point) - at(other)) - at(other.next()).x,
            };
            miss.watch(node.tag(Degeneracy::Dependent));
        }
        let (failure, has_escaped) = (StepFailure::default(), false);
        Self {
            job,
            target,
            shadow,
            gauge,
            outright,
            forks,
            failure,
            is_undecided,
            has_escaped,
            contact,
        }
    }

    /// Whether a triangle in space has its one root where the prototype has the other.
    fn has_flipped_corner(&self, candidate: &Candidate<S>) -> bool {
        let (sources, is_spatial) = (self.job.sources(), self.job.cx.dimensions == 3);
        self.forks.iter().any(|&(index, lean)| {
            let side = || self.on_trial(candidate).side(sources[index]).value();
            is_spatial
                && matches!(sources[index], StepSource::Cone { .. } | StepSource::Arc { .. })
                && lean == PrototypeSign::Toward(false)
                && side() > tolerance::SAME_ROOT
        })
    }

    fn part(&self) -> Part {
        self.job.cx.part(self.target.node)
    }

    fn room(&self) -> Coordinates {
        Coordinates { dimensions: self.job.cx.dimensions, has_fourth: self.target.joint }
    }

    /// The distinct roots, the prototype's first; only those that keep its forms, and its
    /// orientation, if so asked. `None` if there is freedom left.
    fn collect(&mut self, [keeps_forms, keeps_orientation]: [bool; 2]) -> Option<Candidates<S>> {
        let bits = |wanted: fn(PrototypeSign) -> bool| -> u32 {
            (0..).zip(&self.forks).map(|(bit, &(_, lean))| u32::from(wanted(lean)) << bit).sum()
        };
        let preferred = bits(|lean| lean != PrototypeSign::Toward(false));
        let decided = bits(|lean| matches!(lean, PrototypeSign::Toward(_)));
        let mut found = Candidates::new();
        for flips in (0..1 << self.forks.len()).filter(|flips| !keeps_forms || flips & decided == 0)
        {
            let (mut candidates, has_escaped) =
                self.candidates(self.target, preferred ^ flips, true)?;
            self.has_escaped |= has_escaped && keeps_forms;
            candidates.sort_by_key(|candidate| candidate.agrees == PrototypeSign::Toward(false));
            for candidate in candidates {
                self.is_undecided |= candidate.agrees == PrototypeSign::Unknown;
                let is_wanted =
                    !keeps_orientation || candidate.agrees != PrototypeSign::Toward(false);
                if is_wanted
                    && !found.iter().any(|other| self.are_one(other, &candidate))
                    && self.is_valid(&candidate)
                {
                    found.push(candidate);
                }
            }
        }
        Some(found)
    }

    /// The form in which to read a source, or `None` if it only checks the result.
    fn form(&self, index: usize, signs: u32) -> Option<bool> {
        match self.forks.iter().position(|&(fork, _)| fork == index) {
            Some(bit) => Some(signs >> bit & 1 == 1),
            None => (!self.target.is_forked(self.job.sources()[index])).then_some(true),
        }
    }

    /// The roots with these forms, and whether there is none because it has gone to infinity.
    fn candidates(
        &self,
        target: Target<S>,
        signs: u32,
        orient: bool,
    ) -> Option<(Candidates<S>, bool)> {
        let (spent, report, agrees) =
            (Spent::default(), StepReport::default(), PrototypeSign::Toward(true));
        let plain = Candidate {
            values: [Vector::zeros(); 2],
            signs,
            root: 0,
            is_double: false,
            agrees,
            spent,
            report,
        };
        if let Some(index) = self.outright {
            let value = target.outright(self.job.sources()[index], self.form(index, signs)?)?;
            let report = StepReport::using(StepReport::bit(index));
            return Some((smallvec![Candidate { values: [value; 2], report, ..plain }], false));
        } else if self.gauge.stretch {
            let spent = Spent { slide: 0, spin: self.gauge.spin.min(2) };
            return Some((smallvec![Candidate { values: [axis(0); 2], spent, ..plain }], false));
        } else if self.part() == Part::Plane {
            let normal = target.view.node(target.node.toward());
            let moves = |free: &Vector<S>| free.dot(&normal).value().abs() > PARALLEL;
            let spent = Spent { slide: 1, spin: 0 };
            return self
                .slides(target)
                .iter()
                .any(moves)
                .then(|| (smallvec![Candidate { spent, ..plain }], false));
        }
        let setting = self.setting(target, signs);
        let intersection = intersect(self.room(), &setting.loci, target.node)?;
        let used = self.used(&intersection, &setting);
        let report = StepReport { pinched: intersection.pinched as u32, ..StepReport::using(used) };
        let slide =
            intersection.picks.iter().filter(|pick| setting.slides.contains(&pick.locus)).count();
        let is_oriented = orient && intersection.roots.len() == 2 && self.gauge == Gauge::default();
        let wanted =
            if is_oriented { self.drawn_orientation(&intersection, signs) } else { agrees };
        let candidate = |(root, &z): (usize, &Unknown<S>)| {
            let agrees = match wanted {
                // Two roots need not have opposite orientations: one may lie on the part of a locus
                // that its source excludes, such as the other arc of a subtended angle.
                PrototypeSign::Toward(wanted) if is_oriented => {
                    let own = intersection.orientation(self.room(), &setting.loci, z);
                    PrototypeSign::Toward(own.is_none_or(|own| wanted == (own.0.value() > 0.0)))
                }
                other => other,
            };
            let (value, spent) =
                (spatial(z), Spent { slide: slide as u8, spin: self.spin_spent(z)? });
            let is_plane = self.part() == Part::Direction;
            let partner = if is_plane { setting.pivot + value * z.w } else { single(z.w) };
            let (values, is_double) = ([value, partner], intersection.is_double);
            Some(Candidate { values, signs, root, is_double, agrees, spent, report })
        };
        Some((
            intersection.roots.iter().enumerate().filter_map(candidate).collect(),
            intersection.has_escaped,
        ))
    }

    /// The sources that it takes to leave the target no freedom. Where flat loci and differences
    /// give one root, a round locus would have done in place of the last of them.
    fn used(&self, intersection: &LociIntersection<S>, setting: &Setting<S>) -> u64 {
        let is_flat = |pick: &Pick| matches!(setting.loci[pick.locus], Locus::Flat { .. });
        let is_spare =
            |last: &&Pick| last.less.is_some() || self.part() == Part::Direction && is_flat(last);
        let spare = intersection.picks.last().filter(is_spare).map(|pick| pick.locus);
        let picked =
            intersection.picks.iter().flat_map(|pick| pick.less.into_iter().chain([pick.locus]));
        let sources =
            picked.filter(|&locus| Some(locus) != spare).filter_map(|locus| setting.origins[locus]);
        sources.fold(0, |bits, source| bits | StepReport::bit(source))
    }

    /// The orientation that the prototype has, which tells two roots apart.
    fn drawn_orientation(&self, intersection: &LociIntersection<S>, signs: u32) -> PrototypeSign {
        let (node, view) = (self.target.node, &self.shadow.view);
        if !self.job.store.has_prototypes() || !is_known(view.node(node)) {
            return PrototypeSign::Unknown;
        }
        let has_radius = self.target.joint && self.part() != Part::Direction;
        let prototype =
            extend(view.node(node), if has_radius { view.node(node.next()).x } else { S::zero() });
        let shadows = self.setting(self.shadow, signs).loci;
        let wanted = intersection.orientation(self.room(), &shadows, prototype);
        wanted.map_or(PrototypeSign::Level, |(side, scale)| PrototypeSign::of(side, scale, node))
    }

    fn setting(&self, target: Target<S>, signs: u32) -> Setting<S> {
        let (cx, sources, zero) = (self.job.cx, self.job.sources(), Vector::zeros());
        let pivot = sources.iter().find_map(|source| match cx.atoms[source.atoms().next()?].law {
            Law::Offset { plane, other, .. } if plane == target.node.next() => Some(other),
            _ => None,
        });
        let pivot = pivot.map_or(zero, |other| target.view.node(other));
        let (mut loci, mut origins) = (Loci::new(), SmallVec::new());
        for (index, &source) in sources.iter().enumerate() {
            if let Some(positive) = self.form(index, signs) {
                match (source, self.contact) {
                    (StepSource::Atom(id), Some(it)) if id == it.incidence || id == it.tangency => {
                        loci.push(target.contact_locus(it, id, positive));
                    }
                    _ => target.loci(source, positive, pivot, &mut loci),
                }
                origins.resize(loci.len(), Some(index));
            }
        }
        if self.part() == Part::Direction {
            loci.push(Locus::sphere(zero, S::one()));
        } else if self.part() == Part::Axis {
            // Any point of an axis would do. This one is level with what placed it.
            let anchor = loci.first().filter(|_| !self.gauge.slide).map_or(zero, Locus::anchor);
            loci.insert(0, Locus::plane(target.view.node(target.node.toward()), anchor, S::zero()));
            origins.insert(0, None);
        }
        let first = loci.len();
        loci.extend(
            self.slides(target).into_iter().map(|free| Locus::plane(free, zero, S::zero())),
        );
        let slides = first..loci.len();
        let turned = self.spin_axis().map_or(0..0, |kept| kept + 1..cx.dimensions);
        loci.extend(turned.map(|index| Locus::plane(axis(index), zero, S::zero())));
        origins.resize(loci.len(), None);
        Setting { loci, origins, slides, pivot }
    }

    /// The directions in which the frame can still slide.
    fn slides(&self, target: Target<S>) -> SmallVec<[Vector<S>; 3]> {
        if !self.gauge.slide {
            return SmallVec::new();
        }
        let mut span = SmallVec::<[Vector<S>; 3]>::new();
        let mut add = |v: Vector<S>, least: f64| {
            let rest = span.iter().fold(v, |rest, &known| across(rest, known));
            let is_new = plain(rest).norm() > least;
            span.extend(is_new.then(|| unit(rest)));
            usize::from(is_new)
        };
        let mut held = 0;
        for source in self.job.sources() {
            match *source {
                StepSource::Pin(pin) if self.job.cx.part(pin) == Part::Axis => {
                    let normals = complement(target.view.node(pin.toward()));
                    held += add(normals[0], PARALLEL) + add(normals[1], PARALLEL);
                }
                StepSource::Pin(pin) => held += add(target.view.node(pin.toward()), PARALLEL),
                _ => {}
            }
        }
        // Some axis always has half its length outside the span so far.
        (0..self.job.cx.dimensions).for_each(|index| _ = add(axis(index), 0.5));
        span.drain(held..).collect()
    }

    /// The axis toward which the frame is turned to bring the target.
    fn spin_axis(&self) -> Option<usize> {
        (self.gauge.spin > 0).then(|| usize::from(self.gauge.spin < self.job.cx.spins()))
    }

    /// `None` for the root that is the other turned half round. One on the axis spends nothing.
    fn spin_spent(&self, z: Unknown<S>) -> Option<u8> {
        let Some(index) = self.spin_axis() else { return Some(0) };
        let (height, least) = (z[index].value(), LEVEL * reach(spatial(z)));
        (height >= -least).then_some(if height > least { self.gauge.spin.min(2) } else { 0 })
    }

    fn on_trial(&self, candidate: &Candidate<S>) -> Target<'a, S> {
        let values = self.job.outputs().iter().copied().zip(candidate.values);
        Target { view: self.target.view.trying(values), ..self.target }
    }

    fn is_valid(&mut self, candidate: &Candidate<S>) -> bool {
        let (cx, trial) = (self.job.cx, self.on_trial(candidate));
        if !is_known(candidate.values[0]) {
            return false;
        }
        if self.part() == Part::Direction && self.outright.is_none() {
            // Three flat loci can meet anywhere, and a direction is of unit length.
            let surplus = (candidate.report.used.count_ones() as usize) < self.job.sources().len();
            if !agree(
                square(candidate.values[0]),
                S::one(),
                4.0 * PARALLEL,
                surplus.then_some(trial.node),
            ) {
                return false;
            }
        }
        let radius = trial.node.next();
        if trial.joint
            && self.part() != Part::Direction
            && !is_positive(radius, candidate.values[1].x)
        {
            self.failure.collapsed = Some(radius);
            return false;
        }
        self.job.sources().iter().enumerate().all(|(index, source)| {
            let surplus = candidate.report.used & StepReport::bit(index) == 0 || index >= 63;
            match *source {
                StepSource::Atom(id) => cx.holds(id, surplus, &trial.view),
                StepSource::Cone { angle, heading } => {
                    cx.holds(angle, surplus, &trial.sighting(&[heading]))
                }
                StepSource::Arc { angle, headings } => {
                    // At a right angle the arcs on both sides of the chord make one circle.
                    let is_across = |&(fork, _): &(usize, PrototypeSign)| {
                        let form = self.form(index, candidate.signs) == Some(true);
                        let side = || trial.side(*source).value() * if form { 1.0 } else { -1.0 };
                        fork == index && cx.dimensions == 2 && side() < -0.5
                    };
                    cx.holds(angle, surplus, &trial.sighting(&headings))
                        && !self.forks.iter().any(is_across)
                }
                StepSource::Ratio { formula, links } => {
                    cx.holds(formula, surplus, &trial.tethered(links))
                }
                StepSource::Gap { cluster, a, b } => {
                    let span = |view: FrameView<S>| length(view.node(b) - view.node(a));
                    let (here, there) = (span(trial.view), span(trial.view.of(cluster)));
                    let slack = tolerance::slack(there.value(), reach(candidate.values[0]));
                    agree(here, there, slack, surplus.then_some(b))
                }
                StepSource::Bearing { cluster, other } => {
                    let cos = |view: FrameView<S>| view.node(other).dot(&view.node(trial.node));
                    let (here, there) = (cos(trial.view), cos(trial.view.of(cluster)));
                    agree(here, there, PARALLEL, surplus.then_some(other))
                }
                _ => true,
            }
        })
    }

    fn are_one(&self, a: &Candidate<S>, b: &Candidate<S>) -> bool {
        let node = self.target.node;
        let [a, b] = [a, b].map(|candidate| candidate.values.map(plain));
        let is_near = |gap: f64, at: Vector| gap.abs() <= tolerance::slack(0.0, reach(at));
        let is_same = match self.part() {
            Part::Direction => {
                let is_opposite = is_near((a[0] + b[0]).norm(), a[0]);
                is_near((a[0] - b[0]).norm(), a[0])
                    || is_opposite && !self.job.cx.nodes[node].oriented
            }
            Part::Plane => {
                is_near(plain(self.target.view.node(node.toward())).dot(&(a[0] - b[0])), a[0])
            }
            _ => is_near((a[0] - b[0]).norm(), a[0]),
        };
        is_same && (!self.target.joint || is_near((a[1] - b[1]).norm(), a[1]))
    }

    /// Orders roots that no sign tells apart by their distance from what prototype there is. Says
    /// whether that settles which is intended.
    fn sort_by_nearness(&self, found: &mut Candidates<S>) -> bool {
        let outputs = self.job.outputs();
        let prototypes = || outputs.iter().map(|&node| self.shadow.view.node(node)).enumerate();
        let is_world = self.job.cluster() == ClusterId::WORLD && self.job.has_shadows();
        if !is_world || !prototypes().any(|(_, prototype)| is_known(prototype)) {
            return !self.is_undecided;
        }
        let distance = |candidate: &Candidate<S>| {
            let known = prototypes().filter(|&(_, prototype)| is_known(prototype));
            known.fold(S::zero(), |sum, (index, prototype)| {
                let gap = candidate.values[index] - prototype;
                let is_plane = index == 1 && self.part() == Part::Direction;
                let off = gap.dot(&candidate.values[0]);
                sum + if is_plane { off * off } else { square(gap) }
            })
        };
        // Roots that are equally near but for rounding keep their order.
        found.sort_by(|a, b| (distance(a).value() as f32).total_cmp(&(distance(b).value() as f32)));
        for other in &found[1..] {
            (distance(other) - distance(&found[0]))
                .watch(self.target.node.tag(Degeneracy::Prototype));
        }
        true
    }

    fn root(&self, candidate: &Candidate<S>) -> Root<S> {
        let (job, is_world) = (self.job, self.job.cluster() == ClusterId::WORLD);
        let mut derived = None;
        let mut placed = SmallVec::new();
        for (index, &node) in job.outputs().iter().enumerate() {
            let value = candidate.values[index];
            let mut shadow = self.shadow.view.node(node);
            if job.store.has_prototypes() && !is_known(shadow) {
                shadow = derived.get_or_insert_with(|| self.derive(candidate))[index];
            }
            let stands_in = !is_known(shadow) && (is_world || job.cx.part(node).is_number());
            placed.push(Placed {
                value,
                shadow: if stands_in { value } else { shadow },
                loose: false,
            });
        }
        Root { placed, spent: candidate.spent, report: candidate.report }
    }

    /// The same root, from the shadows of the step's inputs.
    fn derive(&self, candidate: &Candidate<S>) -> [Vector<S>; 2] {
        let job = self.job;
        if job.cluster() == ClusterId::WORLD && job.store.is_as_drawn(job.cx, job.plan, job.index) {
            return candidate.values;
        }
        let roots = (job.has_shadows() && self.gauge == Gauge::default())
            .then(|| self.candidates(self.shadow, candidate.signs, false))
            .flatten()
            .map_or_else(Candidates::new, |(roots, _)| roots);
        roots.get(candidate.root).or(roots.first()).map_or([missing(); 2], |root| root.values)
    }
}

/// Whether a radius is greater than zero.
pub(super) fn is_positive<S: Scalar>(node: NodeId, radius: S) -> bool {
    if radius.value().is_finite() {
        radius.watch(node.tag(Degeneracy::Collapsed));
    }
    radius.value() > tolerance::slack(0.0, 0.0)
}

/// Whether two clusters agree on a number. Where nothing made them, it is watched for `surplus`.
pub(super) fn agree<S: Scalar>(here: S, there: S, slack: f64, surplus: Option<NodeId>) -> bool {
    if let Some(node) = surplus {
        (here - there).watch(node.tag(Degeneracy::Surplus));
    }
    (here - there).value().abs() <= slack
}
