//! Runs every code block of the README and the manual. docs/internals/development.md has the kinds.

#[path = "support/folder.rs"]
mod folder;
#[path = "support/words.rs"]
mod words;

use std::fs;
use std::path::{Path, PathBuf};

use folder::Folder;

fn files(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    entries.map(|entry| entry.unwrap().path()).collect()
}

fn pages() -> Vec<PathBuf> {
    let manual = files("docs")
        .into_iter()
        .chain(files("docs/internals"))
        .filter(|path| path.extension().is_some_and(|it| it == "md"));
    manual.chain([Path::new(env!("CARGO_MANIFEST_DIR")).join("README.md")]).collect()
}

/// `…` stands for any text.
fn matches(wanted: &str, got: &str) -> bool {
    let tidy =
        |text: &str| text.trim_end().lines().map(str::trim_end).collect::<Vec<_>>().join("\n");
    let (wanted, got) = (tidy(wanted), tidy(got));
    let mut pieces: Vec<&str> = wanted.split('…').collect();
    let Some(mut rest) = got.strip_prefix(pieces.remove(0)) else { return false };
    let Some(last) = pieces.pop() else { return rest.is_empty() };
    pieces.iter().all(|piece| rest.split_once(piece).map(|(_, after)| rest = after).is_some())
        && rest.ends_with(last)
}

fn printed(folder: &Folder, arguments: &[&str], input: &str) -> (Option<i32>, String) {
    let done = folder.run(arguments, input);
    (done.status.code(), String::from_utf8([done.stdout, done.stderr].concat()).unwrap())
}

fn console(folder: &Folder, block: &str) -> Vec<String> {
    let step = |step: &str| {
        let (line, wanted) = step.split_once('\n').unwrap_or((step, ""));
        let words = words::words(line.split(" > ").next().unwrap());
        assert_eq!(words[0], "fam", "{line}");
        let (status, got) =
            printed(folder, &words[1..].iter().map(String::as_str).collect::<Vec<_>>(), "");
        let right =
            if wanted.trim().is_empty() { status != Some(2) } else { matches(wanted, &got) };
        (!right).then(|| format!("$ {line}\n{got}"))
    };
    format!("\n{block}").split("\n$ ").skip(1).filter_map(step).collect()
}

fn repl(folder: &Folder, block: &str) -> Vec<String> {
    let (typed, answers): (Vec<&str>, Vec<&str>) =
        block.lines().partition(|line| line.starts_with("fam> "));
    let input: String = typed.iter().map(|line| format!("{}\n", &line[5..])).collect();
    let (_, got) = printed(folder, &["repl"], &input);
    if matches(&answers.join("\n"), &got) {
        Vec::new()
    } else {
        vec![format!("{input}answers\n{got}")]
    }
}

fn run_page(page: &Path) -> Vec<String> {
    let folder = Folder::with(&[]);
    for example in files("examples") {
        folder.write(
            &format!("examples/{}", example.file_name().unwrap().display()),
            &fs::read(example).unwrap(),
        );
    }
    let (text, mut faults) = (format!("\n{}", fs::read_to_string(page).unwrap()), Vec::new());
    for (fence, block) in
        text.split("\n```").skip(1).step_by(2).map(|it| it.split_once('\n').unwrap())
    {
        let (kind, name) = fence.split_once(',').unwrap_or((fence, "block.fam"));
        folder.write(name, format!("{block}\n").as_bytes());
        match kind {
            "fam" => faults.extend(
                Some(printed(&folder, &["solve", name], ""))
                    .filter(|it| it.0 != Some(0))
                    .map(|it| it.1),
            ),
            "console" => faults.extend(console(&folder, block)),
            "repl" => faults.extend(repl(&folder, block)),
            "csv" | "text" | "sh" => {}
            _ => faults.push(format!("a block of unknown kind `{fence}`")),
        }
    }
    faults.iter().map(|fault| format!("{}: {fault}", page.file_name().unwrap().display())).collect()
}

#[test]
fn every_block_does_what_it_shows() {
    let faults: Vec<String> = pages().iter().flat_map(|page| run_page(page)).collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn every_link_leads_to_a_file() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let targets = text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|it| !it.is_empty() && !it.contains("://")) {
            assert!(page.with_file_name(target).exists(), "{}: {target}", page.display());
        }
    }
}
