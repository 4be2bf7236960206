use std::f64::consts::{PI, SQRT_2};

use super::build::{ID, at, chain, hull, measures, path};
use crate::carriers::chain::OutlineChain;
use crate::carriers::description::OutlinePart::{self, Corner, Side};
use crate::carriers::description::{Outline, SideBend};
use crate::carriers::event::{OutlineEvent, OutlineEventKind as Event};
use crate::solver::TermId;

#[track_caller]
fn assert_measures(chain: Result<OutlineChain, OutlineEvent>, sides: usize, expected: [f64; 2]) {
    let chain = chain.unwrap();
    let found = measures(&chain);
    let is_right = |i: usize| (found[i] - expected[i]).abs() < 1e-11 * expected[i];
    assert!(is_right(0) && is_right(1), "{found:?}, not {expected:?}");
    assert_eq!(chain.sides.len(), sides);
}

#[track_caller]
fn assert_fault(chain: Result<OutlineChain, OutlineEvent>, kind: Event, parts: &[OutlinePart]) {
    let fault = chain.unwrap_err();
    assert_eq!(
        (fault.kind, Vec::from_iter(fault.parts.into_iter().flatten())),
        (kind, parts.into())
    );
    assert_eq!(OutlineEvent::of(fault.tag()), Some(fault));
}

const CENTRE: [TermId; 2] = [TermId(0), TermId(1)];

#[test]
fn discs_and_polygons() {
    let disc =
        |size| chain(&Outline::Disc { diameter: TermId(2), centre: CENTRE }, &[3.0, 4.0, size]);
    assert_measures(disc(10.0), 1, [25.0 * PI, 10.0 * PI]);
    assert_fault(disc(0.0), Event::Diameter, &[]);
    assert_fault(disc(f64::NAN), Event::Undefined, &[]);
    let polygon = |sides, size| {
        chain(
            &Outline::Polygon { sides, across_flats: TermId(2), centre: CENTRE },
            &[3.0, 4.0, size],
        )
    };
    for sides in 3..12 {
        let perimeter = f64::from(sides) * 10.0 * (PI / f64::from(sides)).tan();
        assert_measures(polygon(sides, 10.0), sides as usize, [2.5 * perimeter, perimeter]);
        let first = polygon(sides, 10.0).unwrap().sides[0];
        assert!((first.start.x - 8.0).abs() + (first.end.x - 8.0).abs() < 1e-14);
    }
    assert_fault(polygon(2, 10.0), Event::FewSides, &[]);
    assert_fault(polygon(6, -1.0), Event::AcrossFlats, &[]);
}

#[test]
fn rectangles() {
    let (length, width, round) = (TermId(2), TermId(3), Some(TermId(4)));
    let outline = Outline::Rectangle { length, width, centre: CENTRE, round };
    let rectangle = |length, width, round| chain(&outline, &[3.0, 4.0, length, width, round]);
    for (length, r, sides) in [(20.0, 0.0, 4), (20.0, 2.0, 8), (20.0, 5.0, 6), (10.0, 5.0, 4)] {
        let expected = [10.0 * length - (4.0 - PI) * r * r, 2.0 * (length + 10.0 - (4.0 - PI) * r)];
        assert_measures(rectangle(length, 10.0, r), sides, expected);
    }
    assert_fault(rectangle(20.0, 10.0, 5.001), Event::UsedUp, &[Side(0)]);
    assert_fault(rectangle(20.0, 10.0, -1.0), Event::BlendSize, &[Corner(0)]);
    assert_fault(rectangle(-20.0, 10.0, 0.0), Event::Length, &[]);
    assert_fault(rectangle(20.0, 0.0, 0.0), Event::Width, &[]);
}

#[test]
fn hulls() {
    let slope = (6.0_f64 / 50.0).asin();
    let (line, arcs) = (50.0 * slope.cos(), [PI + 2.0 * slope, PI - 2.0 * slope]);
    let belt = [
        18.0 * line + 72.0 * arcs[0] + 18.0 * arcs[1],
        2.0 * line + 12.0 * arcs[0] + 6.0 * arcs[1],
    ];
    assert_measures(hull(&[[0.0, 0.0, 12.0], [50.0, 0.0, 6.0], [20.0, 1.0, 0.0]]), 4, belt);
    // Members that only touch the boundary, or repeat another, add no sides.
    let row =
        [[10.0, 0.0, 2.0], [0.0, 0.0, 2.0], [20.0, 0.0, 2.0], [0.0, 0.0, 2.0], [5.0, 2.0, 0.0]];
    assert_measures(hull(&row), 4, [80.0 + 4.0 * PI, 40.0 + 4.0 * PI]);
    assert_measures(
        hull(&[[3.0, 0.0, 2.0], [0.0, 0.0, 5.0], [0.0, 5.0, 0.0]]),
        1,
        [25.0 * PI, 10.0 * PI],
    );
    let grid = Vec::from_iter((0..9).map(|i| [f64::from(i % 3), f64::from(i / 3), 0.0]));
    assert_measures(hull(&grid), 4, [4.0, 8.0]);
    // The disc shows twice, for 60° each time.
    let eye = [2.0 * 3.0_f64.sqrt() + PI / 3.0, 4.0 * 3.0_f64.sqrt() + 2.0 * PI / 3.0];
    assert_measures(hull(&[[-2.0, 0.0, 0.0], [0.0, 0.0, 1.0], [2.0, 0.0, 0.0]]), 6, eye);
    assert_fault(hull(&[[0.0, 0.0, 0.0], [1.0, 1.0, 0.0], [3.0, 3.0, 0.0]]), Event::NoArea, &[]);
    assert_fault(hull(&[]), Event::NoArea, &[]);
    assert_fault(hull(&[[0.0, 0.0, 1.0], [5.0, 0.0, -1.0]]), Event::Diameter, &[Corner(1)]);
}

#[test]
fn each_form_of_arc_gives_the_same_sector() {
    let (sector, through) = ([25.0 * PI, 20.0 + 5.0 * PI], SideBend::Through([6.0, 8.0]));
    for end in [
        at(0.0, 10.0).by(through),
        at(0.0, 10.0).by(SideBend::Radius(10.0)),
        at(0.0, 10.0).about(0.0, 0.0, false),
    ] {
        assert_measures(path(&[at(0.0, 0.0), at(10.0, 0.0), end]), 3, sector);
    }
    for end in [
        at(10.0, 0.0).by(through),
        at(10.0, 0.0).by(SideBend::Radius(-10.0)),
        at(10.0, 0.0).about(0.0, 0.0, true),
    ] {
        assert_measures(path(&[at(0.0, 0.0), at(0.0, 10.0), end]), 3, sector);
    }
    let tangent = |x, y| at(x, y).by(SideBend::Tangent);
    let slot =
        [tangent(0.0, 0.0), at(20.0, 0.0), tangent(25.0, 5.0), tangent(20.0, 10.0), at(0.0, 10.0)];
    assert_measures(path(&slot), 5, [200.0 + 25.0 * PI, 40.0 + 10.0 * PI]);
    let major = [at(10.0, 0.0), at(0.0, 10.0).by(SideBend::Through([-10.0, 0.0]))];
    assert_measures(path(&major), 2, [75.0 * PI + 50.0, 15.0 * PI + 10.0 * SQRT_2]);
    let halves = [at(0.1, 0.2).by(SideBend::Radius(2.5)), at(3.1, 4.2).by(SideBend::Radius(2.5))];
    assert_measures(path(&halves), 2, [6.25 * PI, 5.0 * PI]);
}

#[test]
fn what_changes_nothing_drops_out() {
    let box_with = |top| path(&[at(0.0, 0.0), at(20.0, 0.0), at(20.0, 10.0), top]);
    let flat = at(0.0, 10.0).by(SideBend::Through([7.0, 10.0]));
    assert_measures(box_with(flat), 4, [200.0, 60.0]);
    let idle = [
        at(0.0, 0.0),
        at(0.0, 10.0),
        at(0.0, 10.0),
        at(9.0, 10.0).round(2.0),
        at(20.0, 10.0).chamfer(0.0),
        at(20.0, 0.0),
        at(0.0, 0.0),
    ];
    assert_measures(path(&idle), 5, [200.0, 60.0]);
    // A corner that is written twice keeps its blend.
    let twice =
        [at(0.0, 0.0), at(20.0, 0.0), at(20.0, 0.0).chamfer(3.0), at(20.0, 10.0), at(0.0, 10.0)];
    assert_measures(path(&twice), 5, [195.5, 54.0 + 3.0 * SQRT_2]);
    let used_up =
        [at(0.0, 0.0), at(20.0, 0.0).round(6.0), at(20.0, 10.0).chamfer(4.0), at(0.0, 10.0)];
    assert_measures(path(&used_up), 5, [156.0 + 9.0 * PI, 40.0 + 3.0 * PI + 4.0 * SQRT_2]);
}

#[test]
fn rounds_between_a_line_and_an_arc() {
    for r in [0.001, 3.0, 5.0_f64] {
        // Each centre is r from the flat, and 10 − r from the middle.
        let (angle, x) = ((r / (10.0 - r)).asin(), (100.0 - 20.0 * r).sqrt());
        let (large, small) = (PI - 2.0 * angle, PI + 2.0 * angle);
        let expected =
            [50.0 * large + r * r * small / 2.0 + x * r, 10.0 * large + r * small + 2.0 * x];
        let half = [at(-10.0, 0.0).round(r).about(0.0, 0.0, false), at(10.0, 0.0).round(r)];
        assert_measures(path(&half), if r == 5.0 { 2 } else { 4 }, expected);
    }
    let half = [at(-10.0, 0.0).about(0.0, 0.0, false), at(10.0, 0.0).round(5.01)];
    assert_fault(path(&half), Event::LargeRound, &[Corner(1)]);
}

#[test]
fn a_cusp_is_a_corner_and_can_be_rounded() {
    let sliver =
        |r| path(&[at(0.0, 0.0), at(10.0, 0.0).round(r), at(0.0, 10.0).about(10.0, 10.0, true)]);
    assert_measures(sliver(0.0), 3, [100.0 - 25.0 * PI, 20.0 + 5.0 * PI]);
    // The round's centre is 1 above the base and 11 from the arc's, so √40 from the cusp.
    let (back, angle) = (40.0_f64.sqrt(), (9.0_f64 / 11.0).acos());
    let tip = 5.5 * back - 50.0 * angle - (PI - angle) / 2.0;
    assert_measures(
        sliver(1.0),
        4,
        [100.0 - 25.0 * PI - tip, 20.0 + 6.0 * PI - back - 11.0 * angle],
    );
}

#[test]
fn a_round_is_continuous_as_its_side_flattens() {
    for bow in [1e-4, 1e-6, 1e-7, 0.0, -1e-7, -1e-6, -1e-4] {
        let side = at(20.0, 10.0).by(SideBend::Through([20.0 + bow, 5.0]));
        let chain = path(&[at(0.0, 0.0), at(20.0, 0.0).round(2.0), side, at(0.0, 10.0)]).unwrap();
        let centre =
            chain.sides.iter().find(|it| it.part == Corner(1)).unwrap().arc.unwrap().centre;
        // To first order the side is a parabola, which is 0.64 of its bow out at that height.
        assert!((centre.x - 18.0 - 0.64 * bow).abs() < 1e-14 + bow * bow, "{bow}: {centre}");
        assert!((centre.y - 2.0).abs() < 1e-14);
    }
}

#[test]
fn faults_name_their_sides() {
    let polygon =
        |points: &[[f64; 2]]| path(&Vec::from_iter(points.iter().map(|&[x, y]| at(x, y))));
    assert_fault(
        polygon(&[[0.0, 0.0], [20.0, 10.0], [20.0, 0.0], [0.0, 6.0]]),
        Event::Touch,
        &[Side(1), Side(3)],
    );
    assert_fault(
        polygon(&[[0.0, 0.0], [30.0, 0.0], [20.0, 0.0], [20.0, 10.0]]),
        Event::DoublesBack,
        &[Side(1), Side(2)],
    );
    assert_fault(polygon(&[[0.0, 0.0], [30.0, 0.0], [30.0, 0.0]]), Event::NoArea, &[]);
    assert_fault(polygon(&[]), Event::NoArea, &[]);
    let closing = |bend| path(&[at(0.0, 0.0).by(bend), at(20.0, 0.0)]);
    assert_fault(closing(SideBend::Radius(9.99)), Event::ShortRadius, &[Side(0)]);
    assert_fault(closing(SideBend::Radius(0.0)), Event::ShortRadius, &[Side(0)]);
    assert_fault(
        closing(SideBend::Centre { centre: [9.0, 0.0], clockwise: false }),
        Event::OffCentre,
        &[Side(0)],
    );
    assert_fault(closing(SideBend::Through([30.0, 0.0])), Event::Unjoined, &[Side(0)]);
    assert_fault(closing(SideBend::Through([20.0, 0.0])), Event::Unjoined, &[Side(0)]);
    assert_fault(closing(SideBend::Tangent), Event::Unjoined, &[Side(0)]);
    let tangents = [at(0.0, 0.0), at(20.0, 0.0)].map(|it| it.by(SideBend::Tangent));
    assert_fault(path(&tangents), Event::Undetermined, &[Side(0)]);
    let back = [at(0.0, 0.0).by(SideBend::Radius(-12.0)), at(20.0, 0.0).by(SideBend::Radius(12.0))];
    assert_fault(path(&back), Event::DoublesBack, &[Side(0), Side(1)]);
    let bent = [at(0.0, 0.0).by(SideBend::Radius(12.0)), at(20.0, 0.0).chamfer(1.0)];
    assert_fault(path(&bent), Event::BentChamfer, &[Corner(1), Side(0)]);
    let crowded =
        [at(0.0, 0.0), at(20.0, 0.0).round(1.0), at(20.0, 0.0).round(1.0), at(20.0, 10.0)];
    assert_fault(path(&crowded), Event::UsedUp, &[Side(2)]);
    for tag in [0, 1 << 39, u64::MAX] {
        assert_eq!(OutlineEvent::of(tag), None);
    }
}

#[test]
fn an_arc_may_come_close_to_a_side_but_not_touch_it() {
    let sagging = |low, bottom| {
        path(&[
            at(0.0, 0.0),
            bottom,
            at(20.0, 10.0),
            at(0.0, 10.0).by(SideBend::Through([10.0, low])),
        ])
    };
    let raised = at(20.0, 0.0).by(SideBend::Through([10.0, 4.0]));
    for (bottom, limit) in [(at(20.0, 0.0), 0.0), (raised, 4.0)] {
        assert!(sagging(limit + 1e-6, bottom).is_ok());
        assert_fault(sagging(limit, bottom), Event::Touch, &[Side(1), Side(3)]);
    }
}

#[test]
fn a_trail_has_two_ends() {
    let corners = [at(0.0, 0.0).round(1.0), at(10.0, 0.0).round(2.0), at(10.0, 10.0), at(0.0, 0.0)];
    let open = OutlineChain::path(ID, &corners[..3], false).unwrap();
    assert_eq!(Vec::from_iter(open.sides.iter().map(|it| it.part)), [Side(1), Corner(1), Side(2)]);
    assert!((open.sides.iter().map(|it| it.length()).sum::<f64>() - 16.0 - PI).abs() < 1e-14);
    assert_fault(OutlineChain::path(ID, &corners, false), Event::Touch, &[Side(1), Side(3)]);
}
