//! The proximity graph: the carriers near whatever moves, and which of them may have faces that
//! meet.
//!
//! Carriers that coincide throughout are one group. The carriers of an event all pass through one
//! point of their faces, so their groups are linked two by two at that value.

use rustc_hash::FxHashMap;

use super::broad_phase::{BodyPair, overlaps};
use super::moving_box::MovingBox;
use super::moving_scene::MovingScene;
use crate::cells::CarrierId;
use crate::math::tolerance::Tolerance;
use crate::math::vector::Vector;
use crate::range::zeros::{ClosedInterval, Zero};
use crate::surface::{Location, Surface};

/// Carriers that coincide throughout.
#[derive(Debug)]
pub(super) struct CarrierGroup {
    /// The one that stands for them all; one that stands still, if any does.
    pub(super) carrier: CarrierId,
    pub(super) is_elementary: bool,
    /// Each body that has one of them, with that one.
    faces: Vec<(usize, CarrierId)>,
    /// The later groups that it is linked to, in rising order, with the links.
    pub(super) later: Vec<(usize, usize)>,
}

#[derive(Debug)]
pub(super) struct GroupLink {
    pub(super) groups: [usize; 2],
    /// Round all the `contacts`.
    pub(super) interval: ClosedInterval,
    /// When the boxes round a face of each overlap, and those faces' carriers.
    contacts: Vec<(ClosedInterval, [CarrierId; 2])>,
    /// Carriers of one body, if it has both groups.
    siblings: Option<[CarrierId; 2]>,
}

/// Groups are in the order of their ranks, those that stand still first.
#[derive(Debug)]
pub(super) struct ProximityGraph<'a> {
    pub(super) scene: &'a MovingScene<'a>,
    pub(super) groups: Vec<CarrierGroup>,
    pub(super) links: Vec<GroupLink>,
}

impl<'a> ProximityGraph<'a> {
    /// The graph over `interval`, which the `pairs` lie in.
    pub(super) fn new(
        scene: &'a MovingScene,
        slabs: &[ClosedInterval],
        pairs: &[BodyPair],
        interval: ClosedInterval,
    ) -> Self {
        let moving = (0..scene.bodies.len()).filter(|&body| scene.bodies[body].moves);
        let mut near: Vec<usize> =
            pairs.iter().flat_map(|e| e.bodies).chain(moving.clone()).collect();
        near.sort_unstable();
        near.dedup();
        let (groups, group_of) = group_carriers(scene, &near);
        let graph = Self { scene, groups, links: Vec::new() };
        let mut linker = Linker {
            graph,
            slabs,
            group_of,
            known: FxHashMap::default(),
            faces: FxHashMap::default(),
        };
        for pair in pairs {
            linker.link(pair.bodies, pair.slab, pair.interval);
        }
        for (slab, over) in
            slabs.iter().enumerate().filter_map(|(i, slab)| Some((i, slab.intersection(interval)?)))
        {
            moving.clone().for_each(|body| linker.link([body; 2], slab, over));
        }
        near.retain(|&body| !scene.bodies[body].moves);
        near.iter().for_each(|&body| linker.link([body; 2], 0, interval));
        let hulls: Vec<MovingBox> = near.iter().map(|&body| scene.bodies[body].hull).collect();
        overlaps(
            &hulls,
            scene.gap(),
            interval,
            |_, _| true,
            |two, _| linker.link(two.map(|i| near[i]), 0, interval),
        );
        let mut graph = linker.graph;
        graph.groups.iter_mut().for_each(|group| group.later.sort_unstable());
        graph
    }

    /// The link from a group to a later one.
    pub(super) fn link(&self, first: usize, second: usize) -> Option<usize> {
        let later = &self.groups[first].later;
        later.binary_search_by_key(&second, |link| link.0).ok().map(|place| later[place].1)
    }

    /// If every one of the `groups` may have a face at `location`: a carrier of each that does.
    pub(super) fn witness(
        &self,
        groups: &[usize],
        location: Location,
        zero: Zero,
        tolerance: Tolerance,
    ) -> Option<Vec<CarrierId>> {
        let scene = self.scene;
        let faces = |group: usize| {
            self.groups[group].faces.iter().map(|&(body, on)| (&scene.bodies[body], on))
        };
        match location {
            Location::Point(point) => {
                let holder = |&group: &usize| {
                    faces(group).find(|face| scene.holds(*face, point, zero.at, tolerance.length))
                };
                groups.iter().map(|group| Some(holder(group)?.1)).collect()
            }
            Location::Line(from, along) => {
                let carriers = self.witness(groups, Location::Spread, zero, tolerance)?;
                let stretch = |group: usize| {
                    faces(group)
                        .filter_map(|face| scene.clip(face, from, along, zero.at, tolerance))
                        .reduce(ClosedInterval::hull)
                };
                groups
                    .iter()
                    .try_fold(ClosedInterval::ALL, |shared, &group| {
                        shared.intersection(stretch(group)?)
                    })
                    .map(|_| carriers)
            }
            Location::Spread => self.linked(groups, |link| {
                let now = |contact: &&(ClosedInterval, _)| {
                    contact.0.widened(zero.error).contains(zero.at)
                };
                link.contacts.iter().find(now).map(|contact| contact.1)
            }),
            Location::Infinity => self.linked(groups, |link| link.siblings),
        }
    }

    /// Of groups through one point, the place of the one that meets an edge or corner of the
    /// others: those are of one body if any are, or else stand still.
    pub(super) fn odd_one_out(&self, groups: &[usize]) -> usize {
        let has = |group: usize, body: usize| {
            self.groups[group].faces.binary_search_by_key(&body, |face| face.0).is_ok()
        };
        let rank = |&place: &usize| {
            let others = || groups.iter().filter(|&&group| group != groups[place]);
            let fewest = others().map(|&group| &self.groups[group].faces).min_by_key(|it| it.len());
            let mut bodies = fewest.into_iter().flatten().map(|face| face.0);
            let are_akin = bodies.any(|body| others().all(|&group| has(group, body)));
            (are_akin, self.scene.trajectory.moves(self.groups[groups[place]].carrier))
        };
        (0..groups.len()).max_by_key(rank).unwrap_or(0)
    }

    /// A carrier of each group, if `carriers` gives two for the link between every two groups.
    fn linked(
        &self,
        groups: &[usize],
        carriers: impl Fn(&GroupLink) -> Option<[CarrierId; 2]>,
    ) -> Option<Vec<CarrierId>> {
        let mut chosen = vec![None; groups.len()];
        for (i, j) in (0..groups.len()).flat_map(|j| (0..j).map(move |i| (i, j))) {
            let (i, j) = if groups[i] < groups[j] { (i, j) } else { (j, i) };
            let [first, second] = carriers(&self.links[self.link(groups[i], groups[j])?])?;
            chosen[i].get_or_insert(first);
            chosen[j].get_or_insert(second);
        }
        chosen.into_iter().collect()
    }
}

/// The groups of the `near` bodies, and the group of each of their carriers.
fn group_carriers(
    scene: &MovingScene,
    near: &[usize],
) -> (Vec<CarrierGroup>, FxHashMap<CarrierId, usize>) {
    let samples = scene.scale.generic(scene.trajectory.interval);
    let bodies = near.iter().map(|&body| (body, &scene.bodies[body].carriers));
    let faces =
        bodies.flat_map(|(body, carriers)| carriers.iter().map(move |&carrier| (body, carrier)));
    // Carriers that coincide are equally far from any point, so only neighbours in that order can.
    let landmark = Vector::new(0.371_904, 0.593_217, 0.814_653) * scene.size;
    let keyed = |face: (usize, CarrierId)| {
        let places = samples.map(|at| scene.carrier(face.1, at));
        (places[0].distance(landmark).abs(), places, face)
    };
    let mut faces: Vec<(f64, [Surface; 3], _)> = faces.map(keyed).collect();
    faces.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut found: Vec<(f64, [Surface; 3], CarrierGroup)> = Vec::new();
    for (key, places, face) in faces {
        let close = 8.0 * scene.tolerance.length + scene.tolerance.angle * places[0].origin.norm();
        let mut recent = found.iter_mut().rev().take_while(|group| key - group.0 <= close);
        match recent
            .find(|group| group.1.iter().zip(&places).all(|(a, b)| a.coincides(b, scene.tolerance)))
        {
            Some((_, _, group)) => group.faces.push(face),
            None => found.push((
                key,
                places,
                CarrierGroup {
                    carrier: face.1,
                    is_elementary: places[0].is_elementary(),
                    faces: vec![face],
                    later: Vec::new(),
                },
            )),
        }
    }
    let rank = |carrier: CarrierId| (scene.trajectory.moves(carrier), carrier);
    for (_, _, group) in &mut found {
        group.faces.sort_unstable();
        group.carrier =
            group.faces.iter().map(|face| face.1).min_by_key(|&c| rank(c)).unwrap_or(group.carrier);
    }
    found.sort_by_key(|(_, places, group)| (places[0].rank(), rank(group.carrier)));
    let groups: Vec<CarrierGroup> = found.into_iter().map(|entry| entry.2).collect();
    let members = groups
        .iter()
        .enumerate()
        .flat_map(|(i, group)| group.faces.iter().map(move |face| (face.1, i)));
    let group_of = members.collect();
    (groups, group_of)
}

struct Linker<'a, 'b> {
    graph: ProximityGraph<'a>,
    slabs: &'b [ClosedInterval],
    group_of: FxHashMap<CarrierId, usize>,
    known: FxHashMap<[usize; 2], usize>,
    /// By body and slab: a box round the body's face on each of its carriers.
    faces: FxHashMap<(usize, usize), Vec<MovingBox>>,
}

impl Linker<'_, '_> {
    /// Links the groups of two bodies, or of one, whose faces may meet within `interval`.
    fn link(&mut self, bodies: [usize; 2], slab: usize, interval: ClosedInterval) {
        let scene = self.graph.scene;
        let keys = bodies.map(|body| (body, if scene.bodies[body].moves { slab } else { 0 }));
        for key in keys {
            let body = &scene.bodies[key.0];
            let hull = |&on: &CarrierId| scene.hull(body, Some(on), self.slabs[key.1]);
            self.faces.entry(key).or_insert_with(|| body.carriers.iter().map(hull).collect());
        }
        let faces =
            |side: usize| scene.bodies[bodies[side]].carriers.iter().zip(&self.faces[&keys[side]]);
        let own = bodies[0] == bodies[1];
        for ((&a, a_hull), (&b, b_hull)) in faces(0).flat_map(|a| faces(1).map(move |b| (a, b))) {
            let Some(interval) =
                a_hull.overlap(b_hull, scene.gap(), interval).filter(|_| !own || a < b)
            else {
                continue;
            };
            let (groups, carriers) = match [a, b].map(|carrier| self.group_of[&carrier]) {
                [first, second] if first < second => ([first, second], [a, b]),
                [first, second] if first > second => ([second, first], [b, a]),
                _ => continue,
            };
            let ProximityGraph { groups: all, links, .. } = &mut self.graph;
            let place = *self.known.entry(groups).or_insert_with(|| {
                all[groups[0]].later.push((groups[1], links.len()));
                links.push(GroupLink { groups, interval, contacts: Vec::new(), siblings: None });
                links.len() - 1
            });
            let link = &mut links[place];
            link.interval = link.interval.hull(interval);
            link.contacts.push((interval, carriers));
            link.siblings = link.siblings.or(own.then_some(carriers));
        }
    }
}
