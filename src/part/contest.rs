//! Which features contest which cells, and which constraint would settle it.

use std::collections::BTreeMap;

use super::{Model, Options, Solution};
use crate::cells::{CellId, CellModel, Complex, ConstructId};
use crate::diagnostic::{Error, counted, some_of};
use crate::model::Flat;
use crate::topology::{Dependence, Encoding, NatureVerdict, VolumeRole};

/// A message names this many constraints or volumes, and counts the rest.
pub(crate) const MOST_NAMED: usize = 12;

/// Each suggestion is tried on the whole model, so only this many contests get one.
const MOST_SETTLED: usize = 8;

/// Which volumes have the say in each cell.
pub(super) struct Owners<'a> {
    flat: &'a Flat,
    pub(super) complex: &'a Complex,
    dependence: Dependence,
}

impl<'a> Owners<'a> {
    pub(super) fn new(flat: &'a Flat, complex: &'a Complex) -> Self {
        Self { flat, complex, dependence: Dependence::new(&flat.topology) }
    }

    /// Its dominant volumes or, if it has none, its neutral ones.
    fn of(&self, cell: CellId) -> Vec<ConstructId> {
        let volumes = &self.complex.cells[cell];
        let dominant: Vec<_> = self.dependence.dominant(&self.flat.topology, volumes).collect();
        if dominant.is_empty() { volumes.to_vec() } else { dominant }
    }

    pub(super) fn of_all(&self, cells: impl IntoIterator<Item = CellId>) -> Vec<ConstructId> {
        let mut volumes: Vec<_> = cells.into_iter().flat_map(|cell| self.of(cell)).collect();
        volumes.sort_unstable();
        volumes.dedup();
        volumes
    }

    fn name(&self, volume: ConstructId) -> &str {
        &self.flat.constructs[volume].name
    }

    pub(super) fn names(&self, volumes: &[ConstructId]) -> String {
        some_of(&volumes.iter().map(|&volume| self.name(volume)).collect::<Vec<_>>(), MOST_NAMED)
    }

    fn verdict(&self, cell: CellId) -> NatureVerdict {
        self.dependence.verdict(&self.flat.topology, &self.complex.cells[cell])
    }

    /// A constraint that makes all that `volumes` share `filled` or empty, and leaves a
    /// realisation.
    fn settlement(
        &self,
        encoding: &Encoding,
        volumes: &[ConstructId],
        filled: bool,
    ) -> Option<String> {
        let agrees = |role: VolumeRole| if filled { !role.subtractive } else { !role.additive };
        let singles = volumes.chunks(1).filter(|it| agrees(self.flat.topology.roles[it[0]]));
        let chosen = singles.chain([volumes]).find(|volumes| {
            let cells = self.complex.extents[volumes[0]].cells.iter().copied();
            let shared =
                cells.filter(|&it| volumes.iter().all(|v| self.complex.cells[it].contains(v)));
            encoding.admits(shared, filled) == Ok(true)
        })?;
        let names: Vec<_> = chosen.iter().map(|&volume| self.name(volume)).collect();
        let (constraint, verb) =
            if filled { ("filled", "fill") } else { ("no_obstruction", "empty") };
        Some(format!("to {verb}, add `{constraint}({})`", names.join(" & ")))
    }
}

/// A line for each group of volumes that contest some cells.
pub(crate) fn contests(solution: &Solution) -> Vec<String> {
    let Some(cells) = solution.cells.as_ref().filter(|_| !solution.contested.is_empty()) else {
        return Vec::new();
    };
    let owners = Owners::new(&solution.flat, cells.complex());
    let mut groups: BTreeMap<_, Vec<CellId>> = BTreeMap::new();
    solution
        .contested
        .iter()
        .for_each(|&cell| groups.entry(owners.of(cell)).or_default().push(cell));
    let problem = &solution.flat.topology;
    let encoding = Encoding::new(owners.complex, problem, &owners.dependence, &solution.facts).ok();

    let line = |(index, (volumes, cells)): (usize, (&Vec<ConstructId>, &Vec<CellId>))| {
        let (names, count) = (owners.names(volumes), counted(cells.len(), "cell"));
        let mut line = match (owners.verdict(cells[0]), volumes.len()) {
            (NatureVerdict::Disputed, 1) => {
                format!("{names} has both natures, and leaves {count} open")
            }
            (NatureVerdict::Disputed, _) => format!("{names} contest {count}"),
            (NatureVerdict::Neutral, _) => format!("only the neutral {names} covers {count}"),
            _ => format!("no nature decides {count} of {names}"),
        };
        if let Some(encoding) = encoding.as_ref().filter(|_| index < MOST_SETTLED) {
            let ways = [true, false].map(|filled| owners.settlement(encoding, volumes, filled));
            for (way, mark) in ways.into_iter().flatten().zip([": ", "; "]) {
                line.extend([mark, &way]);
            }
        }
        line
    };
    groups.iter().enumerate().map(line).collect()
}

/// The topological problem of the first solution, or of the figure nearest to one, as DIMACS CNF.
pub(crate) fn dimacs(model: &mut Model, options: Options) -> Result<String, Error> {
    let solved = model.solve_once(Options { limit: 1, ..options })?;
    let has_cells = |it: &&Solution| it.cells.is_some() || it.flat.scene.constructs.is_empty();
    let Some(solution) = solved.solutions.first().or(solved.nearest.as_ref()).filter(has_cells)
    else {
        let reason = solved.reasons.first().map(|reason| format!(": {}", reason.message));
        return Err(Error::new(format!("the model has no cells{}", reason.unwrap_or_default())));
    };
    let only_outside = Complex::only_outside();
    let complex = solution.cells.as_deref().map_or(&only_outside, CellModel::complex);
    let (flat, owners) = (&solution.flat, Owners::new(&solution.flat, complex));
    let name = |cell: CellId| match &complex.cells[cell][..] {
        [] if cell == CellId::OUTSIDE => "the outside".to_owned(),
        [] => "a void in no volume".to_owned(),
        volumes => volumes.iter().map(|&it| owners.name(it)).collect::<Vec<_>>().join(" & "),
    };
    Ok(Encoding::new(complex, &flat.topology, &owners.dependence, &solution.facts)?.dimacs(name))
}
