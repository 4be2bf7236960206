//! The two ways in which the counts of a scene's cells can disagree with a range that is right.
//! Both take a coincidence, such as a grid makes.

use fam::Model;

use super::Dice;

type Counts = Option<[usize; 4]>;

/// The scene with `more` in it, all its volumes additive and no rule.
fn lenient(text: &str, more: &str) -> Model {
    let lines = text.lines().take_while(|line| !line.starts_with("subtractive"));
    let text: String =
        lines.flat_map(|line| [line, "\n"]).chain(["additive(v0)\n", more]).collect();
    Model::from_source(&text, "lenient.fam").unwrap()
}

fn counts(model: &Model, value: f64) -> Counts {
    let mut model = model.clone();
    model.set_number("t", value).unwrap();
    Some(model.solve().ok()?.solutions().first()?.counts())
}

/// Whether the counts are the same at a value and beside it only because two changes cancel, as
/// when a disc passes between two lines that it just fits. Then some half of the scene has one
/// change.
pub fn changes_cancel(text: &str, value: f64, step: f64) -> bool {
    let (is_flat, mut dice) = (text.contains("space 2d"), Dice(0));
    let (kind, dimensions) = if is_flat { ("line", 2) } else { ("plane", 3) };
    let halved = text.replace("inside(", "inside(half, ");
    // Beside a contact of high order, the tolerance hides a change for longer.
    (0..128).any(|trial| {
        let step = if trial < 64 { step } else { 16.0 * step };
        let [at, toward] = [3.0, 1.0].map(|size| {
            let parts = (0..dimensions).map(|_| dice.between(-size, size).to_string());
            parts.collect::<Vec<_>>().join(", ")
        });
        let model = lenient(&halved, &format!("{kind} half at ({at}) toward ({toward})\n"));
        let [before, at, after] = [-step, 0.0, step].map(|by| counts(&model, value + by));
        before.and(at).and(after).is_some() && before != at && at != after
    })
}

/// Whether the counts change between two values only where something shrinks below the tolerance,
/// as it does well before a contact of high order. Then each change moves when a distant ball makes
/// the model, and so its tolerance, larger.
pub fn tolerance_decides(text: &str, [first, last]: [f64; 2]) -> bool {
    const BESIDE: f64 = 1e-4;
    let ball = match text.contains("space 2d") {
        true => "circle far at (300, 0) radius 1mm; region ball = inside(far); additive(ball)\n",
        false => {
            "sphere far at (300, 0, 0) radius 1mm; volume ball = inside(far); additive(ball)\n"
        }
    };
    let (model, larger, mut from) = (lenient(text, ""), lenient(text, ball), first);
    while counts(&model, from) != counts(&model, last) {
        let (before, mut ends) = (counts(&model, from), [from, last]);
        while ends[1] - ends[0] > BESIDE {
            let middle = ends[0].midpoint(ends[1]);
            ends[usize::from(counts(&model, middle) != before)] = middle;
        }
        if counts(&larger, ends[0]) != counts(&larger, ends[1]) {
            return false;
        }
        from = ends[1];
    }
    from != first
}
