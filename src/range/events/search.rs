//! The events of every two, three and four linked groups.

use rayon::prelude::*;
use smallvec::SmallVec;

use super::proximity::{GroupLink, ProximityGraph};
use super::{Event, EventKind, Events};
use crate::interrupt::{self, Interrupted};
use crate::math::tolerance::Tolerance;
use crate::range::uncertainty::{FREE_CURVES, UNRESOLVED, Uncertainty};
use crate::range::zeros::{ClosedInterval, FunctionValues, Functions, Zero, scan};
use crate::surface::{
    Contact, Location, MovingMeeting, MovingPair, Surface, Triple, TripleCase, in_order,
};

/// Fewer links than this are not worth handing to another thread.
const LINKS_PER_TASK: usize = 16;

/// The stretches in which the groups of a link meet, and how.
type Stretches = SmallVec<[(ClosedInterval, MovingMeeting); 2]>;

/// One locus of two groups, and a third group.
#[derive(Clone, Copy)]
struct TripleChoice {
    groups: [usize; 3],
    meeting: MovingMeeting,
    index: usize,
}

struct EventSearch<'a> {
    graph: &'a ProximityGraph<'a>,
    interval: ClosedInterval,
    events: Events,
}

/// The events within `interval`, over which the graph was built.
pub(super) fn search(
    graph: &ProximityGraph,
    interval: ClosedInterval,
) -> Result<Events, Interrupted> {
    let start = || EventSearch { graph, interval, events: Events::default() };
    let links = || graph.links.par_iter().with_min_len(LINKS_PER_TASK);
    let pair = |link: &GroupLink| {
        let mut search = start();
        (search.pair(link), search.events)
    };
    let (stretches, of_pairs): (Vec<Stretches>, Vec<Events>) = links().map(pair).unzip();
    let beyond = |link: &GroupLink| {
        let mut search = start();
        search.triples(link, &stretches).map(|()| search.events)
    };
    let of_more: Vec<Events> = links().map(beyond).collect::<Result<_, _>>()?;
    let mut events = Events::default();
    of_pairs.into_iter().chain(of_more).for_each(|more| events.absorb(more));
    Ok(events)
}

impl EventSearch<'_> {
    fn carrier(&self, group: usize, at: f64, disturbed: bool) -> Surface {
        let (trajectory, carrier) = (self.graph.scene.trajectory, self.graph.groups[group].carrier);
        if disturbed { trajectory.disturbed(carrier, at) } else { trajectory.surface(carrier, at) }
    }

    fn loose(&self, groups: &[usize], at: f64) -> Tolerance {
        let reaches = groups.iter().map(|&group| self.carrier(group, at, false).reach());
        self.graph.scene.tolerance.loose(reaches.fold(0.0, f64::max))
    }

    /// Faces may be near each other for a mere instant; what holds throughout shows only over more.
    fn round(&self, interval: ClosedInterval) -> ClosedInterval {
        let margin = |end: f64| 0.103 * end.abs().max(self.graph.scene.scale.typical);
        let (lo, hi) = (interval.lo - margin(interval.lo), interval.hi + margin(interval.hi));
        ClosedInterval { lo: lo.max(self.interval.lo), hi: hi.min(self.interval.hi) }
    }

    fn zeros(
        &mut self,
        groups: &[usize],
        interval: ClosedInterval,
        smooth: bool,
        values: &dyn Fn(f64, bool) -> FunctionValues,
    ) -> Vec<Zero> {
        let scene = self.graph.scene;
        let carriers = || groups.iter().map(|&group| self.graph.groups[group].carrier);
        if !carriers().any(|carrier| scene.trajectory.moves(carrier)) {
            return Vec::new();
        }
        let linear = carriers().all(|carrier| scene.trajectory.is_linear(carrier));
        let seams = if linear { &[][..] } else { &scene.trajectory.seams };
        // The distance from a cone or torus has a kink on its axis.
        let smooth = smooth && groups.iter().all(|&group| self.graph.groups[group].is_elementary);
        let zeros =
            scan(&Functions { values, seams, algebraic: linear && smooth }, interval, scene.scale);
        self.events.unsure.extend(zeros.unsure.map(|it| Uncertainty::new(it, UNRESOLVED)));
        zeros.found
    }

    fn note(
        &mut self,
        kind: EventKind,
        groups: &[usize],
        location: Location,
        zero: Zero,
        tolerance: Tolerance,
    ) -> bool {
        let Some(mut carriers) = self.graph.witness(groups, location, zero, tolerance) else {
            return false;
        };
        match kind {
            EventKind::Contact(Contact::Tip) => carriers.sort_by_key(|&carrier| {
                let tips = self.graph.scene.carrier(carrier, zero.at).tips();
                !matches!(location, Location::Point(at) if tips.iter().any(|tip| (tip - at).norm() <= tolerance.length))
            }),
            EventKind::Contact(_) => {
                carriers.sort_by_key(|&carrier| !self.graph.scene.trajectory.moves(carrier))
            }
            EventKind::Escape => {}
            _ => carriers[self.graph.odd_one_out(groups)..].rotate_left(1),
        }
        self.events.found.push(Event { zero, kind, carriers });
        true
    }

    /// A search that only reads, for the functions whose zeros this one notes.
    fn reader(&self) -> Self {
        Self { graph: self.graph, interval: self.interval, events: Events::default() }
    }

    fn pair(&mut self, link: &GroupLink) -> Stretches {
        let (scene, reader, interval) =
            (self.graph.scene, self.reader(), self.round(link.interval));
        let both = |at: f64, disturbed: bool| {
            link.groups.map(|group| reader.carrier(group, at, disturbed))
        };
        let samples = scene.scale.generic(interval).map(|at| both(at, false));
        let case = MovingPair::classify(&samples, scene.tolerance);
        let zeros = self
            .zeros(&link.groups, interval, true, &|at, disturbed| case.gaps(&both(at, disturbed)));
        for &zero in &zeros {
            let (pair, tolerance) = (both(zero.at, false), self.loose(&link.groups, zero.at));
            case.contacts(&pair, tolerance).into_iter().any(|(contact, location)| {
                self.note(EventKind::Contact(contact), &link.groups, location, zero, tolerance)
            });
        }
        let stretch = |part: ClosedInterval| {
            let here = both(scene.scale.generic(part)[0], false);
            Some((part, case.meeting(&samples, &here, scene.tolerance)?))
        };
        interval.split_at(&zeros, scene.scale).into_iter().filter_map(stretch).collect()
    }

    /// The events of the link's two groups with each later one, and with each two later ones.
    fn triples(&mut self, link: &GroupLink, stretches: &[Stretches]) -> Result<(), Interrupted> {
        let (graph, [a, b]) = (self.graph, link.groups);
        let Some(ab) = graph.link(a, b).filter(|&ab| !stretches[ab].is_empty()) else {
            return Ok(());
        };
        let meets = |link: usize, interval: ClosedInterval| {
            interval
                .intersection(graph.links[link].interval)
                .filter(|_| !stretches[link].is_empty())
        };
        let common = graph.groups[b].later.iter().filter_map(|&(c, bc)| {
            let ac = graph.link(a, c)?;
            Some((c, ac, bc, meets(ac, meets(bc, link.interval)?)?))
        });
        let common: Vec<_> = common.collect();
        for (place, &(c, ac, bc, interval)) in common.iter().enumerate() {
            interrupt::check()?;
            let fourths = common[place + 1..].iter().filter_map(|&(d, ad, bd, with)| {
                let cd = graph.link(c, d)?;
                // Three groups along one direction share a point only by sharing a ruling, which
                // is their own event.
                let is_ruled = |link: &usize| {
                    stretches[*link].first().is_some_and(|(_, meeting)| meeting.is_ruled())
                };
                let rulings = [ad, bd, cd].into_iter().filter(is_ruled).count();
                Some((d, meets(cd, interval.intersection(with)?)?)).filter(|_| rulings < 2)
            });
            let fourths: Vec<(usize, ClosedInterval)> = fourths.collect();
            let moves = |&group: &usize| graph.scene.trajectory.moves(graph.groups[group].carrier);
            if ![a, b, c].iter().chain(fourths.iter().map(|fourth| &fourth.0)).any(moves) {
                continue;
            }
            let (near, interval) = (interval, self.round(interval));
            let within = |link: usize| {
                stretches[link].iter().filter_map(move |&(part, meeting)| {
                    Some((part.intersection(interval)?, meeting))
                })
            };
            let ways = [(ab, [a, b, c]), (ac, [a, c, b]), (bc, [b, c, a])];
            // A curve has its corners in closed form only on an elementary surface.
            let effort = |&(link, [.., third]): &(usize, [usize; 3])| {
                let meeting = within(link).map(|stretch| stretch.1).max()?;
                Some((meeting.count().is_none(), !graph.groups[third].is_elementary, meeting))
            };
            let simplest = ways.into_iter().min_by_key(effort);
            let Some((link, groups)) = simplest else { continue };
            for (part, meeting) in within(link)
                .filter(|(part, _)| part.width() > graph.scene.scale.resolution(part.lo))
            {
                let Some(count) = meeting.count() else {
                    let part = part.intersection(near);
                    self.events.unsure.extend(part.map(|it| Uncertainty::new(it, FREE_CURVES)));
                    continue;
                };
                (0..count).for_each(|index| {
                    self.choice(TripleChoice { groups, meeting, index }, part, &fourths)
                });
            }
        }
        Ok(())
    }

    fn triple(&self, choice: TripleChoice, at: f64, disturbed: bool) -> Triple {
        let [a, b, c] = choice.groups;
        let carrier = |group| self.carrier(group, at, disturbed);
        choice.meeting.triple(&[carrier(a), carrier(b), carrier(c)], choice.index)
    }

    fn choice(
        &mut self,
        choice: TripleChoice,
        interval: ClosedInterval,
        fourths: &[(usize, ClosedInterval)],
    ) {
        let (scene, reader, groups) = (self.graph.scene, self.reader(), choice.groups);
        let samples = scene.scale.generic(interval).map(|at| reader.triple(choice, at, false));
        let case = TripleCase::classify(&samples, scene.tolerance);
        let gaps = |at: f64, disturbed: bool| case.gaps(&reader.triple(choice, at, disturbed));
        let zeros = self.zeros(&groups, interval, case.is_algebraic(), &gaps);
        for &zero in &zeros {
            let tolerance = self.loose(&groups, zero.at);
            for location in case.locations(&reader.triple(choice, zero.at, false), tolerance) {
                let kind = match location {
                    Location::Point(_) => EventKind::Touch,
                    Location::Line(..) | Location::Spread => EventKind::Lie,
                    Location::Infinity => EventKind::Escape,
                };
                if self.note(kind, &groups, location, zero, tolerance) {
                    break;
                }
            }
        }
        if case == TripleCase::Level || fourths.is_empty() {
            return;
        }
        for part in interval.split_at(&zeros, scene.scale) {
            if case.has_corners(&reader.triple(choice, scene.scale.generic(part)[0], false)) {
                for &(fourth, near) in fourths {
                    let interval = near.intersection(part).and(self.round(near).intersection(part));
                    interval
                        .into_iter()
                        .for_each(|interval| self.corner(choice, case, fourth, interval));
                }
            }
        }
    }

    /// The values at which a corner of the triple crosses a fourth group.
    fn corner(
        &mut self,
        choice: TripleChoice,
        case: TripleCase,
        fourth: usize,
        interval: ClosedInterval,
    ) {
        let (scene, reader, [a, b, c]) = (self.graph.scene, self.reader(), choice.groups);
        let corners =
            |at: f64, disturbed: bool| case.corners(&reader.triple(choice, at, disturbed));
        let touching = |at: f64, tolerance: Tolerance| {
            let carrier = reader.carrier(fourth, at, false);
            let points = corners(at, false).into_iter().map(|corner| corner.0);
            points.filter(move |&point| carrier.distance(point).abs() <= tolerance.length)
        };
        let unordered = !case.is_algebraic();
        let lasting = unordered
            .then(|| scene.scale.generic(interval).map(|at| touching(at, scene.tolerance).count()));
        let groups = [a, b, c, fourth];
        let zeros = self.zeros(&groups, interval, !unordered, &|at, disturbed| {
            let carrier = reader.carrier(fourth, at, disturbed);
            let levels = corners(at, disturbed)
                .into_iter()
                .map(|(point, weight)| carrier.level(point, weight))
                .collect();
            match lasting.into_iter().flatten().min() {
                Some(lasting) => in_order(levels, lasting),
                None => levels,
            }
        });
        for zero in zeros {
            let tolerance = self.loose(&groups, zero.at);
            touching(zero.at, tolerance).any(|point| {
                self.note(EventKind::Corner, &groups, Location::Point(point), zero, tolerance)
            });
        }
    }
}
