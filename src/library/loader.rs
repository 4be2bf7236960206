//! Compiling a file with all that it uses and extends.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::vec;

use rustc_hash::FxHashMap;

use super::archive::{Archive, UsedModule, module_id};
use super::files::{Files, Input, is_compiled};
use super::{famlib, validate};
use crate::check::{self, Import, Names};
use crate::diagnostic::{Diagnostic, Error, Place, Severity, SourceFile};
use crate::ir::{Module, ModuleId, Modules, Program};
use crate::syntax::ast::{Ast, Name, StatementKind, StatementList, UseTarget};
use crate::{limits, standard, syntax};

/// A checked file. The words and the names are what a later statement is checked against.
#[derive(Clone, Debug)]
pub(crate) struct Compiled {
    pub(crate) program: Program,
    pub(crate) ast: Ast,
    pub(crate) names: Names,
    /// Every file that was read for it.
    pub(crate) paths: Vec<PathBuf>,
    /// Of the file and of the sources that it uses, in the order of their places.
    pub(crate) warnings: Vec<Diagnostic>,
}

pub(super) struct Loader<'a> {
    files: &'a dyn Files,
    libraries: Modules,
    /// By canonical path; `None` for one with errors.
    loaded: FxHashMap<PathBuf, Option<ModuleId>>,
    /// The files being read, each through the one before, by canonical path and by name.
    chain: Vec<(PathBuf, String)>,
    paths: Vec<PathBuf>,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

/// The files of one module, as they are gathered.
#[derive(Default)]
struct Gathered {
    ast: Ast,
    files: Vec<StatementList>,
    imports: Vec<Import>,
    /// What is left of a module that is held in memory. No path in it is followed.
    held: Option<Held>,
}

/// The files and libraries that a module's statements name, in the order in which they are read.
struct Held {
    files: vec::IntoIter<Arc<SourceFile>>,
    uses: vec::IntoIter<ModuleId>,
}

impl<'a> Loader<'a> {
    pub(super) fn new(files: &'a dyn Files) -> Self {
        let (libraries, loaded, chain, paths, errors, warnings) = Default::default();
        Self { files, libraries, loaded, chain, paths, errors, warnings }
    }

    pub(super) fn compile(mut self, input: &Input) -> Result<Compiled, Error> {
        self.chain.push((self.files.canonical(&input.path), input.file.name.clone()));
        self.paths.push(input.path.clone());
        let compiled = self.source(input).filter(|_| self.errors.is_empty());
        let mut warnings = self.warnings;
        warnings.sort_by(|a, b| a.place().map(Place::order).cmp(&b.place().map(Place::order)));
        warnings.dedup();
        Ok(Compiled { paths: self.paths, warnings, ..compiled.ok_or(self.errors)? })
    }

    /// A `.famlib`, or `std`, as the root of a program.
    pub(super) fn open(mut self, path: &Path) -> Result<Program, Error> {
        let id =
            if is_compiled(path) { Some(self.compiled_library(path)?) } else { self.standard() };
        let root = id.and_then(|id| self.libraries.remove(&id)).ok_or(self.errors)?;
        Ok(Program { root: Arc::unwrap_or_clone(root), libraries: self.libraries })
    }

    /// `None` if the file could not be made out at all.
    fn source(&mut self, input: &Input) -> Option<Compiled> {
        let mut gathered = Gathered::default();
        self.gather(input, &mut gathered)?;
        Some(self.check(gathered))
    }

    fn check(&mut self, Gathered { mut ast, files, imports, .. }: Gathered) -> Compiled {
        let mut program =
            Program { libraries: std::mem::take(&mut self.libraries), ..Program::default() };
        let uses: Vec<ModuleId> = imports.iter().filter_map(|import| import.module).collect();
        program.root.id = module_id(ast.sources.files().map(|file| file.text.as_str()), &uses);
        // Two files can hold the same text, and only one of them is the module at hand.
        let twin = program.libraries.remove(&program.root.id);
        let (names, diagnostics) = check::module(&ast, &files, &imports, &mut program);
        for diagnostic in diagnostics {
            let is_warning = diagnostic.severity == Severity::Warning;
            if is_warning { &mut self.warnings } else { &mut self.errors }.push(diagnostic);
        }
        ast.forget_trees();
        self.libraries = program.libraries.clone();
        self.libraries.extend(twin.map(|twin| (twin.id, twin)));
        Compiled { program, ast, names, paths: Vec::new(), warnings: Vec::new() }
    }

    /// Parses a file, after which come the file that it extends and the libraries that it uses.
    fn gather(&mut self, input: &Input, gathered: &mut Gathered) -> Option<()> {
        let block = syntax::parse(&input.file, &mut gathered.ast, &mut self.errors)?;
        let mut extended = false;
        for &id in &block {
            let span = gathered.ast.statements[id].span;
            match gathered.ast.statements[id].kind {
                StatementKind::Use { library, alias } => {
                    let module = match &mut gathered.held {
                        Some(held) => Some(held.uses.next()?),
                        None => self.library(library, input, &gathered.ast),
                    };
                    gathered.imports.push(Import { module, alias, span });
                }
                StatementKind::Extends(_) if extended => {
                    let fault = Diagnostic::error("a file extends only one other");
                    self.errors.push(fault.at(gathered.ast.sources.place(span)));
                }
                StatementKind::Extends(name) => {
                    extended = true;
                    if let Some(held) = &mut gathered.held {
                        (gathered.ast.sources.files().count() <= limits::IMPORT_DEPTH)
                            .then_some(())?;
                        let input = Input { file: held.files.next()?, path: PathBuf::new() };
                        self.gather(&input, gathered)?;
                    } else if self.extend(name, input, gathered).is_none() {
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
            self.errors.push(fault.at(place).hint("extend its source, or `use` it"));
            return None;
        }
        self.within(&path, &place, |loader| {
            let input = loader.noting(Input::read_from(loader.files, &path), &place)?;
            loader.gather(&input, gathered)
        })
    }

    fn library(&mut self, library: UseTarget, from: &Input, ast: &Ast) -> Option<ModuleId> {
        let name = match library {
            UseTarget::File(name) => name,
            UseTarget::Named(name) if &**ast.word(name.symbol) == "std" => return self.standard(),
            UseTarget::Named(name) => {
                let word = ast.word(name.symbol);
                let fault = Diagnostic::error(format!("there is no built-in library `{word}`"));
                let hint = format!("write `use std`, or for a file `use \"{word}.fam\"`");
                self.errors.push(fault.at(ast.sources.place(name.span)).hint(hint));
                return None;
            }
        };
        let (path, place) = resolve(name, from, ast);
        self.within(&path, &place, |loader| {
            loader.once(loader.files.canonical(&path), |loader| {
                if is_compiled(&path) {
                    let module = loader.compiled_library(&path);
                    return loader.noting(module, &place);
                }
                let input = loader.noting(Input::read_from(loader.files, &path), &place)?;
                let reported = loader.errors.len();
                let module = loader.source(&input)?.program.root;
                Some(loader.keep(module)).filter(|_| loader.errors.len() == reported)
            })
        })
    }

    fn standard(&mut self) -> Option<ModuleId> {
        self.once(PathBuf::new(), |loader| {
            let files = standard::FILES.map(|(name, text)| SourceFile::new(name, text));
            let module = loader.held_module(files.into(), Vec::new())?;
            loader.libraries.remove(&module.id);
            Some(loader.keep(Module { standard: true, ..module }))
        })
    }

    /// Compiles a module whose files are in memory. `None` after an error.
    fn held_module(&mut self, files: Vec<Arc<SourceFile>>, uses: Vec<ModuleId>) -> Option<Module> {
        let (reported, warned) = (self.errors.len(), self.warnings.len());
        let held = Held { files: files.into_iter(), uses: uses.into_iter() };
        let mut gathered = Gathered { held: Some(held), ..Gathered::default() };
        while let Some(file) = gathered.held.as_mut()?.files.next() {
            self.gather(&Input { file, path: PathBuf::new() }, &mut gathered)?;
        }
        let module = self.check(gathered).program.root;
        // Whoever uses it cannot change its text.
        self.warnings.truncate(warned);
        (self.errors.len() == reported).then_some(module)
    }

    /// Makes a module one of the libraries, unless the same text already is.
    fn keep(&mut self, mut module: Module) -> ModuleId {
        let id = module.id;
        module.forget_model();
        self.libraries.entry(id).or_insert_with(|| Arc::new(module));
        id
    }

    fn compiled_library(&mut self, path: &Path) -> Result<ModuleId, Diagnostic> {
        let refusal =
            |why: &str| Diagnostic::error(format!("cannot read {}: {why}", path.display()));
        let rebuild = format!("`fam build {}` makes it", path.with_extension("fam").display());
        let bytes = self.files.read(path);
        let (archive, checked) =
            bytes.and_then(|it| famlib::decode(&it)).map_err(|why| refusal(&why).hint(&rebuild))?;
        let (reported, release) = (self.errors.len(), archive.release.clone());
        let id = match checked {
            Some(modules) => self.adopt(modules),
            None => self.recompile(archive),
        };
        id.ok_or_else(|| match self.errors.drain(reported..).next() {
            // What an earlier release compiled, every later one does.
            Some(error) if !release.is_empty() => refusal(&format!(
                "it is from a newer fam ({release}), and uses what this one lacks"
            ))
            .hint(error.to_string()),
            Some(error) => refusal("its source does not compile").hint(error.to_string()),
            None => refusal(famlib::MALFORMED).hint(rebuild),
        })
    }

    /// Takes in the IR of a `.famlib`, whose last module is the library, or none of it.
    fn adopt(&mut self, modules: Vec<Module>) -> Option<ModuleId> {
        let ids: Vec<ModuleId> = modules.iter().map(|it| it.id).collect();
        if modules.iter().flat_map(|it| &it.uses).any(|used| !ids.contains(used)) {
            self.standard()?;
        }
        let mut all = self.libraries.clone();
        for module in modules {
            all.entry(module.id).or_insert_with(|| Arc::new(module));
        }
        ids.iter().all(|id| validate::is_sound(&all[id], &all)).then_some(())?;
        self.libraries = all;
        ids.last().copied()
    }

    /// Compiles the text of a `.famlib` with this release's `std`. Each module then has the id that
    /// its source file has, so the two are one library.
    fn recompile(&mut self, archive: Archive) -> Option<ModuleId> {
        let mut ids: Vec<ModuleId> = Vec::new();
        for text in archive.modules {
            let find = |link: UsedModule| match link {
                UsedModule::Standard => self.standard(),
                UsedModule::Module(place) => ids.get(place).copied(),
            };
            let uses = text.uses.into_iter().map(find).collect::<Option<_>>()?;
            let files = text.files.into_iter().map(|(name, text)| SourceFile::new(name, text));
            let module = self.held_module(files.collect(), uses)?;
            ids.push(self.keep(module));
        }
        ids.pop()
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
        let (key, name) = (self.files.canonical(path), path.display().to_string());
        if let Some(first) = self.chain.iter().position(|(other, _)| *other == key) {
            let names: Vec<&str> =
                self.chain[first..].iter().map(|(_, name)| name.as_str()).collect();
            let message = format!("these files form a cycle: {} → {name}", names.join(" → "));
            self.errors.push(Diagnostic::error(message).at(place.clone()));
            return None;
        }
        if self.chain.len() > limits::IMPORT_DEPTH {
            let message = format!(
                "imports are nested more deeply than the limit of {}",
                limits::IMPORT_DEPTH
            );
            self.errors.push(Diagnostic::error(message).at(place.clone()));
            return None;
        }
        self.paths.push(path.to_owned());
        self.chain.push((key, name));
        let result = read(self);
        self.chain.pop();
        result
    }

    fn noting<T>(&mut self, result: Result<T, Diagnostic>, place: &Place) -> Option<T> {
        result.map_err(|fault| self.errors.push(fault.at(place.clone()))).ok()
    }
}

/// The path that a statement names, and where it does. A backslash separates folders everywhere,
/// so that a file written on Windows works elsewhere.
fn resolve(name: Name, from: &Input, ast: &Ast) -> (PathBuf, Place) {
    let folder = from.path.parent().unwrap_or(Path::new(""));
    (folder.join(ast.word(name.symbol).replace('\\', "/")), ast.sources.place(name.span))
}
