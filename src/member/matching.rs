//! A pairing of two models' variables under which the candidate has all the family's constraints.
//!
//! The search pairs one variable at a time, always one that constraints tie closely to those
//! already paired, and goes back as soon as a constraint has no counterpart. Unlike a general
//! subgraph isomorphism, it can say where it stuck, and it stops when its work runs out.

use std::collections::{BTreeMap, BinaryHeap};

use rustc_hash::{FxHashMap, FxHashSet};

use super::forms::Declared;
use super::forms::digest;
use super::graph::ConstraintGraph;
use crate::diagnostic::{Diagnostic, Error, counted, listed};
use crate::interrupt;

/// The candidate's variable for each of the family's.
pub(super) type Mapping = Vec<usize>;

pub(super) struct Mismatch {
    pub(super) because: String,
    /// How far the match came; the furthest has the most telling reason.
    pub(super) progress: usize,
}

/// Forms digested; a few seconds' worth.
const MOST_WORK: usize = 100_000_000;
/// Pairings that may be turned down, which a symmetric model has without end.
const MOST_REFUSALS: usize = 200;
const UNPAIRED: usize = usize::MAX;

pub(super) fn undecided() -> Error {
    let fault = Diagnostic::error(
        "cannot decide: the models can be matched in too many ways to try them all",
    );
    fault.hint("give the candidate's parts the names that they have in the family").into()
}

/// Says how the match was made. `alike` says which variables may be paired at all.
pub(super) fn find(
    family: &ConstraintGraph,
    candidate: &ConstraintGraph,
    alike: &dyn Fn(Declared, Declared) -> bool,
    accept: &mut dyn FnMut(&Mapping) -> bool,
) -> Result<Result<&'static str, Mismatch>, Error> {
    if let Some(because) = different_variables(family, candidate) {
        return Ok(Err(Mismatch { because, progress: 0 }));
    }
    let lacks = |constraint, progress| Mismatch {
        because: format!("the candidate lacks the family's {}", family.describe(constraint)),
        progress,
    };
    let named = by_name(family, candidate, alike)
        .map(|mapping| (missing(family, candidate, &mapping), mapping));
    if let Some((None, mapping)) = &named
        && accept(mapping)
    {
        return Ok(Ok("under the same names"));
    }
    let mut search = Matcher::new(family, candidate, alike);
    let stuck = match search.without_counterpart() {
        Some(constraint) => (constraint, 1),
        None if search.run(accept)? => return Ok(Ok("under other names")),
        None => (search.stuck.0, 2 + search.stuck.1),
    };
    Ok(Err(match named.and_then(|(missing, _)| missing) {
        Some(constraint) => lacks(constraint, stuck.1),
        None if stuck.0 == UNPAIRED => Mismatch {
            because: "the parameters that shape the two models differ".to_owned(),
            progress: 1,
        },
        None => lacks(stuck.0, stuck.1),
    }))
}

fn different_variables(family: &ConstraintGraph, candidate: &ConstraintGraph) -> Option<String> {
    let mut sorts: BTreeMap<String, [Vec<&str>; 2]> = BTreeMap::new();
    for (side, graph) in [family, candidate].into_iter().enumerate() {
        graph
            .variables()
            .for_each(|it| sorts.entry(graph.sort(it)).or_default()[side].push(graph.name(it)));
    }
    let (sort, [ours, theirs]) =
        sorts.into_iter().find(|(_, [ours, theirs])| ours.len() != theirs.len())?;
    let (whose, more, fewer) = if ours.len() > theirs.len() {
        ("family", &ours, &theirs)
    } else {
        ("candidate", &theirs, &ours)
    };
    let fewer: FxHashSet<&str> = fewer.iter().copied().collect();
    let own: Vec<&str> = more.iter().copied().filter(|it| !fewer.contains(it)).take(12).collect();
    let (ours, theirs) = (counted(ours.len(), &sort), theirs.len());
    Some(format!(
        "the family has {ours}, and the candidate {theirs}: only the {whose} has {}",
        listed(&own, "and")
    ))
}

fn by_name(
    family: &ConstraintGraph,
    candidate: &ConstraintGraph,
    alike: &dyn Fn(Declared, Declared) -> bool,
) -> Option<Mapping> {
    // Both list their variables by kind and name.
    let same = |it| {
        family.name(it) == candidate.name(it)
            && family.sort(it) == candidate.sort(it)
            && alike(family.subject(it), candidate.subject(it))
    };
    family.variables().all(same).then(|| family.variables().collect())
}

fn missing(
    family: &ConstraintGraph,
    candidate: &ConstraintGraph,
    mapping: &Mapping,
) -> Option<usize> {
    let theirs: FxHashSet<u64> = candidate
        .constraints()
        .map(|it| candidate.digest(it, |variable| variable as u64))
        .collect();
    family
        .constraints()
        .find(|&it| !theirs.contains(&family.digest(it, |variable| mapping[variable] as u64)))
}

/// One model in the search.
struct MatchedModel<'a> {
    graph: &'a ConstraintGraph<'a>,
    sorts: Vec<u64>,
    /// Each constraint's digest with its variables told apart by sort alone.
    shapes: Vec<u64>,
    /// The candidate's variable of each pair, by this side's.
    paired: Vec<usize>,
}

impl<'a> MatchedModel<'a> {
    fn new(graph: &'a ConstraintGraph<'a>) -> Self {
        let sorts: Vec<u64> = graph.variables().map(|it| digest(graph.sort(it))).collect();
        let shapes =
            graph.constraints().map(|it| graph.digest(it, |variable| sorts[variable])).collect();
        Self { graph, paired: vec![UNPAIRED; sorts.len()], sorts, shapes }
    }

    fn digest(&self, constraint: usize) -> u64 {
        self.graph.digest(constraint, |it| {
            if self.paired[it] == UNPAIRED { self.sorts[it] } else { self.paired[it] as u64 }
        })
    }
}

struct Matcher<'a> {
    ours: MatchedModel<'a>,
    theirs: MatchedModel<'a>,
    alike: &'a dyn Fn(Declared, Declared) -> bool,
    /// The candidate's constraints of each shape.
    by_shape: FxHashMap<u64, Vec<usize>>,
    /// The constraint that had no counterpart when the most variables were paired, and how many.
    stuck: (usize, usize),
}

impl<'a> Matcher<'a> {
    fn new(
        family: &'a ConstraintGraph<'a>,
        candidate: &'a ConstraintGraph<'a>,
        alike: &'a dyn Fn(Declared, Declared) -> bool,
    ) -> Self {
        let (ours, theirs, mut by_shape) = (
            MatchedModel::new(family),
            MatchedModel::new(candidate),
            FxHashMap::<_, Vec<_>>::default(),
        );
        candidate
            .constraints()
            .for_each(|it| by_shape.entry(theirs.shapes[it]).or_default().push(it));
        Self { ours, theirs, alike, by_shape, stuck: (UNPAIRED, 0) }
    }

    fn counterparts(&self, constraint: usize) -> &[usize] {
        self.by_shape.get(&self.ours.shapes[constraint]).map_or(&[], Vec::as_slice)
    }

    /// A constraint of a shape that the candidate has fewer of; best, none of.
    fn without_counterpart(&self) -> Option<usize> {
        let mut needed: FxHashMap<u64, usize> = FxHashMap::default();
        self.ours.shapes.iter().for_each(|&shape| *needed.entry(shape).or_default() += 1);
        let short = self
            .ours
            .graph
            .constraints()
            .filter(|&it| self.counterparts(it).len() < needed[&self.ours.shapes[it]]);
        short.min_by_key(|&it| self.counterparts(it).len())
    }

    /// Variables with a rare constraint first, then those most tied to the ones before.
    fn order(&self) -> Vec<usize> {
        let graph = self.ours.graph;
        let rarity = |it| {
            std::cmp::Reverse(
                graph
                    .constraints_on(it)
                    .map(|it| self.counterparts(it).len())
                    .min()
                    .unwrap_or(usize::MAX),
            )
        };
        let rarities: Vec<_> = graph.variables().map(rarity).collect();
        let mut ties = vec![Some(0); rarities.len()];
        let mut queue: BinaryHeap<_> = graph.variables().map(|it| (0, rarities[it], it)).collect();
        let mut order = Vec::new();
        while let Some((count, _, next)) = queue.pop() {
            if ties[next] != Some(count) {
                continue;
            }
            ties[next] = None;
            order.push(next);
            for other in graph.constraints_on(next).flat_map(|it| graph.variables_of(it)) {
                if let Some(count) = &mut ties[other] {
                    *count += 1;
                    queue.push((*count, rarities[other], other));
                }
            }
        }
        order
    }

    /// The candidate's variables that are worth trying for one of ours; the first to try is last.
    fn options(&self, variable: usize) -> Vec<usize> {
        let (family, candidate) = (self.ours.graph, self.theirs.graph);
        let mut options: Vec<usize> =
            match family.constraints_on(variable).min_by_key(|&it| self.counterparts(it).len()) {
                None => candidate.variables().collect(),
                Some(rarest) => {
                    let pool = self.counterparts(rarest).to_vec();
                    self.narrower(variable, pool)
                        .into_iter()
                        .flat_map(|it| candidate.variables_of(it))
                        .collect()
                }
            };
        family.work.set(family.work.get() + options.len());
        options.retain(|&it| {
            self.theirs.paired[it] == UNPAIRED
                && self.theirs.sorts[it] == self.ours.sorts[variable]
                && (self.alike)(family.subject(variable), candidate.subject(it))
        });
        options.sort_unstable_by_key(|&it| {
            (candidate.name(it) == family.name(variable), std::cmp::Reverse(it))
        });
        options.dedup();
        options
    }

    /// The constraints round a paired neighbour's twin, where they are fewer than `pool`.
    fn narrower(&self, variable: usize, mut pool: Vec<usize>) -> Vec<usize> {
        let (family, candidate) = (self.ours.graph, self.theirs.graph);
        for constraint in family.constraints_on(variable) {
            for twin in family
                .variables_of(constraint)
                .map(|it| self.ours.paired[it])
                .filter(|&it| it != UNPAIRED)
            {
                if candidate.constraints_on(twin).nth(pool.len()).is_none() {
                    let same_shape =
                        |it: &usize| self.theirs.shapes[*it] == self.ours.shapes[constraint];
                    pool = candidate.constraints_on(twin).filter(same_shape).collect();
                }
            }
        }
        pool
    }

    /// Pairs two variables, unless a constraint on ours then has no counterpart.
    fn pair(&mut self, ours: usize, theirs: usize, depth: usize) -> bool {
        (self.ours.paired[ours], self.theirs.paired[theirs]) = (theirs, theirs);
        let mut available: FxHashMap<u64, usize> = FxHashMap::default();
        self.theirs
            .graph
            .constraints_on(theirs)
            .for_each(|it| *available.entry(self.theirs.digest(it)).or_default() += 1);
        let mut take = |it: &usize| {
            available
                .get_mut(&self.ours.digest(*it))
                .is_some_and(|left| left.checked_sub(1).map(|it| *left = it).is_some())
        };
        let Some(lacking) = self.ours.graph.constraints_on(ours).find(|it| !take(it)) else {
            return true;
        };
        if depth >= self.stuck.1 {
            self.stuck = (lacking, depth);
        }
        self.unpair(ours);
        false
    }

    fn unpair(&mut self, ours: usize) {
        let theirs = std::mem::replace(&mut self.ours.paired[ours], UNPAIRED);
        if theirs != UNPAIRED {
            self.theirs.paired[theirs] = UNPAIRED;
        }
    }

    fn run(&mut self, accept: &mut dyn FnMut(&Mapping) -> bool) -> Result<bool, Error> {
        let order = self.order();
        let Some(&first) = order.first() else { return Ok(accept(&Vec::new())) };
        let (mut untried, mut refusals) = (vec![self.options(first)], 0);
        while let Some(depth) = untried.len().checked_sub(1) {
            interrupt::check()?;
            if self.ours.graph.work.get() + self.theirs.graph.work.get() > MOST_WORK
                || refusals > MOST_REFUSALS
            {
                return Err(undecided());
            }
            self.unpair(order[depth]);
            match untried[depth].pop() {
                None => drop(untried.pop()),
                Some(option) if !self.pair(order[depth], option, depth) => {}
                Some(_) if depth + 1 < order.len() => untried.push(self.options(order[depth + 1])),
                Some(_) if accept(&self.ours.paired) => return Ok(true),
                Some(_) => {
                    // It was the values that were refused, and only the parameters have any.
                    refusals += 1;
                    let last = order.iter().rposition(|&it| {
                        matches!(self.ours.graph.subject(it), Declared::Parameter(_))
                    });
                    let kept = last.map_or(0, |last| last + 1);
                    order[kept..].iter().for_each(|&it| self.unpair(it));
                    untried.truncate(kept);
                }
            }
        }
        Ok(false)
    }
}
