//! The events of every two, three and four linked sheets.

use rayon::prelude::*;
use smallvec::SmallVec;

use super::network::{Link, Network};
use super::{Event, Events, What};
use crate::interrupt::{self, Interrupted};
use crate::math::tolerance::Tolerance;
use crate::range::zeros::{ClosedInterval, FunctionValues, Functions, Zero, scan};
use crate::surface::{Location, Meeting, PairCase, Surface, Triple, TripleCase, contact, in_order};

/// Fewer links than this are not worth handing to another thread.
const LINKS_PER_TASK: usize = 16;

/// The stretches in which the sheets of a link meet, and how.
type Stretches = SmallVec<[(ClosedInterval, Meeting); 2]>;

/// One locus of two sheets, and a third sheet.
#[derive(Clone, Copy)]
struct Junction {
    sheets: [usize; 3],
    meeting: Meeting,
    index: usize,
}

struct Search<'a> {
    network: &'a Network<'a>,
    window: ClosedInterval,
    events: Events,
}

/// The events within `window`, over which the network was built.
pub(super) fn search(network: &Network, window: ClosedInterval) -> Result<Events, Interrupted> {
    let start = || Search { network, window, events: Events::default() };
    let links = || network.links.par_iter().with_min_len(LINKS_PER_TASK);
    let pair = |link: &Link| {
        let mut search = start();
        (search.pair(link), search.events)
    };
    let (stretches, of_pairs): (Vec<Stretches>, Vec<Events>) = links().map(pair).unzip();
    let beyond = |link: &Link| {
        let mut search = start();
        search.triples(link, &stretches).map(|()| search.events)
    };
    let of_more: Vec<Events> = links().map(beyond).collect::<Result<_, _>>()?;
    let mut events = Events::default();
    of_pairs.into_iter().chain(of_more).for_each(|more| events.absorb(more));
    Ok(events)
}

impl Search<'_> {
    fn carrier(&self, sheet: usize, at: f64, disturbed: bool) -> Surface {
        let (motion, carrier) = (self.network.layout.motion, self.network.sheets[sheet].carrier);
        if disturbed { motion.disturbed(carrier, at) } else { motion.surface(carrier, at) }
    }

    fn loose(&self, sheets: &[usize], at: f64) -> Tolerance {
        let reaches = sheets.iter().map(|&sheet| self.carrier(sheet, at, false).reach());
        self.network.layout.slack.loose(reaches.fold(0.0, f64::max))
    }

    /// Faces may be near each other for a mere instant; what holds throughout shows only over more.
    fn round(&self, window: ClosedInterval) -> ClosedInterval {
        let margin = |end: f64| 0.103 * end.abs().max(self.network.layout.ruler.typical);
        let (lo, hi) = (window.lo - margin(window.lo), window.hi + margin(window.hi));
        ClosedInterval { lo: lo.max(self.window.lo), hi: hi.min(self.window.hi) }
    }

    fn zeros(
        &mut self,
        sheets: &[usize],
        window: ClosedInterval,
        smooth: bool,
        values: &dyn Fn(f64, bool) -> FunctionValues,
    ) -> Vec<Zero> {
        let layout = self.network.layout;
        let carriers = || sheets.iter().map(|&sheet| self.network.sheets[sheet].carrier);
        if !carriers().any(|carrier| layout.motion.moves(carrier)) {
            return Vec::new();
        }
        let linear = carriers().all(|carrier| layout.motion.is_linear(carrier));
        let seams = if linear { &[][..] } else { &layout.motion.seams };
        let zeros =
            scan(&Functions { values, seams, algebraic: linear && smooth }, window, layout.ruler);
        self.events.unsure.extend(zeros.unsure);
        zeros.found
    }

    fn note(
        &mut self,
        what: What,
        sheets: &[usize],
        location: Location,
        zero: Zero,
        slack: Tolerance,
    ) -> bool {
        let Some(mut carriers) = self.network.witness(sheets, location, zero, slack) else {
            return false;
        };
        match what {
            What::Contact(_) => {
                carriers.sort_by_key(|&carrier| !self.network.layout.motion.moves(carrier))
            }
            What::Escape => {}
            _ => carriers[self.network.stranger(sheets)..].rotate_left(1),
        }
        self.events.found.push(Event { zero, what, carriers });
        true
    }

    /// A search that only reads, for the functions whose zeros this one notes.
    fn reader(&self) -> Self {
        Self { network: self.network, window: self.window, events: Events::default() }
    }

    fn pair(&mut self, link: &Link) -> Stretches {
        let (layout, reader, window) =
            (self.network.layout, self.reader(), self.round(link.window));
        let both = |at: f64, disturbed: bool| {
            link.sheets.map(|sheet| reader.carrier(sheet, at, disturbed))
        };
        let samples = layout.ruler.generic(window).map(|at| both(at, false));
        let case = PairCase::classify(&samples, layout.slack);
        let zeros = self.zeros(&link.sheets, window, true, &|at, disturbed| {
            let [a, b] = both(at, disturbed);
            case.gaps(&a, &b)
        });
        for &zero in &zeros {
            let (pair, slack) = (both(zero.at, false), self.loose(&link.sheets, zero.at));
            if let Some((contact, location)) = contact(&pair, case, slack) {
                self.note(What::Contact(contact), &link.sheets, location, zero, slack);
            }
        }
        let stretch = |part: ClosedInterval| {
            let here = both(layout.ruler.generic(part)[0], false);
            Some((part, case.meeting(&samples, &here, layout.slack)?))
        };
        window.split_at(&zeros, layout.ruler).into_iter().filter_map(stretch).collect()
    }

    /// The events of the link's two sheets with each later one, and with each two later ones.
    fn triples(&mut self, link: &Link, stretches: &[Stretches]) -> Result<(), Interrupted> {
        let (network, [a, b]) = (self.network, link.sheets);
        let Some(ab) = network.link(a, b).filter(|&ab| !stretches[ab].is_empty()) else {
            return Ok(());
        };
        let meets = |link: usize, window: ClosedInterval| {
            window.intersection(network.links[link].window).filter(|_| !stretches[link].is_empty())
        };
        let common = network.sheets[b].later.iter().filter_map(|&(c, bc)| {
            let ac = network.link(a, c)?;
            Some((c, ac, bc, meets(ac, meets(bc, link.window)?)?))
        });
        let common: Vec<_> = common.collect();
        for (place, &(c, ac, bc, window)) in common.iter().enumerate() {
            interrupt::check()?;
            let fourths = common[place + 1..].iter().filter_map(|&(d, ad, bd, with)| {
                let cd = network.link(c, d)?;
                // Three sheets along one direction share a point only by sharing a ruling, which
                // is their own event.
                let is_ruled = |link: &usize| {
                    stretches[*link].first().is_some_and(|(_, meeting)| meeting.is_ruled())
                };
                let rulings = [ad, bd, cd].into_iter().filter(is_ruled).count();
                Some((d, meets(cd, window.intersection(with)?)?)).filter(|_| rulings < 2)
            });
            let fourths: Vec<(usize, ClosedInterval)> = fourths.collect();
            let moves = |&sheet: &usize| network.layout.motion.moves(network.sheets[sheet].carrier);
            if ![a, b, c].iter().chain(fourths.iter().map(|fourth| &fourth.0)).any(moves) {
                continue;
            }
            let window = self.round(window);
            let within = |link: usize| {
                stretches[link]
                    .iter()
                    .filter_map(move |&(part, meeting)| Some((part.intersection(window)?, meeting)))
            };
            let ways = [(ab, [a, b, c]), (ac, [a, c, b]), (bc, [b, c, a])];
            let simplest =
                ways.into_iter().min_by_key(|way| within(way.0).map(|stretch| stretch.1).max());
            let Some((link, sheets)) = simplest else { continue };
            for (part, meeting) in within(link)
                .filter(|(part, _)| part.width() > network.layout.ruler.resolution(part.lo))
            {
                (0..meeting.count()).for_each(|index| {
                    self.junction(Junction { sheets, meeting, index }, part, &fourths)
                });
            }
        }
        Ok(())
    }

    fn triple(&self, junction: Junction, at: f64, disturbed: bool) -> Triple {
        let [a, b, c] = junction.sheets;
        let carrier = |sheet| self.carrier(sheet, at, disturbed);
        Triple::new(&[carrier(a), carrier(b), carrier(c)], junction.meeting, junction.index)
    }

    fn junction(
        &mut self,
        junction: Junction,
        window: ClosedInterval,
        fourths: &[(usize, ClosedInterval)],
    ) {
        let (layout, reader, sheets) = (self.network.layout, self.reader(), junction.sheets);
        let samples = layout.ruler.generic(window).map(|at| reader.triple(junction, at, false));
        let case = TripleCase::classify(&samples, layout.slack);
        let gaps = |at: f64, disturbed: bool| case.gaps(&reader.triple(junction, at, disturbed));
        let zeros = self.zeros(&sheets, window, case.is_algebraic(), &gaps);
        for &zero in &zeros {
            let slack = self.loose(&sheets, zero.at);
            for location in case.locations(&reader.triple(junction, zero.at, false), slack) {
                let what = match location {
                    Location::Point(_) => What::Touch,
                    Location::Line(..) | Location::Spread => What::Lie,
                    Location::Infinity => What::Escape,
                };
                if self.note(what, &sheets, location, zero, slack) {
                    break;
                }
            }
        }
        if case == TripleCase::Level || fourths.is_empty() {
            return;
        }
        for part in window.split_at(&zeros, layout.ruler) {
            if case.has_corners(&reader.triple(junction, layout.ruler.generic(part)[0], false)) {
                for &(fourth, near) in fourths {
                    let window = near.intersection(part).and(self.round(near).intersection(part));
                    window
                        .into_iter()
                        .for_each(|window| self.corner(junction, case, fourth, window));
                }
            }
        }
    }

    /// The values at which a corner of the junction crosses a fourth sheet.
    fn corner(
        &mut self,
        junction: Junction,
        case: TripleCase,
        fourth: usize,
        window: ClosedInterval,
    ) {
        let (layout, reader, [a, b, c]) = (self.network.layout, self.reader(), junction.sheets);
        let corners =
            |at: f64, disturbed: bool| case.corners(&reader.triple(junction, at, disturbed));
        let touching = |at: f64, slack: Tolerance| {
            let carrier = reader.carrier(fourth, at, false);
            let points = corners(at, false).into_iter().map(|corner| corner.0);
            points.filter(move |&point| carrier.distance(point).abs() <= slack.length)
        };
        let unordered = !case.is_algebraic();
        let lasting = unordered
            .then(|| layout.ruler.generic(window).map(|at| touching(at, layout.slack).count()));
        let sheets = [a, b, c, fourth];
        let zeros = self.zeros(&sheets, window, !unordered, &|at, disturbed| {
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
            let slack = self.loose(&sheets, zero.at);
            touching(zero.at, slack)
                .any(|point| self.note(What::Corner, &sheets, Location::Point(point), zero, slack));
        }
    }
}
