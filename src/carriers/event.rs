//! What can happen to an outline: its faults, and what the signs that it watches mean.

use super::description::{OutlineId, OutlinePart};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum OutlineEventKind {
    /// One of its numbers has no value.
    Undefined,
    Diameter,
    Length,
    Width,
    AcrossFlats,
    /// A polygon has fewer than three sides.
    FewSides,
    /// A round's radius or a chamfer's size reaches zero.
    BlendSize,
    NoArea,
    /// The ends of a side meet. This is never a fault, nor are the next five.
    NoLength,
    /// An arc has no bend.
    FlatArc,
    /// Adjoining sides have one tangent at their corner.
    NoTurn,
    /// A member of a hull reaches its boundary.
    HullContact,
    /// A side that is turned about an axis is parallel or square to it, or has its centre on it.
    Aligned,
    /// Such a side, or the circle of one, reaches the axis.
    OnAxis,
    /// An arc's radius is half its chord.
    ShortRadius,
    /// An arc's ends are at two distances from its centre.
    OffCentre,
    /// An arc would have to pass through infinity, or the point that it passes through is an end.
    Unjoined,
    /// An arc is tangent to the side before it, and there is none with a direction of its own.
    Undetermined,
    DoublesBack,
    /// A chamfer lies beside an arc.
    BentChamfer,
    /// No arc of a round's radius is tangent to both its sides.
    LargeRound,
    /// Rounds and chamfers take all of a side.
    UsedUp,
    Touch,
}

/// A fault of an outline, or what happens to it where a watched number is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct OutlineEvent {
    pub(crate) outline: OutlineId,
    pub(crate) kind: OutlineEventKind,
    pub(crate) parts: [Option<OutlinePart>; 2],
}

use OutlineEventKind::*;

const KINDS: [OutlineEventKind; 23] = [
    Undefined,
    Diameter,
    Length,
    Width,
    AcrossFlats,
    FewSides,
    BlendSize,
    NoArea,
    NoLength,
    FlatArc,
    NoTurn,
    HullContact,
    Aligned,
    OnAxis,
    ShortRadius,
    OffCentre,
    Unjoined,
    Undetermined,
    DoublesBack,
    BentChamfer,
    LargeRound,
    UsedUp,
    Touch,
];

/// A tag's highest bits are 01, which sets it apart from all others. Then come five bits for the
/// kind, and a field of this many each for the outline and the two parts.
const FIELD: u32 = 19;
const FIELD_MASK: u64 = (1 << FIELD) - 1;

impl OutlineEvent {
    /// A part whose number is too large for its field goes unnamed.
    pub(crate) fn tag(self) -> u64 {
        let [a, b] = self.parts.map(|part| match part {
            None => 0,
            Some(OutlinePart::Side(i)) => 2 * u64::from(i) + 2,
            Some(OutlinePart::Corner(i)) => 2 * u64::from(i) + 3,
        });
        let fields =
            [u64::from(self.outline.0), a, b].map(|it| if it > FIELD_MASK { 0 } else { it });
        fields.into_iter().fold(1 << 5 | self.kind as u64, |tag, field| tag << FIELD | field)
    }

    /// `None` if the tag is not an outline's.
    pub(crate) fn of(tag: u64) -> Option<Self> {
        let [outline, a, b] = [2, 1, 0].map(|place| (tag >> (place * FIELD) & FIELD_MASK) as u32);
        let kind = *KINDS.get((tag >> (3 * FIELD)).checked_sub(1 << 5)? as usize)?;
        let parts = [a, b].map(|field| {
            let part = if field % 2 == 0 { OutlinePart::Side } else { OutlinePart::Corner };
            (field / 2).checked_sub(1).map(part)
        });
        Some(Self { outline: OutlineId(outline), kind, parts })
    }

    /// Why the geometry has no solution, given the names of the outline and of its parts.
    pub(crate) fn fault(self, outline: &str, name: impl Fn(OutlinePart) -> String) -> String {
        let [a, b] = self.parts.map(|part| part.map_or_else(|| outline.to_owned(), &name));
        match self.kind {
            Undefined => format!("a size or corner of {outline} has no value"),
            Diameter => format!("the diameter of {a} is not positive"),
            Length => format!("the length of {a} is not positive"),
            Width => format!("the width of {a} is not positive"),
            AcrossFlats => format!("the size across the flats of {a} is not positive"),
            BlendSize => format!("{a} has a negative size"),
            ShortRadius => {
                format!("{a} cannot join its ends: they are farther apart than its diameter")
            }
            OffCentre => {
                format!("{a} cannot join its ends: they are not equally far from its centre")
            }
            LargeRound => format!("{a} is too large: no such arc is tangent to both its sides"),
            UsedUp => format!("rounds and chamfers need more than all of {a}"),
            Touch => format!("{a} and {b} cross or touch"),
            FewSides | NoArea | NoLength | FlatArc | NoTurn | HullContact | Aligned | OnAxis
            | Unjoined | Undetermined | DoublesBack | BentChamfer => self.reason(outline, name),
        }
    }

    /// What happens at the very value where the watched number is zero.
    pub(crate) fn reason(self, outline: &str, name: impl Fn(OutlinePart) -> String) -> String {
        let [a, b] = self.parts.map(|part| part.map_or_else(|| outline.to_owned(), &name));
        match self.kind {
            Undefined => format!("a size or corner of {outline} stops having a value"),
            Diameter => format!("the diameter of {a} is zero"),
            Length => format!("the length of {a} is zero"),
            Width => format!("the width of {a} is zero"),
            AcrossFlats => format!("the size across the flats of {a} is zero"),
            FewSides => format!("{outline} has fewer than three sides"),
            BlendSize => format!("{a} has no size"),
            NoArea => format!("{outline} has no area"),
            NoLength => format!("{a} has no length"),
            FlatArc => format!("{a} is straight"),
            NoTurn => format!("{a} is in line with {b}"),
            HullContact => format!("{a} just reaches the boundary of {outline}"),
            Aligned => format!("{a} lines up with the axis that it is turned about"),
            OnAxis => format!("{a} reaches the axis that it is turned about"),
            ShortRadius => format!("{a} is half a circle"),
            OffCentre => format!("the ends of {a} are equally far from its centre"),
            Unjoined => format!("{a} cannot join its ends: no one arc does as it says"),
            Undetermined => format!("{a} has no side before it to take its direction from"),
            DoublesBack => format!("{b} doubles back along {a}"),
            BentChamfer => format!("{a} is a chamfer, but {b} is not straight"),
            LargeRound => format!("{a} is the largest round that is tangent to both its sides"),
            UsedUp => format!("rounds and chamfers take all of {a}"),
            Touch => format!("{a} touches {b}"),
        }
    }
}
