//! Ranges of random models, held against fresh solves.
//!
//! `FAM_RANGE_SEEDS=100..400` runs other seeds than the usual few.

mod continuity;
mod excuses;
mod linkages;
mod parts;
mod reports;
mod shapes;

use fam::{Model, Options, Range, Solution, Status};

/// The SplitMix64 generator.
struct Dice(u64);

impl Dice {
    fn between(&mut self, lo: f64, hi: f64) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        lo + (hi - lo) * ((bits ^ (bits >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }

    fn below(&mut self, count: usize) -> usize {
        self.between(0.0, count as f64) as usize
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

/// Starts the last line of a random model, if the cells of an invalid member can be had without it.
const RULE: &str = "rule: ";

/// Whether the model is valid at a value of `t`, and the counts of its cellular model if known.
type State = (bool, Option<[usize; 4]>);

/// Of a model, and the same without its rule. `None` if the kernel refuses them.
fn solve_afresh(models: &[Model; 2], value: f64, options: Options) -> Option<State> {
    let solve = |model: &Model| {
        let mut model = model.clone();
        model.set_number("t", value).unwrap();
        let solved = model.solve_with(options).ok()?;
        Some(
            solved
                .solutions()
                .first()
                .filter(|_| solved.status() == Status::Solved)
                .map(Solution::counts),
        )
    };
    let counts = solve(&models[0])?;
    Some((counts.is_some(), counts.or_else(|| solve(&models[1])?)))
}

/// Whether one of a sketch's points `p0`, `p1`, … jumps at a value of `t`.
fn jumps(model: &Model, value: f64) -> bool {
    let [before, after] = [-1e-4, 1e-4].map(|by| {
        let mut model = model.clone();
        model.set_number("t", value + by).unwrap();
        let solved = model.solve().ok();
        let solution = solved.as_ref().and_then(|solved| solved.solutions().first());
        Vec::from_iter((0..).map_while(|point| solution?.position(&format!("p{point}"))))
    });
    before.as_flattened().iter().zip(after.as_flattened()).any(|(a, b)| (a - b).abs() > 0.1)
}

/// Starts a model whose numbers are whole. Only such a scene has `excuses`.
const SNAPPED: &str = "// On a grid.\n";

/// How many fresh solves were held against ranges, and how many the kernel refused.
#[derive(Debug, Default)]
struct Tally {
    compared: usize,
    refused: usize,
}

/// How the range of `t`, which has a domain, disagrees with fresh solves.
fn disagreement(
    models: &[Model; 2],
    range: &Range,
    (options, text): (Options, &str),
    dice: &mut Dice,
    tally: &mut Tally,
) -> Option<String> {
    let [lo, hi] = range.domain.unwrap();
    let is_sure = |value: f64| range.unsure.iter().all(|it| value < it.lo || it.hi < value);
    let state = |value: f64| solve_afresh(models, value, options).filter(|_| is_sure(value));
    let ends = range.intervals.iter().flat_map(|interval| [interval.lo, interval.hi]);
    let critical = || range.critical.iter().map(|critical| critical.value);
    // Far enough from a tangency that the gap, which grows as its square, exceeds the tolerance.
    let step = 3e-4 * (hi - lo);
    let mut values: Vec<f64> = (0..24).map(|_| dice.between(lo, hi)).collect();
    values.extend(ends.clone().chain(critical()).flat_map(|end| [end - step, end + step]));
    let is_clear =
        |value: f64| ends.clone().chain(critical()).all(|end| (end - value).abs() > 0.5 * step);
    values.retain(|&value| lo < value && value < hi && is_clear(value) && is_sure(value));
    values.sort_by(f64::total_cmp);
    let states: Vec<(f64, State)> =
        values.iter().filter_map(|&at| Some((at, state(at)?))).collect();
    let refused = values.len() - states.len();
    (tally.compared, tally.refused) = (tally.compared + states.len(), tally.refused + refused);
    if 4 * refused > values.len() {
        return Some(format!("{refused} of {} solves were refused", values.len()));
    }
    let at_ends = ends.clone().filter_map(|at| Some((at, state(at)?)));
    if let Some((at, _)) =
        states.iter().copied().chain(at_ends).find(|(at, state)| state.0 != range.contains(*at))
    {
        return Some(format!("a solve at {at} disagrees"));
    }
    let is_snapped = text.starts_with(SNAPPED);
    states.windows(2).find_map(|pair| {
        let [(below, before), (above, after)] = [pair[0], pair[1]];
        let between: Vec<f64> =
            critical().filter(|&value| below < value && value < above).collect();
        let is_idle = |value: f64| {
            before.1.is_some()
                && state(value).is_some_and(|at| at.1 == before.1)
                && !jumps(&models[0], value)
        };
        match between.as_slice() {
            [] if before.1.zip(after.1).is_some_and(|(a, b)| a != b) && range.complete => {
                (!is_snapped || !excuses::tolerance_decides(text, [below, above])).then(|| {
                    format!("the cells change from {below} to {above}: {before:?} {after:?}")
                })
            }
            &[value] if before.1 == after.1 && is_idle(value) => (!is_snapped
                || !excuses::changes_cancel(text, value, step))
            .then(|| format!("nothing changes at {value}")),
            _ => None,
        }
    })
}

/// The `usual` seeds, unless others are asked for.
fn seeds(usual: std::ops::Range<u64>) -> std::ops::Range<u64> {
    let asked = std::env::var("FAM_RANGE_SEEDS").ok();
    let asked = asked.as_ref().and_then(|text| text.split_once(".."));
    asked.map_or(usual, |(from, to)| from.parse().unwrap()..to.parse().unwrap())
}

/// Checks the model that `write` makes of each seed.
fn check(usual: std::ops::Range<u64>, options: Options, write: impl Fn(&mut Dice) -> String) {
    let (seeds, mut tally) = (seeds(usual), Tally::default());
    let (count, mut faults, mut changing, mut incomplete) =
        (seeds.clone().count(), Vec::new(), 0, Vec::new());
    for seed in seeds {
        let mut dice = Dice(seed);
        let text = write(&mut dice);
        let mut model = Model::from_source(&text, "random.fam")
            .unwrap_or_else(|error| panic!("{error}\n{text}"));
        let range =
            model.range_with("t", options).unwrap_or_else(|error| panic!("{error}\n{text}"));
        let lenient = Model::from_source(text.split(RULE).next().unwrap(), "random.fam").unwrap();
        changing += usize::from(!range.critical.is_empty());
        // Nothing tells where the prototype leads again to a root that it has lost.
        let is_lost = range.unsure.iter().any(|it| it.because.starts_with("iteration loses"));
        let doubt = range.unsure.first().filter(|_| !is_lost);
        incomplete.extend(doubt.map(|unsure| format!("seed {seed}: {unsure:?}\n{text}")));
        let fault =
            disagreement(&[model, lenient], &range, (options, &text), &mut dice, &mut tally);
        faults.extend(
            fault.map(|fault| format!("seed {seed}: {fault}, with the range {range}\n{text}")),
        );
    }
    assert!(faults.is_empty(), "{} of {count} failed\n{}", faults.len(), faults.join("\n"));
    assert!(incomplete.len() <= count / 10, "{}", incomplete.join("\n"));
    assert!(2 * changing >= count, "only {changing} of {count} models have a critical value");
    // Each model is solved at 24 values or more, but for those that its range is unsure of.
    assert!(tally.compared >= 16 * count, "too few solves were compared: {tally:?}");
    assert!(50 * tally.refused <= tally.compared, "too many solves were refused: {tally:?}");
}
