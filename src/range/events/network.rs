//! The carriers near whatever moves, and which of them may have faces that meet.
//!
//! Carriers that coincide throughout are one sheet. The carriers of an event all pass through one
//! point of their faces, so their sheets are linked two by two at that value.

use rustc_hash::FxHashMap;

use super::encounter::{Encounter, overlaps};
use super::hull::Hull;
use super::layout::Layout;
use crate::cells::CarrierId;
use crate::math::tolerance::Tolerance;
use crate::math::vector::Vector;
use crate::range::zeros::{ClosedInterval, Zero};
use crate::surface::{Location, Surface};

/// Carriers that coincide throughout.
#[derive(Debug)]
pub(super) struct Sheet {
    /// The one that stands for them all; one that stands still, if any does.
    pub(super) carrier: CarrierId,
    /// Each body that has one of them, with that one.
    patches: Vec<(usize, CarrierId)>,
    /// The later sheets that it is linked to, in rising order, with the links.
    pub(super) later: Vec<(usize, usize)>,
}

#[derive(Debug)]
pub(super) struct Link {
    pub(super) sheets: [usize; 2],
    /// Round all the `contacts`.
    pub(super) window: ClosedInterval,
    /// When the boxes round a face of each overlap, and those faces' carriers.
    contacts: Vec<(ClosedInterval, [CarrierId; 2])>,
    /// Carriers of one body, if it has both sheets.
    siblings: Option<[CarrierId; 2]>,
}

/// Sheets are in the order of their ranks, those that stand still first.
#[derive(Debug)]
pub(super) struct Network<'a> {
    pub(super) layout: &'a Layout<'a>,
    pub(super) sheets: Vec<Sheet>,
    pub(super) links: Vec<Link>,
}

impl<'a> Network<'a> {
    /// The network over `window`, which the `encounters` lie in.
    pub(super) fn new(
        layout: &'a Layout,
        slabs: &[ClosedInterval],
        encounters: &[Encounter],
        window: ClosedInterval,
    ) -> Self {
        let moving = (0..layout.bodies.len()).filter(|&body| layout.bodies[body].moves);
        let mut near: Vec<usize> =
            encounters.iter().flat_map(|e| e.bodies).chain(moving.clone()).collect();
        near.sort_unstable();
        near.dedup();
        let (sheets, sheet_of) = gather_sheets(layout, &near);
        let network = Self { layout, sheets, links: Vec::new() };
        let mut linker = Linker {
            network,
            slabs,
            sheet_of,
            known: FxHashMap::default(),
            patches: FxHashMap::default(),
        };
        for encounter in encounters {
            linker.link(encounter.bodies, encounter.slab, encounter.window);
        }
        for (slab, over) in
            slabs.iter().enumerate().filter_map(|(i, slab)| Some((i, slab.intersection(window)?)))
        {
            moving.clone().for_each(|body| linker.link([body; 2], slab, over));
        }
        near.retain(|&body| !layout.bodies[body].moves);
        near.iter().for_each(|&body| linker.link([body; 2], 0, window));
        let hulls: Vec<Hull> = near.iter().map(|&body| layout.bodies[body].hull).collect();
        overlaps(
            &hulls,
            layout.gap(),
            window,
            |_, _| true,
            |two, _| linker.link(two.map(|i| near[i]), 0, window),
        );
        let mut network = linker.network;
        network.sheets.iter_mut().for_each(|sheet| sheet.later.sort_unstable());
        network
    }

    /// The link from a sheet to a later one.
    pub(super) fn link(&self, first: usize, second: usize) -> Option<usize> {
        let later = &self.sheets[first].later;
        later.binary_search_by_key(&second, |link| link.0).ok().map(|place| later[place].1)
    }

    /// If every one of the `sheets` may have a face at `location`: a carrier of each that does.
    pub(super) fn witness(
        &self,
        sheets: &[usize],
        location: Location,
        zero: Zero,
        slack: Tolerance,
    ) -> Option<Vec<CarrierId>> {
        let layout = self.layout;
        let patches = |sheet: usize| {
            self.sheets[sheet].patches.iter().map(|&(body, on)| (&layout.bodies[body], on))
        };
        match location {
            Location::Point(point) => {
                let holder = |&sheet: &usize| {
                    patches(sheet).find(|patch| layout.holds(patch.0, point, zero.at, slack.length))
                };
                sheets.iter().map(|sheet| Some(holder(sheet)?.1)).collect()
            }
            Location::Line(from, along) => {
                let carriers = self.witness(sheets, Location::Spread, zero, slack)?;
                let stretch = |sheet: usize| {
                    patches(sheet)
                        .filter_map(|patch| layout.clip(patch.0, from, along, zero.at, slack))
                        .reduce(ClosedInterval::hull)
                };
                sheets
                    .iter()
                    .try_fold(ClosedInterval::ALL, |shared, &sheet| {
                        shared.intersection(stretch(sheet)?)
                    })
                    .map(|_| carriers)
            }
            Location::Spread => self.linked(sheets, |link| {
                let now = |contact: &&(ClosedInterval, _)| {
                    contact.0.widened(zero.error).contains(zero.at)
                };
                link.contacts.iter().find(now).map(|contact| contact.1)
            }),
            Location::Infinity => self.linked(sheets, |link| link.siblings),
        }
    }

    /// Of sheets through one point, the place of the one that meets an edge or corner of the
    /// others: those are of one body if any are, or else stand still.
    pub(super) fn stranger(&self, sheets: &[usize]) -> usize {
        let has = |sheet: usize, body: usize| {
            self.sheets[sheet].patches.binary_search_by_key(&body, |patch| patch.0).is_ok()
        };
        let rank = |&place: &usize| {
            let others = || sheets.iter().filter(|&&sheet| sheet != sheets[place]);
            let fewest =
                others().map(|&sheet| &self.sheets[sheet].patches).min_by_key(|it| it.len());
            let mut bodies = fewest.into_iter().flatten().map(|patch| patch.0);
            let are_akin = bodies.any(|body| others().all(|&sheet| has(sheet, body)));
            (are_akin, self.layout.motion.moves(self.sheets[sheets[place]].carrier))
        };
        (0..sheets.len()).max_by_key(rank).unwrap_or(0)
    }

    /// A carrier of each sheet, if `carriers` gives two for the link between every two sheets.
    fn linked(
        &self,
        sheets: &[usize],
        carriers: impl Fn(&Link) -> Option<[CarrierId; 2]>,
    ) -> Option<Vec<CarrierId>> {
        let mut chosen = vec![None; sheets.len()];
        for (i, j) in (0..sheets.len()).flat_map(|j| (0..j).map(move |i| (i, j))) {
            let (i, j) = if sheets[i] < sheets[j] { (i, j) } else { (j, i) };
            let [first, second] = carriers(&self.links[self.link(sheets[i], sheets[j])?])?;
            chosen[i].get_or_insert(first);
            chosen[j].get_or_insert(second);
        }
        chosen.into_iter().collect()
    }
}

/// The sheets of the `near` bodies, and the sheet of each of their carriers.
fn gather_sheets(layout: &Layout, near: &[usize]) -> (Vec<Sheet>, FxHashMap<CarrierId, usize>) {
    let samples = layout.ruler.generic(layout.motion.window);
    let bodies = near.iter().map(|&body| (body, &layout.bodies[body].carriers));
    let patches =
        bodies.flat_map(|(body, carriers)| carriers.iter().map(move |&carrier| (body, carrier)));
    // Carriers that coincide are equally far from any point, so only neighbours in that order can.
    let landmark = Vector::new(0.371_904, 0.593_217, 0.814_653) * layout.size;
    let keyed = |patch: (usize, CarrierId)| {
        let places = samples.map(|at| layout.carrier(patch.1, at));
        (places[0].distance(landmark).abs(), places, patch)
    };
    let mut patches: Vec<(f64, [Surface; 3], _)> = patches.map(keyed).collect();
    patches.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut groups: Vec<(f64, [Surface; 3], Sheet)> = Vec::new();
    for (key, places, patch) in patches {
        let close = 8.0 * layout.slack.length + layout.slack.angle * places[0].origin.norm();
        let mut recent = groups.iter_mut().rev().take_while(|group| key - group.0 <= close);
        match recent
            .find(|group| group.1.iter().zip(&places).all(|(a, b)| a.coincides(b, layout.slack)))
        {
            Some((_, _, sheet)) => sheet.patches.push(patch),
            None => groups.push((
                key,
                places,
                Sheet { carrier: patch.1, patches: vec![patch], later: Vec::new() },
            )),
        }
    }
    let rank = |carrier: CarrierId| (layout.motion.moves(carrier), carrier);
    for (_, _, sheet) in &mut groups {
        sheet.patches.sort_unstable();
        sheet.carrier = sheet
            .patches
            .iter()
            .map(|patch| patch.1)
            .min_by_key(|&c| rank(c))
            .unwrap_or(sheet.carrier);
    }
    groups.sort_by_key(|(_, places, sheet)| (places[0].rank(), rank(sheet.carrier)));
    let sheets: Vec<Sheet> = groups.into_iter().map(|group| group.2).collect();
    let members = sheets
        .iter()
        .enumerate()
        .flat_map(|(i, sheet)| sheet.patches.iter().map(move |patch| (patch.1, i)));
    let sheet_of = members.collect();
    (sheets, sheet_of)
}

struct Linker<'a, 'b> {
    network: Network<'a>,
    slabs: &'b [ClosedInterval],
    sheet_of: FxHashMap<CarrierId, usize>,
    known: FxHashMap<[usize; 2], usize>,
    /// By body and slab: a box round the body's face on each of its carriers.
    patches: FxHashMap<(usize, usize), Vec<Hull>>,
}

impl Linker<'_, '_> {
    /// Links the sheets of two bodies, or of one, whose faces may meet within `window`.
    fn link(&mut self, bodies: [usize; 2], slab: usize, window: ClosedInterval) {
        let layout = self.network.layout;
        let keys = bodies.map(|body| (body, if layout.bodies[body].moves { slab } else { 0 }));
        for key in keys {
            let body = &layout.bodies[key.0];
            let hull = |&on: &CarrierId| layout.hull(body, Some(on), self.slabs[key.1]);
            self.patches.entry(key).or_insert_with(|| body.carriers.iter().map(hull).collect());
        }
        let faces = |side: usize| {
            layout.bodies[bodies[side]].carriers.iter().zip(&self.patches[&keys[side]])
        };
        let own = bodies[0] == bodies[1];
        for ((&a, a_hull), (&b, b_hull)) in faces(0).flat_map(|a| faces(1).map(move |b| (a, b))) {
            let Some(window) =
                a_hull.overlap(b_hull, layout.gap(), window).filter(|_| !own || a < b)
            else {
                continue;
            };
            let (sheets, carriers) = match [a, b].map(|carrier| self.sheet_of[&carrier]) {
                [first, second] if first < second => ([first, second], [a, b]),
                [first, second] if first > second => ([second, first], [b, a]),
                _ => continue,
            };
            let Network { sheets: all, links, .. } = &mut self.network;
            let place = *self.known.entry(sheets).or_insert_with(|| {
                all[sheets[0]].later.push((sheets[1], links.len()));
                links.push(Link { sheets, window, contacts: Vec::new(), siblings: None });
                links.len() - 1
            });
            let link = &mut links[place];
            link.window = link.window.hull(window);
            link.contacts.push((window, carriers));
            link.siblings = link.siblings.or(own.then_some(carriers));
        }
    }
}
