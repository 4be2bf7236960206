//! The REPL, on a pipe and on a pseudo-terminal.

#[path = "support/folder.rs"]
mod folder;

use folder::{Folder, assert_near};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use serde_json::Value;

fn replies(folder: &Folder, input: &str) -> Vec<Value> {
    let done = folder.run(&["repl", "--json"], input);
    assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr));
    String::from_utf8(done.stdout)
        .unwrap()
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

fn errors(replies: &[Value]) -> Vec<usize> {
    (0..replies.len()).filter(|&index| replies[index].get("error").is_some()).collect()
}

fn text(folder: &Folder, name: &str) -> String {
    String::from_utf8(folder.read(name)).unwrap()
}

#[test]
fn each_statement_or_command_gets_one_line() {
    let input = "// a comment\n\nparam n = 2; let a = n *\n  3mm\n/* over\n lines */\nfeature F(x: Length,\n y: Length) {\n let s = x + y\n}\n\
                 if n > 1 { let b = 1mm }\nelse { let b = 2mm }\nlet f = F(a,\n b)\nshow f.s // 7\nlist: n > 0\nquit\nsolve\n";
    let replies = replies(&Folder::with(&[]), input);
    assert_eq!((replies.len(), errors(&replies)), (8, vec![]), "{replies:?}");
    assert_near(&replies[5]["value"], 7.0);
}

#[test]
fn a_statement_with_an_error_changes_nothing() {
    let folder = Folder::with(&[]);
    let input = "param w = 2mm\nlet half = w / 2\nok: w > 1mm\nparam w = 3deg\nok: w > nothing\nlet bad = min(w,\npoint p[1 / 0]\n\
                 let open = (w\nshow half\nset w = 3deg\nremove w\nremove nothing\nload nowhere.fam\nsave left.fam\nundo\nlist";
    let replies = replies(&folder, input);
    assert_eq!(errors(&replies), [3, 4, 5, 6, 7, 9, 10, 11, 12], "{replies:?}");
    assert_near(&replies[8]["value"], 1.0);
    assert!(replies[10]["error"].as_str().unwrap().contains("half and ok use it"));
    assert_eq!(text(&folder, "left.fam"), "param w = 2mm\nlet half = w / 2\nok: w > 1mm\n");
    assert_eq!(replies[15]["statements"].as_array().unwrap().len(), 2);
}

#[test]
fn undo_reverts_a_whole_line_and_redo_brings_it_back() {
    let input = "space 2d\npoint a, b, c\ndistance(a, b) = 3mm; distance(b, c) = 4mm\nsolve\nundo\nredo\nremove 2\nundo\nundo\nundo\nundo\nundo";
    let replies = replies(&Folder::with(&[]), input);
    let freedoms: Vec<i64> = replies.iter().map(|it| it["dof"].as_i64().unwrap_or(-1)).collect();
    assert_eq!(freedoms, [0, 3, 2, 1, 1, 3, 1, 2, 1, 3, 0, 0, -1]);
}

#[test]
fn declaring_again_replaces() {
    let folder = Folder::with(&[]);
    let input = "point a, b, c\npoint b at (1, 0, 0)\nparam n = 2\nset n = 3\nfor i in 0..n { let x[i] = i }\nfor i in 0..n { let x[i] = 2 * i }\n\
                 for i in 5..6 { let x[i] = 9 }\nparam n = 4\nremove a\nshow x[3] + x[5]\nsave out.fam";
    let replies = replies(&folder, input);
    assert_eq!(errors(&replies), [0_usize; 0], "{replies:?}");
    assert_eq!(replies[9]["value"], 15);
    let saved = "point c\npoint b at (1, 0, 0)\nparam n = 4\nfor i in 0..n { let x[i] = 2 * i }\nfor i in 5..6 { let x[i] = 9 }\n";
    assert_eq!(text(&folder, "out.fam"), saved);
}

#[test]
fn a_name_in_a_pattern_takes_only_its_own_statement_along() {
    let folder = Folder::with(&[]);
    let input = "for i in 0..2 {\n    point p[i], q[i]\n    /// Apart.\n    far[i]: distance(p[i], q[i]) > 1mm\n}\n\
                 for i in 0..2 { low[i]: p[i].z < 1mm; p[i].x = 0mm }\n\
                 if true { k: 1 < 2; let a = 1; let b = a }\n\
                 remove far low\nremove q\nk: 2 < 3\nremove a\nsave out.fam";
    let replies = replies(&folder, input);
    assert_eq!(errors(&replies), [6], "{replies:?}");
    let saved = "for i in 0..2 {\n    point p[i]\n}\nfor i in 0..2 { p[i].x = 0mm }\n\
                 if true { let a = 1; let b = a }\nk: 2 < 3\n";
    assert_eq!(text(&folder, "out.fam"), saved);
}

#[test]
fn saving_keeps_comments_and_finds_libraries_from_elsewhere() {
    let original = "// A plate.\nuse \"../lib/sizes.fam\"  // shared\n\n/// How wide.\nparam w = gap /* at first */\n\
                    // Both ends.\npoint a at (0, 0, 0); point b at (w, 0, 0) // far\nlong: w > 0mm
                    // // gone\n// The end.\n";
    let folder = Folder::with(&[
        ("lib/sizes.fam", "let gap = 2mm"),
        ("parts/plate.fam", original),
        ("other/deep/keep", ""),
    ]);
    let input = "load parts/plate.fam\nsave \"parts/the same.fam\"\nparam w = 2 * gap // wider\nremove long\n// typed\nlet span = distance(a, b)\n\
                 // last\nsave other/deep/new.fam\nsave lib/sizes.fam";
    assert_eq!(errors(&replies(&folder, input)), [6]);
    assert_eq!(text(&folder, "parts/the same.fam"), original);
    let saved = text(&folder, "other/deep/new.fam");
    for comment in [
        "A plate",
        "shared",
        "/// How wide.\nparam w = 2 * gap",
        "at first",
        "wider",
        "Both ends",
        "far",
        "gone",
        "The end",
        "typed",
        "last",
    ] {
        assert!(saved.contains(comment), "{comment} is not in\n{saved}");
    }
    assert_near(
        &folder.json(&["solve", "other/deep/new.fam"], 0)["solutions"][0]["values"]["span"],
        4.0,
    );
}

#[test]
fn help_gives_a_signature_and_its_doc_comment() {
    let done = Folder::with(&[])
        .run(&[], "help BlindHole\n/// Mine.\nfeature Own(x: Length) {}\nhelp Own\nhelp flush\n");
    let out = String::from_utf8(done.stdout).unwrap();
    for words in [
        "feature BlindHole(site: Site,",
        "floor: on_boundary(bottom)",
        "feature Own(x: Length)\n\nMine.",
        "face the same way",
    ] {
        assert!(out.contains(words), "{words} is not in\n{out}");
    }
}

#[test]
fn any_edits_leave_the_model_that_the_saved_file_gives() {
    let edit =
        (0..8_usize, 0..4_usize, 1..4_usize, 3..6_usize).prop_map(|(kind, a, step, size)| {
            match (kind, (a + step) % 4) {
                (0..=2, b) => format!("c{}{}: distance(p{a}, p{b}) = {size}mm", a.min(b), a.max(b)),
                (3, b) => format!("distance(p{a}, p{b}) = side"),
                (4, b) => format!("remove c{}{}", a.min(b), a.max(b)),
                (5, _) => format!("remove {step}"),
                (6, _) => format!("set side = {size}mm"),
                _ => ["undo", "redo", "unset side", "point p0 near (-1, 0)"][a].to_owned(),
            }
        });
    let config = Config { cases: 40, failure_persistence: None, ..Config::default() };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let start = "space 2d\nparam side = 4mm\npoint p0 near (0, 0); point p1 near (4, 0); point p2 near (4, 3); point p3 near (1, 4)\n";
    let same = |edits: Vec<String>| {
        let folder = Folder::with(&[("start.fam", start)]);
        let input = format!(
            "load start.fam\n{}\nsave end.fam\nsolve\nload end.fam\nsolve",
            edits.join("\n")
        );
        let replies = replies(&folder, &input);
        prop_assert_eq!(&replies[replies.len() - 3], &replies[replies.len() - 1]);
        Ok(())
    };
    runner.run(&proptest::collection::vec(edit, 1..14), same).unwrap();
}

#[cfg(unix)]
mod terminal {
    use rexpect::session::{Options, PtySession, spawn_with_options};

    use super::Folder;

    fn start(folder: &Folder) -> PtySession {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_fam"));
        command
            .current_dir(folder.path(""))
            .env("FAM_HISTORY", folder.path("history"))
            .env("TERM", "xterm")
            .env_remove("NO_COLOR");
        let mut session =
            spawn_with_options(command, Options::new().timeout_ms(Some(120_000))).unwrap();
        session.exp_string("fam> ").unwrap();
        session
    }

    /// Types keys, and waits for an answer and then the prompt.
    fn enter(session: &mut PtySession, keys: &str, answer: &str) {
        session.send(&format!("{keys}\r")).unwrap();
        session.flush().unwrap();
        session.exp_string(answer).unwrap();
        session.exp_string("fam> ").unwrap();
    }

    #[test]
    fn it_completes_continues_highlights_and_remembers() {
        let folder = Folder::with(&[]);
        let mut session = start(&folder);
        session.send("use").and_then(|_| session.flush()).unwrap();
        session.exp_string("\x1b[35muse\x1b[0m").unwrap();
        enter(&mut session, " std", "solved");
        enter(&mut session, "let base = Bloc\t(7mm,\r5mm, 3mm)", "1 realisation");
        enter(&mut session, "sho\t bas\t.hei\t * 111", "333 mm");
        session.send_control('d').unwrap();
        session.exp_eof().unwrap();
        let mut session = start(&folder);
        enter(&mut session, "\x1b[A", "unknown name `base`");
    }

    #[test]
    fn neither_a_stray_byte_nor_typing_ahead_loses_the_model() {
        use std::io::Write;

        let folder = Folder::with(&[]);
        let mut session = start(&folder);
        session.send("param a = 1mm\rparam b = 2mm\rshow (a + b) * 111\r").unwrap();
        session.flush().and_then(|()| session.exp_string("333 mm")).unwrap();
        session.exp_string("fam> ").unwrap();
        session.process().get_file_handle().unwrap().write_all(b"param c = 30\xb0\r").unwrap();
        session.exp_string("not UTF-8").unwrap();
        session.exp_string("fam> ").unwrap();
        enter(&mut session, "show b * 111", "222 mm");
    }

    #[test]
    fn ctrl_c_stops_a_long_computation_and_keeps_the_model() {
        let folder = Folder::with(&[]);
        let mut session = start(&folder);
        enter(
            &mut session,
            "use std; param n = 1 within [1, 90000]; let base = Block(1000m, 9mm, 1mm)",
            "solved",
        );
        enter(
            &mut session,
            "for i in 0..n { let hole[i] = ThroughHole(base, base.bottom, 5mm + i * 9mm, 4mm, 2mm) }",
            "solved",
        );
        // It would solve ninety thousand ever larger models.
        session.send("range n\r").and_then(|_| session.flush()).unwrap();
        session.exp_string("\n").unwrap();
        std::thread::sleep(std::time::Duration::from_millis(500));
        session.send_control('c').unwrap();
        session.exp_string("interrupted").unwrap();
        session.exp_string("fam> ").unwrap();
        enter(&mut session, "show hole[0].x * 111", "555 mm");
    }
}

#[test]
fn a_radius_typed_later_keeps_its_tangencies() {
    let input = "space 2d\nparam r = 3mm\ncircle a at (0, 0) radius 2mm\ncircle b at (10, 0) radius 3mm\n\
                 circle c near (4.5, 2)\ntangent(a, c)\ntangent(b, c)\nradius(c) = r\nset r = 60mm\nshow distance(a, c)";
    assert_near(&replies(&Folder::with(&[]), input)[9]["value"], 62.0);
}
