//! The order of statements changes no result, also where they derive elements and carriers.

use fam::Model;

const STATEMENTS: [&str; 13] = [
    "use std",
    "let base = Block(60mm, 40mm, 10mm)",
    "let boss = Boss(base, 15mm, 15mm, 12mm, 5mm)",
    "let pin = Boss(boss, 0mm, 0mm, 6mm, 4mm)",
    "plane middle at (30, 0, 0) toward (1, 0, 0)",
    "let twin = mirror(boss, middle)",
    "let bore = BlindHole(twin, 0mm, 0mm, 4mm, 3mm)",
    "let peg = place(move(Rod(4mm, 3mm), (30, 30, 0)), base)",
    "volume slot = extrude(plan, shift(base, 30mm, 8mm), -2mm, 0mm)",
    "let plan = rectangle(10mm, 4mm, round: 1mm) | rotate(rectangle(8mm, 2mm), (0, 0), 60deg)",
    "subtractive(slot, base)",
    "point p near (1, 2, 3); coincident(p, mirror(move(origin, (1, 2, 3)), middle))",
    "let reach = distance(p, rotate(p, z_axis, 30deg))",
];

fn solved(statements: &[&str]) -> serde_json::Value {
    let mut model = Model::from_source(&statements.join("\n"), "model.fam").unwrap();
    serde_json::to_value(model.solve().unwrap()).unwrap()
}

#[test]
fn shapes_and_copies_come_out_the_same_in_any_order() {
    let first = solved(&STATEMENTS);
    assert_eq!(first["status"], "solved", "{first}");
    // The number of statements is prime, so each stride visits them all.
    for stride in 2..STATEMENTS.len() {
        let shuffled = Vec::from_iter((1..=13).map(|i| STATEMENTS[i * stride % STATEMENTS.len()]));
        assert_eq!(solved(&shuffled), first, "stride {stride}");
    }
}
