//! Reading a file with all that it uses and extends.

pub(crate) mod famlib;
mod reference;
mod validate;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use reference::{help, markdown};
use rustc_hash::FxHashMap;

use crate::check::{self, Import, Names};
use crate::diagnostic::{Diagnostic, Error, Place, SourceFile};
use crate::ir::{ModuleId, Modules, Program};
use crate::limits;
use crate::syntax;
use crate::syntax::ast::{Ast, Block, Library, Name, StatementKind};

/// A checked file. The words and the names are what a later statement is checked against.
#[derive(Clone, Debug)]
pub(crate) struct Compiled {
    pub(crate) program: Program,
    pub(crate) ast: Ast,
    pub(crate) names: Names,
    /// Every file that was read for it.
    pub(crate) paths: Vec<PathBuf>,
}

/// Text to compile, and where the paths in it start from.
pub(crate) struct Input {
    pub(crate) file: Arc<SourceFile>,
    pub(crate) path: PathBuf,
}

impl Input {
    pub(crate) fn read(path: &Path) -> Result<Self, Diagnostic> {
        let name = path.display().to_string();
        match syntax::read_limited(path).and_then(syntax::decode) {
            Ok(text) => Ok(Self { file: SourceFile::new(name, text), path: path.to_owned() }),
            Err(why) => Err(Diagnostic::error(format!("cannot read {name}: {why}"))),
        }
    }
}

#[derive(Default)]
struct Loader {
    libraries: Modules,
    /// By canonical path; `None` for one with errors.
    loaded: FxHashMap<PathBuf, Option<ModuleId>>,
    /// The files being read, each through the one before, by canonical path and by name.
    chain: Vec<(PathBuf, String)>,
    paths: Vec<PathBuf>,
    diagnostics: Vec<Diagnostic>,
}

/// The files of one module, as they are gathered.
#[derive(Default)]
struct Gathered {
    ast: Ast,
    files: Vec<Block>,
    imports: Vec<Import>,
}

pub(crate) fn compile(input: &Input) -> Result<Compiled, Error> {
    let mut loader = Loader::default();
    loader.chain.push((canonical(&input.path), input.file.name.clone()));
    loader.paths.push(input.path.clone());
    match loader.module(input) {
        Some(compiled) if loader.diagnostics.is_empty() => {
            Ok(Compiled { paths: loader.paths, ..compiled })
        }
        _ => Err(loader.diagnostics.into()),
    }
}

/// A library by itself: a source, a compiled one, or `std`.
pub(crate) fn open(path: &Path) -> Result<Program, Error> {
    if !is_compiled(path) {
        let input = if path == Path::new("std") { std_input() } else { Input::read(path)? };
        return Ok(compile(&input)?.program);
    }
    let mut loader = Loader::default();
    let id = loader.compiled_library(path)?;
    let root = loader.libraries.remove(&id).map(Arc::unwrap_or_clone).unwrap_or_default();
    Ok(Program { root, libraries: loader.libraries })
}

/// The modules in the bytes of a `.famlib`, and which of them is the library.
#[cfg(any(test, fuzzing))]
pub(crate) fn adopted(bytes: &[u8]) -> Result<(ModuleId, Modules), String> {
    let mut loader = Loader::default();
    Ok((loader.adopt(bytes)?, loader.libraries))
}

/// The bytes of a `.famlib`.
pub(crate) fn encode(program: &Program) -> Result<Vec<u8>, Error> {
    match famlib::encode(program) {
        Ok(bytes) if bytes.len() <= limits::FILE_BYTES => Ok(bytes),
        Ok(_) => Err(Error::new(format!(
            "the library would be larger than the limit of {} MiB",
            limits::FILE_BYTES >> 20
        ))),
        Err(error) => Err(Error::new(format!("cannot store the library: {error}"))),
    }
}

fn std_input() -> Input {
    Input { file: SourceFile::new("std", crate::standard::SOURCE), path: PathBuf::new() }
}

fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

impl Loader {
    /// `None` if the file could not be made out at all.
    fn module(&mut self, input: &Input) -> Option<Compiled> {
        let mut gathered = Gathered::default();
        self.gather(input, &mut gathered)?;
        let Gathered { mut ast, files, imports } = gathered;
        let mut program =
            Program { libraries: std::mem::take(&mut self.libraries), ..Program::default() };
        program.root.id = digest(&ast, &imports);
        // Two files can hold the same text, and only one of them is the module at hand.
        let twin = program.libraries.remove(&program.root.id);
        let (names, diagnostics) = check::module(&ast, &files, &imports, &mut program);
        self.diagnostics.extend(diagnostics);
        ast.forget_trees();
        self.libraries = program.libraries.clone();
        self.libraries.extend(twin.map(|twin| (twin.id, twin)));
        Some(Compiled { program, ast, names, paths: Vec::new() })
    }

    /// Parses a file, after which come the file that it extends and the libraries that it uses.
    fn gather(&mut self, input: &Input, gathered: &mut Gathered) -> Option<()> {
        let block = syntax::parse(&input.file, &mut gathered.ast, &mut self.diagnostics)?;
        let mut extended = false;
        for &id in &block {
            let span = gathered.ast.statements[id].span;
            match gathered.ast.statements[id].kind {
                StatementKind::Use { library, alias } => {
                    let module = self.library(library, input, &gathered.ast);
                    gathered.imports.push(Import { module, alias, span });
                }
                StatementKind::Extends(_) if extended => {
                    let fault = Diagnostic::error("a file extends only one other");
                    self.diagnostics.push(fault.at(gathered.ast.sources.place(span)));
                }
                StatementKind::Extends(name) => {
                    extended = true;
                    if self.extend(name, input, gathered).is_none() {
                        gathered.imports.push(Import { module: None, alias: None, span });
                    }
                }
                _ => {}
            }
        }
        gathered.files.push(block);
        Some(())
    }

    fn extend(&mut self, name: Name, from: &Input, gathered: &mut Gathered) -> Option<()> {
        let (path, place) = resolve(name, from, &gathered.ast);
        if is_compiled(&path) {
            let fault = Diagnostic::error("a compiled library has no model to extend");
            self.diagnostics.push(fault.at(place).hint("extend its source, or `use` it"));
            return None;
        }
        self.within(&path, &place, |loader| {
            let input = loader.noting(Input::read(&path), &place)?;
            loader.gather(&input, gathered)
        })
    }

    fn library(&mut self, library: Library, from: &Input, ast: &Ast) -> Option<ModuleId> {
        let name = match library {
            Library::File(name) => name,
            Library::Named(name) if &**ast.word(name.symbol) == "std" => {
                return self
                    .once(PathBuf::new(), |loader| loader.source_library(&std_input(), true));
            }
            Library::Named(name) => {
                let word = ast.word(name.symbol);
                let fault = Diagnostic::error(format!("there is no built-in library `{word}`"));
                let hint = format!("write `use std`, or for a file `use \"{word}.fam\"`");
                self.diagnostics.push(fault.at(ast.sources.place(name.span)).hint(hint));
                return None;
            }
        };
        let (path, place) = resolve(name, from, ast);
        self.within(&path, &place, |loader| {
            loader.once(canonical(&path), |loader| {
                if is_compiled(&path) {
                    let module = loader.compiled_library(&path);
                    return loader.noting(module, &place);
                }
                let input = loader.noting(Input::read(&path), &place)?;
                loader.source_library(&input, false)
            })
        })
    }

    fn compiled_library(&mut self, path: &Path) -> Result<ModuleId, Diagnostic> {
        syntax::read_limited(path).and_then(|bytes| self.adopt(&bytes)).map_err(|why| {
            let fault = Diagnostic::error(format!("cannot read {}: {why}", path.display()));
            fault.hint(format!("`fam build {}` makes it", path.with_extension("fam").display()))
        })
    }

    /// Takes in the modules of a `.famlib`, or none of them.
    fn adopt(&mut self, bytes: &[u8]) -> Result<ModuleId, String> {
        let (modules, mut all) = (famlib::decode(bytes)?, self.libraries.clone());
        let ids: Vec<ModuleId> = modules.iter().map(|it| it.id).collect();
        for module in modules {
            all.entry(module.id).or_insert_with(|| Arc::new(module));
        }
        if !ids.iter().all(|id| validate::is_sound(&all[id], &all)) {
            return Err(famlib::MALFORMED.to_owned());
        }
        self.libraries = all;
        Ok(ids[0])
    }

    fn source_library(&mut self, input: &Input, standard: bool) -> Option<ModuleId> {
        let reported = self.diagnostics.len();
        let mut module = self.module(input)?.program.root;
        let id = module.id;
        module.standard = standard;
        module.forget_model();
        self.libraries.entry(id).or_insert_with(|| Arc::new(module));
        (self.diagnostics.len() == reported).then_some(id)
    }

    fn once(
        &mut self,
        key: PathBuf,
        load: impl FnOnce(&mut Self) -> Option<ModuleId>,
    ) -> Option<ModuleId> {
        if let Some(&module) = self.loaded.get(&key) {
            return module;
        }
        let module = load(self);
        self.loaded.insert(key, module);
        module
    }

    /// Reads another file, unless that would go round in a circle or too deep.
    fn within<T>(
        &mut self,
        path: &Path,
        place: &Place,
        read: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        let (key, name) = (canonical(path), path.display().to_string());
        if let Some(first) = self.chain.iter().position(|(other, _)| *other == key) {
            let names: Vec<&str> =
                self.chain[first..].iter().map(|(_, name)| name.as_str()).collect();
            let message = format!("these files form a cycle: {} → {name}", names.join(" → "));
            self.diagnostics.push(Diagnostic::error(message).at(place.clone()));
            return None;
        }
        if self.chain.len() > limits::IMPORT_DEPTH {
            let message = format!(
                "imports are nested more deeply than the limit of {}",
                limits::IMPORT_DEPTH
            );
            self.diagnostics.push(Diagnostic::error(message).at(place.clone()));
            return None;
        }
        self.paths.push(path.to_owned());
        self.chain.push((key, name));
        let result = read(self);
        self.chain.pop();
        result
    }

    fn noting<T>(&mut self, result: Result<T, Diagnostic>, place: &Place) -> Option<T> {
        result.map_err(|fault| self.diagnostics.push(fault.at(place.clone()))).ok()
    }
}

pub(crate) fn is_compiled(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("famlib"))
}

/// The path that a statement names, and where it does. A backslash separates folders everywhere,
/// so that a file written on Windows works elsewhere.
fn resolve(name: Name, from: &Input, ast: &Ast) -> (PathBuf, Place) {
    let folder = from.path.parent().unwrap_or(Path::new(""));
    (folder.join(ast.word(name.symbol).replace('\\', "/")), ast.sources.place(name.span))
}

/// FNV-1a, which is the same on every machine and in every release.
fn digest(ast: &Ast, imports: &[Import]) -> ModuleId {
    let texts = ast.sources.files().flat_map(|file| file.text.bytes().chain([0]));
    let uses = imports.iter().filter_map(|import| import.module).flat_map(|id| id.0.to_le_bytes());
    let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x0000_0100_0000_01b3);
    ModuleId(texts.chain(uses).fold(0xcbf2_9ce4_8422_2325, mix))
}
