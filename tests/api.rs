//! The public API. The crate's front page has its tutorial, which runs too.

/// The command line is compiled here as part of another crate, so it can use only what is public.
#[allow(dead_code, reason = "it is only compiled")]
#[path = "../src/cli/mod.rs"]
mod cli;

use std::f64::consts::PI;
use std::sync::{Mutex, mpsc};

use fam::{Format, Model, Monitor, Options, Provenance, Session, Severity, Status, ValueKind};

const PLATE: &str = "use std
param depth = 6mm
let base = Block(length: 80mm, width: 40mm, height: 10mm)
let hole = BlindHole(site: base, x: 20mm, y: 20mm, diameter: 8mm, depth: depth)
";

fn model(source: &str) -> Model {
    Model::from_source(source, "part.fam").unwrap()
}

#[test]
fn models_and_results_can_go_to_other_threads() {
    fn is_shareable<T: Send + Sync + Clone + 'static>() {}
    is_shareable::<(Model, Session, fam::Solved, fam::Error, Monitor, fam::Table, fam::Library)>();
}

#[test]
fn parameters_have_their_types_values_and_domains() {
    let mut model = model(
        "/// Of the side.\nparam lean = 30deg within [0deg, 1rad]\nparam twice = 2 * lean
param count = 4 within [0, 6]\nparam gap: Length\ngap = 12mm / count",
    );
    model.set("lean", "10").unwrap();
    let [lean, twice, count, gap] = &model.describe_parameters()[..] else { panic!() };
    assert_eq!((&*lean.type_name, &*lean.unit, lean.value), ("Angle", "deg", Some(10.0)));
    assert!((lean.domain.unwrap()[1] - 180.0 / PI).abs() < 1e-12);
    assert_eq!((lean.doc.as_deref(), lean.place.line_and_column()), (Some("Of the side."), (2, 7)));
    assert_eq!((twice.source, twice.value), (Provenance::Follows, Some(20.0)));
    assert_eq!(twice.formula.as_deref(), Some("2 * lean"));
    assert_eq!((count.kind, gap.source, gap.value), (ValueKind::Count, Provenance::Solver, None));

    model.set("count", "0").unwrap();
    assert!(model.solve().is_err());
    let count = &model.describe_parameters()[2];
    assert_eq!((count.value, count.domain), (Some(0.0), Some([0.0, 6.0])));
}

#[test]
fn a_mesh_in_memory_encloses_the_volume() {
    let solved = model(PLATE).solve().unwrap();
    let mesh = solved.mesh(1, Some(1e-3)).unwrap();
    let signed = |corners: &[u32; 3]| -> f64 {
        let [a, b, c] = corners.map(|it| mesh.vertices[it as usize]);
        let minor = |i: usize| b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3];
        (0..3).map(|i| a[i] * minor(i) / 6.0).sum()
    };
    let volume: f64 = mesh.triangles.iter().map(signed).sum();
    assert!((volume - (32_000.0 - 96.0 * PI)).abs() < 1e-3 * 48.0 * PI, "{volume}");
    let stl = solved.encode(Format::Stl, 1, Some(1e-3)).unwrap();
    assert_eq!(stl.len(), 84 + 50 * mesh.triangles.len());
    assert!(solved.mesh(2, None).is_err() && solved.mesh(1, Some(0.0)).is_err());
    assert_eq!(solved.realisation(1).unwrap().1.bounds(), Some([[0.0; 3], [80.0, 40.0, 10.0]]));
}

#[test]
fn a_conflict_is_a_diagnostic_with_its_place() {
    let solved = model("param a = 2mm\nlow: a < 1mm").solve().unwrap();
    let [conflict] = &solved.diagnostics()[..] else { panic!() };
    let place = conflict.place().unwrap();
    assert_eq!(conflict.severity, Severity::Invalid);
    assert_eq!((place.file_name(), place.line_and_column().0), ("part.fam", 2));
}

#[test]
fn several_statements_are_added_in_any_order_or_not_at_all() {
    let mut session = Session::default();
    session.add("let b = 2 * a\r\nparam a = 1mm // one\r\n// more to come").unwrap();
    let source = session.source();
    assert_eq!(source, "let b = 2 * a\nparam a = 1mm // one\n// more to come\n");
    assert!(session.add("ok: b > a; let c = nothing").is_err());
    assert!(session.set("a", "3deg").is_err() && session.remove(&["a"]).is_err());
    assert_eq!(session.source(), source);
    assert_eq!(session.add("x: a > 2mm; y: b > 0mm").unwrap().status(), Status::Invalid);
    assert_eq!(session.undo().unwrap().status(), Status::Solved);
    assert_eq!(session.statements().count(), 2);
    assert_eq!(session.redo().unwrap().conflict(), ["x"]);
}

#[test]
fn a_monitor_stops_its_own_work_and_leaves_the_model_fit_for_use() {
    // Its range would take ninety thousand ever larger solves.
    let mut endless = model(
        "use std; param n = 1 within [1, 90000]; let base = Block(1000m, 9mm, 1mm)
for i in 0..n { let hole[i] = ThroughHole(base, base.bottom, 5mm + i * 9mm, 4mm, 2mm) }",
    );
    let (sender, steps) = mpsc::channel();
    let sender = Mutex::new(sender);
    let monitor = Monitor::with_progress(move |done, _| _ = sender.lock().unwrap().send(done));
    std::thread::scope(|scope| {
        let work = scope.spawn(|| monitor.run(|| endless.range("n")));
        assert!(steps.recv().unwrap() > 0);
        monitor.cancel();
        assert_eq!(work.join().unwrap().unwrap_err().to_string(), "interrupted");
    });
    let solved = Monitor::new().run(|| endless.solve()).unwrap();
    assert!((solved.realisation(1).unwrap().1.volume() - (9e6 - PI)).abs() < 1e-3);
    assert_eq!(model(PLATE).range("depth").unwrap().to_string(), "(0, 10) mm");
    assert!(endless.ranges_of(&["n"], &[("n", [3.0, 1.0])], Options::default()).is_err());
}
