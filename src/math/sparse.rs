//! Sparse least squares of any shape and rank, by rotating one row at a time into a triangle
//! (George and Heath's method). The one factorisation gives steps, ranks and determinants.

use std::cmp::Reverse;
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use super::tolerance::RANK;
use crate::interrupt::{self, Interrupted};

/// One equation, to first order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    /// By column, rising.
    pub(crate) entries: Vec<(u32, f64)>,
    pub(crate) value: f64,
}

/// From this many columns on, it pays to rotate the rows of a damped step in fronts.
const LARGE: usize = 64;

/// The cuts below `RANK` that a rank is confirmed at.
const FINER_RANKS: [f64; 2] = [1e-8, 1e-10];

/// Rows that have been rotated together, each under the column that it starts in.
type Front = BTreeMap<u32, Row>;

pub(crate) struct SparseQr {
    /// The row that starts in each column; empty if none does.
    rows: Vec<Row>,
    /// For each row that was given, the column it came to start in, unless it depends on others.
    pub(crate) pivots: Vec<Option<u32>>,
    /// The largest entry that was taken for zero.
    dropped: f64,
}

impl SparseQr {
    /// With `damping`, each column is also pulled towards zero by that much. A row starts in no
    /// column where less than `least` of it is left. A damped triangle only gives steps.
    pub(crate) fn new(
        rows: &[Row],
        columns: usize,
        damping: f64,
        least: f64,
    ) -> Result<Self, Interrupted> {
        let pull = |column: usize| {
            let entries = if damping > 0.0 { vec![(column as u32, damping)] } else { Vec::new() };
            Row { entries, value: 0.0 }
        };
        let mut triangle = Self {
            rows: vec![Row::default(); columns],
            pivots: vec![None; rows.len()],
            dropped: 0.0,
        };
        // In this order a row soon meets a column that is still empty, and stops there.
        let mut order: Vec<_> = (0..rows.len()).collect();
        order.sort_by_key(|&row| rows[row].entries.first().map(|entry| entry.0));
        let mut order = order.into_iter().peekable();
        let mut scratch = [Vec::new(), Vec::new()];
        let mut fronts =
            vec![Front::new(); if damping > 0.0 && columns >= LARGE { columns } else { 0 }];
        for column in 0..columns {
            interrupt::check()?;
            let is_due =
                |&row: &usize| rows[row].entries.first().is_none_or(|e| e.0 as usize <= column);
            if !fronts.is_empty() {
                let due = std::iter::from_fn(|| order.next_if(is_due)).map(|row| rows[row].clone());
                triangle.rows[column] =
                    eliminate(&mut fronts, column, due.chain([pull(column)]), &mut scratch);
                continue;
            }
            while let Some(row) = order.next_if(is_due) {
                triangle.pivots[row] = triangle.insert(rows[row].clone(), least, &mut scratch);
            }
            triangle.insert(pull(column), least.min(damping / 2.0), &mut scratch);
        }
        Ok(triangle)
    }

    /// An undamped triangle that tells the rank. Taking a small but real entry for zero can undo an
    /// exact dependence, as that of a hinge all but along an axis; so finer cuts are tried too.
    pub(crate) fn ranked(rows: &[Row], columns: usize) -> Result<Self, Interrupted> {
        let mut lowest = Self::new(rows, columns, 0.0, RANK)?;
        for least in FINER_RANKS {
            if lowest.dropped > least {
                let finer = Self::new(rows, columns, 0.0, least)?;
                lowest = if finer.rank() < lowest.rank() { finer } else { lowest };
            }
        }
        Ok(lowest)
    }

    fn insert(
        &mut self,
        mut row: Row,
        least: f64,
        scratch: &mut [Vec<(u32, f64)>; 2],
    ) -> Option<u32> {
        while let Some(&(column, lead)) = row.entries.first() {
            let held = &mut self.rows[column as usize];
            if held.entries.is_empty() && lead.abs() > least {
                *held = row;
                return Some(column);
            } else if held.entries.is_empty() || lead == 0.0 {
                self.dropped = self.dropped.max(lead.abs());
                row.entries.remove(0);
            } else {
                rotate(held, &mut row, scratch);
            }
        }
        None
    }

    /// The columns that no row determines.
    pub(crate) fn free_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.rows.len()).filter(|&column| self.rows[column].entries.is_empty())
    }

    pub(crate) fn rank(&self) -> usize {
        self.rows.len() - self.free_columns().count()
    }

    /// The step that zeroes the rows' values as nearly as can be, given those of the free columns.
    pub(crate) fn step(&self, mut free: impl FnMut(usize) -> f64) -> Vec<f64> {
        let mut step = vec![0.0; self.rows.len()];
        for (column, row) in self.rows.iter().enumerate().rev() {
            step[column] = match row.entries.split_first() {
                Some((&(_, pivot), rest)) => {
                    let known: f64 =
                        rest.iter().map(|&(other, entry)| entry * step[other as usize]).sum();
                    -(row.value + known) / pivot
                }
                None => free(column),
            };
        }
        step
    }

    /// The determinant's sign and the logarithm of its size, if the rows were square and regular.
    pub(crate) fn determinant(&self) -> Option<(bool, f64)> {
        let mut columns: Vec<_> = self.pivots.iter().copied().collect::<Option<_>>()?;
        (columns.len() == self.rows.len()).then_some(())?;
        let diagonal = || self.rows.iter().map(|row| row.entries[0].1);
        let mut flips = diagonal().filter(|&pivot| pivot < 0.0).count();
        for row in 0..columns.len() {
            while columns[row] as usize != row {
                let other = columns[row] as usize;
                columns.swap(row, other);
                flips += 1;
            }
        }
        Some((flips % 2 == 0, diagonal().map(|pivot| pivot.abs().ln()).sum()))
    }
}

/// The row that starts in a column, from its front and the rows that are `due`. The rest of the
/// front joins that of its next column. Damping makes a row too many for each that was given; in a
/// front it vanishes among a few columns, where in the whole triangle it would travel to the last.
fn eliminate(
    fronts: &mut [Front],
    column: usize,
    due: impl Iterator<Item = Row>,
    scratch: &mut [Vec<(u32, f64)>; 2],
) -> Row {
    let mut add = |front: &mut Front, mut row: Row| {
        while let Some(&(column, lead)) = row.entries.first() {
            match front.entry(column) {
                _ if lead == 0.0 => _ = row.entries.remove(0),
                Entry::Occupied(mut held) => rotate(held.get_mut(), &mut row, scratch),
                Entry::Vacant(place) => _ = place.insert(std::mem::take(&mut row)),
            }
        }
    };
    let mut front = std::mem::take(&mut fronts[column]);
    due.for_each(|row| add(&mut front, row));
    let first = front.remove(&(column as u32)).unwrap_or_default();
    if let Some(&next) = front.keys().next() {
        let other = &mut fronts[next as usize];
        if other.len() < front.len() {
            std::mem::swap(other, &mut front);
        }
        front.into_values().for_each(|row| add(other, row));
    }
    first
}

/// Turns two rows that start in the same column until the second no longer does.
fn rotate(held: &mut Row, row: &mut Row, [upper, lower]: &mut [Vec<(u32, f64)>; 2]) {
    let (a, b) = (held.entries[0].1, row.entries[0].1);
    let size =
        Some((a * a + b * b).sqrt()).filter(|size| size.is_normal()).unwrap_or_else(|| a.hypot(b));
    let (cos, sin) = (a / size, b / size);
    upper.clear();
    lower.clear();
    upper.push((held.entries[0].0, size));
    let (mut first, mut second) = (&held.entries[1..], &row.entries[1..]);
    while !(first.is_empty() && second.is_empty()) {
        let next = |entries: &[(u32, f64)]| entries.first().map_or(u32::MAX, |entry| entry.0);
        let column = next(first).min(next(second));
        let take = |entries: &mut &[(u32, f64)]| {
            let is_due = next(entries) == column;
            is_due.then(|| entries.split_off_first()).flatten().map_or(0.0, |entry| entry.1)
        };
        let (x, y) = (take(&mut first), take(&mut second));
        upper.push((column, cos * x + sin * y));
        lower.push((column, cos * y - sin * x));
    }
    std::mem::swap(&mut held.entries, upper);
    std::mem::swap(&mut row.entries, lower);
    (held.value, row.value) =
        (cos * held.value + sin * row.value, cos * row.value - sin * held.value);
}

/// An order in which to eliminate groups that keeps the triangle sparse: fewest neighbours first.
pub(crate) fn elimination_order(
    count: usize,
    cliques: impl Iterator<Item = Vec<usize>>,
) -> Vec<usize> {
    /// Groups with this many neighbours are as good as dense, and are not told apart.
    const DENSE: usize = 200;
    let mut neighbours = vec![BTreeSet::new(); count];
    let join = |neighbours: &mut [BTreeSet<usize>], clique: &[usize]| {
        for &group in clique {
            neighbours[group].extend(clique.iter().filter(|&&other| other != group));
        }
    };
    for clique in cliques.filter(|clique| clique.len() < DENSE) {
        join(&mut neighbours, &clique);
    }
    let mut queue: BinaryHeap<_> = (0..count).map(|g| Reverse((neighbours[g].len(), g))).collect();
    let (mut order, mut is_gone) = (Vec::with_capacity(count), vec![false; count]);
    while let Some(Reverse((degree, group))) = queue.pop() {
        if is_gone[group] || degree != neighbours[group].len() {
            continue;
        }
        is_gone[group] = true;
        order.push(group);
        if degree < DENSE {
            let clique: Vec<_> = std::mem::take(&mut neighbours[group]).into_iter().collect();
            join(&mut neighbours, &clique);
            for &other in &clique {
                neighbours[other].remove(&group);
                queue.push(Reverse((neighbours[other].len(), other)));
            }
        }
    }
    order
}
