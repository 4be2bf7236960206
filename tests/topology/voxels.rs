//! The definitions of cells, natures and constraints, applied to the voxels of the grid.
//!
//! Along each axis, grid plane `i` is at `2i + 2`, and the odd places are the gaps round them. A
//! place that is odd along every axis is a voxel; with one even coordinate it is a face, and so on.

use std::collections::BTreeSet;

use crate::model::{GRID, Model, Rule, Shape, Span, Subject};

type Place = [usize; 3];
type Places = BTreeSet<Place>;

const LAST: usize = 13;
const OUTSIDE: Place = [1; 3];

pub struct Voxels<'a> {
    model: &'a Model,
    places: Vec<Place>,
    /// The voxels of each feature.
    bodies: Vec<Places>,
    cells: Vec<Places>,
}

impl<'a> Voxels<'a> {
    pub fn new(model: &'a Model) -> Self {
        let depth = if model.axes == 3 { LAST } else { 1 };
        let rows = (1..=LAST).flat_map(|x| (1..=LAST).map(move |y| (x, y)));
        let places = rows.flat_map(|(x, y)| (1..=depth).map(move |z| [x, y, z])).collect();
        let mut voxels = Self { model, places, bodies: Vec::new(), cells: Vec::new() };
        for feature in &model.features {
            let [first, second] = feature.boxes.map(|span| voxels.within(&span));
            voxels.bodies.push(match feature.shape {
                Shape::First => first,
                Shape::Union => &first | &second,
                Shape::Difference => &first - &second,
            });
        }
        let covered: Places = voxels.bodies.iter().flatten().copied().collect();
        for owners in covered.iter().map(|voxel| voxels.owners(voxel)).collect::<BTreeSet<_>>() {
            let alike = covered.iter().copied().filter(|v| voxels.owners(v) == owners).collect();
            voxels.cells.extend(voxels.parts(&alike));
        }
        voxels
    }

    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }

    fn owners(&self, voxel: &Place) -> Vec<usize> {
        (0..self.bodies.len()).filter(|&feature| self.bodies[feature].contains(voxel)).collect()
    }

    /// The places of a box that have its own dimension.
    fn within(&self, span: &Span) -> Places {
        let fits = |at: usize, [low, high]: [usize; 2]| {
            (2 * low + 2..=2 * high + 2).contains(&at) && (low == high || at % 2 == 1)
        };
        let inside = |place: &Place| (0..self.model.axes).all(|axis| fits(place[axis], span[axis]));
        self.places.iter().copied().filter(inside).collect()
    }

    /// The places one step away along each axis where `place` has this parity.
    fn steps(&self, place: Place, parity: usize) -> impl Iterator<Item = Place> + use<> {
        let axes = (0..self.model.axes).filter(move |&axis| place[axis] % 2 == parity);
        let step = move |axis: usize, to: usize| {
            std::array::from_fn(|a| if a == axis { to } else { place[a] })
        };
        axes.flat_map(move |axis| [step(axis, place[axis] - 1), step(axis, place[axis] + 1)])
            .filter(|place: &Place| place.iter().all(|at| (1..=LAST).contains(at)))
    }

    fn rim(&self, place: Place) -> impl Iterator<Item = Place> + use<> {
        self.steps(place, 1)
    }

    fn around(&self, place: Place) -> impl Iterator<Item = Place> + use<> {
        self.steps(place, 0)
    }

    /// The connected parts of some voxels through shared faces, or of faces through shared edges.
    fn parts(&self, places: &Places) -> Vec<Places> {
        let mut left = places.clone();
        let mut parts = Vec::new();
        while let Some(first) = left.pop_first() {
            let (mut part, mut pending) = (Places::new(), vec![first]);
            while let Some(place) = pending.pop() {
                part.insert(place);
                let neighbours = self.rim(place).flat_map(|rim| self.around(rim));
                pending.extend(neighbours.filter(|next| left.remove(next)));
            }
            parts.push(part);
        }
        parts
    }

    fn is_on_boundary(&self, place: Place, filled: &Places) -> bool {
        match self.around(place).collect::<Vec<_>>()[..] {
            [a, b] => filled.contains(&a) != filled.contains(&b),
            ref faces => faces.iter().any(|&face| self.is_on_boundary(face, filled)),
        }
    }

    fn skin(&self, voxels: &Places) -> Places {
        let faces = voxels.iter().flat_map(|&voxel| self.rim(voxel));
        faces.filter(|&face| self.is_on_boundary(face, voxels)).collect()
    }

    fn depends(&self, user: usize, used: usize) -> bool {
        let uses = self.model.features[user].uses;
        uses.into_iter().flatten().any(|next| next == used || self.depends(next, used))
    }

    /// The filled voxels of all material that obeys the natures, unless too many cells are open.
    pub fn candidates(&self, most_undecided: usize) -> Option<Vec<Places>> {
        let nature = |feature: usize| self.model.features[feature].nature;
        let mut all = vec![Places::new()];
        for cell in &self.cells {
            let mut owners = self.owners(cell.first()?);
            owners.retain(|&feature| nature(feature) != "neutral");
            let dominant = owners.iter().filter(|&&a| !owners.iter().any(|&b| self.depends(b, a)));
            let natures: Vec<_> = dominant.map(|&feature| nature(feature)).collect();
            match (natures.contains(&"additive"), natures.contains(&"subtractive")) {
                (true, false) => all.iter_mut().for_each(|filled| filled.extend(cell)),
                (false, true) => {}
                _ if all.len() == 1 << most_undecided => return None,
                _ => all.extend(all.iter().map(|filled| filled | cell).collect::<Vec<_>>()),
            }
        }
        Some(all)
    }

    pub fn holds(&self, rule: &Rule, filled: &Places) -> bool {
        match rule {
            Rule::Boundary(name, subject) => {
                let on: Vec<_> = self
                    .extent(subject)
                    .into_iter()
                    .map(|p| self.is_on_boundary(p, filled))
                    .collect();
                match *name {
                    "on_boundary" => !on.contains(&false),
                    "off_boundary" => !on.contains(&true),
                    "partly_on_boundary" => on.contains(&true),
                    _ => on.contains(&false),
                }
            }
            Rule::Volume(name, feature) => self.volume_is(name, &self.bodies[*feature], filled),
            Rule::Disjoint(a, b) => self.bodies[*a].is_disjoint(&self.bodies[*b]),
            Rule::OnePiece => self.parts(filled).len() == 1,
            Rule::Not(inner) => !self.holds(inner, filled),
            Rule::Binary(name, operands) => match (*name, self.holds(&operands[0], filled)) {
                ("and", false) => false,
                ("or", true) | ("implies", false) => true,
                _ => self.holds(&operands[1], filled),
            },
        }
    }

    fn extent(&self, subject: &Subject) -> Places {
        match *subject {
            Subject::Flat(index) => self.within(&self.model.flats[index]),
            Subject::Carrier { feature, axis, end } => {
                let plane = 2 * self.model.features[feature].boxes[0][axis][end] + 2;
                self.skin(&self.bodies[feature]).into_iter().filter(|f| f[axis] == plane).collect()
            }
        }
    }

    fn volume_is(&self, name: &str, body: &Places, filled: &Places) -> bool {
        let shown = || &self.skin(body) & &self.skin(filled);
        let meeting =
            |voxels: &Places| self.parts(voxels).into_iter().filter(|p| !p.is_disjoint(body));
        match name {
            "no_obstruction" => body.is_disjoint(filled),
            "filled" => body.is_subset(filled),
            "nonempty" => !body.is_empty(),
            "no_absorption" => !shown().is_empty(),
            "no_splitting" => self.parts(&shown()).len() <= 1,
            "no_disconnection" if filled.is_subset(body) => meeting(filled).count() <= 1,
            "no_disconnection" => meeting(filled).all(|part| !part.is_subset(body)),
            _ => {
                let voxels = self.places.iter().filter(|place| place.iter().all(|at| at % 2 == 1));
                let empty = voxels.filter(|voxel| !filled.contains(*voxel)).copied().collect();
                meeting(&empty).all(|part| part.contains(&OUTSIDE))
            }
        }
    }

    /// The size of some material, that of its boundary, and its pieces.
    pub fn measures(&self, filled: &Places) -> [u64; 3] {
        let size = |place: &Place| -> u64 {
            let gaps = (0..self.model.axes).filter(|&axis| place[axis] % 2 == 1);
            gaps.map(|axis| GRID[axis][place[axis] / 2] - GRID[axis][place[axis] / 2 - 1]).product()
        };
        let pieces = self.parts(filled).len() as u64;
        [filled.iter().map(size).sum(), self.skin(filled).iter().map(size).sum(), pieces]
    }
}
