//! The reader of format version 1, which stored each module's text amid its IR.
//!
//! Only the text is kept. The types below give the layout of what is skipped, as it was then: they
//! follow no change to `ir`.

use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::archive::{Archive, ModuleText, UsedModule, module_id, used_first, with_use};
use crate::diagnostic::SourceFile;
use crate::ir::ModuleId;
use crate::syntax;
use crate::syntax::ast::{Ast, StatementKind, UseTarget};

/// Steps in the search for what each `use` found: enough for eleven files of one name.
const MOST_STEPS: usize = 1 << 28;

/// `None` if the payload is not of this format. The error follows "cannot read FILE: ".
pub(super) fn read(payload: &[u8]) -> Result<Option<Archive>, &'static str> {
    let Ok((listed, [])) = postcard::take_from_bytes::<Vec<layout::Module>>(payload) else {
        return Ok(None);
    };
    let by_id: FxHashMap<ModuleId, _> = listed.iter().map(|it| (ModuleId(it.id), it)).collect();
    let is_complete = listed.iter().flat_map(uses).all(|id| by_id.contains_key(&id));
    let Some(root) = listed.first().filter(|_| is_complete) else { return Ok(None) };
    let order = used_first(ModuleId(root.id), |id| {
        uses(by_id[&id]).filter(|it| !by_id[it].standard).collect()
    });
    let places: FxHashMap<ModuleId, usize> = order.iter().copied().zip(0..).collect();
    let link =
        |id: ModuleId| places.get(&id).map_or(UsedModule::Standard, |&it| UsedModule::Module(it));
    let (mut modules, mut steps) = (Vec::new(), MOST_STEPS);
    for module in order.iter().map(|id| by_id[id]) {
        let Some(found) = uses_in_order(module, &by_id, &mut steps) else {
            const WHY: &str = "it uses too many files of one name to tell them apart";
            return if steps == 0 { Err(WHY) } else { Ok(None) };
        };
        let files = module.files.iter().map(|(_, name, text)| (name.clone(), text.clone()));
        modules.push(ModuleText {
            files: files.collect(),
            uses: found.into_iter().map(link).collect(),
        });
    }
    Ok(Some(Archive { release: String::new(), compiler: String::new(), modules }))
}

fn uses(module: &layout::Module) -> impl Iterator<Item = ModuleId> {
    module.uses.iter().map(|&id| ModuleId(id))
}

/// What each `use` of a module found. The format has only the set of them, but the module's id is
/// a digest of their order, so that proves a guess. File names make the first guess.
fn uses_in_order(
    module: &layout::Module,
    by_id: &FxHashMap<ModuleId, &layout::Module>,
    steps: &mut usize,
) -> Option<Vec<ModuleId>> {
    let (paths, used) = (used_paths(module)?, Vec::from_iter(uses(module)));
    let is_named = |id: &ModuleId, path: &str| {
        by_id[id].files.first().is_some_and(|(_, name, _)| stem(name) == stem(path))
    };
    [true, false].into_iter().find_map(|trust_names| {
        let candidates = |path: &Option<String>| {
            let mut all: Vec<usize> = (0..used.len()).collect();
            all.retain(|&it| by_id[&used[it]].standard == path.is_none());
            let named = |it: &usize| path.as_ref().is_some_and(|path| is_named(&used[*it], path));
            if trust_names && all.iter().any(named) {
                all.retain(named);
            }
            all
        };
        let choices: Vec<Vec<usize>> = paths.iter().map(candidates).collect();
        let mut guess =
            Guess { used: &used, wanted: ModuleId(module.id), times: vec![0; used.len()], steps };
        let start = module_id(module.files.iter().map(|(.., text)| text.as_str()), &[]);
        let mut found = guess.complete(start, &choices, used.len(), 1)?;
        found.reverse();
        Some(found)
    })
}

/// A file's name, without its folder and ending.
fn stem(path: &str) -> &str {
    let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

/// The path of each `use`, or `None` for `std`. Those of an extended file come where `extends` does.
fn used_paths(module: &layout::Module) -> Option<Vec<Option<String>>> {
    let (mut ast, mut paths, mut at) = (Ast::default(), Vec::new(), 0);
    for (_, name, text) in &module.files {
        let (mut own, mut before_extends) = (Vec::new(), 0);
        for id in syntax::parse(&SourceFile::new(name, text), &mut ast, &mut Vec::new())? {
            match ast.statements[id].kind {
                StatementKind::Use { library: UseTarget::File(path), .. } => {
                    own.push(Some(ast.word(path.symbol).to_string()));
                }
                StatementKind::Use { .. } => own.push(None),
                StatementKind::Extends(_) => before_extends = own.len(),
                _ => {}
            }
        }
        paths.splice(at..at, own);
        at += before_extends;
    }
    Some(paths)
}

/// A search for one choice at each `use`, such that each of `used` is chosen and the id is `wanted`.
struct Guess<'a> {
    used: &'a [ModuleId],
    wanted: ModuleId,
    /// How often each has been chosen so far.
    times: Vec<usize>,
    steps: &'a mut usize,
}

impl Guess<'_> {
    /// The remaining choices, last first. `id` is the digest so far.
    fn complete(
        &mut self,
        id: ModuleId,
        choices: &[Vec<usize>],
        unchosen: usize,
        depth: usize,
    ) -> Option<Vec<ModuleId>> {
        let Some((first, rest)) = choices.split_first() else {
            return (id == self.wanted).then(Vec::new);
        };
        for &choice in first {
            let unchosen = unchosen - usize::from(self.times[choice] == 0);
            if unchosen > rest.len() {
                continue;
            }
            *self.steps = self.steps.checked_sub(1)?;
            self.times[choice] += 1;
            let next = with_use(id, self.used[choice]);
            let found =
                crate::stack::descend(depth, || self.complete(next, rest, unchosen, depth + 1));
            self.times[choice] -= 1;
            if let Some(mut found) = found? {
                found.push(self.used[choice]);
                return Some(found);
            }
        }
        None
    }
}

/// postcard writes fields and variants by position, so tuples do, and an enum without fields is
/// its tag.
#[allow(dead_code, reason = "most of this is read only to be skipped")]
mod layout {
    use super::Deserialize;

    type Id = u32;
    type Tag = u32;
    type Span = (u32, u32);
    type Doc = Option<String>;
    type ItemRef = (u64, Id);
    type Claim = (Id, bool);
    type Slot = (String, Span, Doc, Type, Tag, u8, u8);
    type Body = (Vec<Slot>, Vec<Id>);
    type Inputs = Vec<(Id, Option<Id>)>;
    type Item = (String, Doc, Span, bool, Option<Tag>, Inputs, Vec<(String, Id)>, Body);
    type Parameter = (Id, Option<Id>, Option<Id>, Option<([Id; 2], Span)>);
    type Clauses = (bool, Option<[Id; 3]>, Option<([Id; 3], Span)>, Option<(Id, Span)>, bool);

    #[derive(Deserialize)]
    pub(super) struct Module {
        pub(super) id: u64,
        pub(super) standard: bool,
        space: Tag,
        /// Each with its first position, its name and its text.
        pub(super) files: Vec<(u32, String, String)>,
        pub(super) uses: Vec<u64>,
        exprs: Vec<(Expr, Span)>,
        statements: Vec<(Statement, Span)>,
        items: Vec<Item>,
        constants: Vec<(String, Doc, Type, f64)>,
        model: Body,
        parameters: Vec<Parameter>,
    }

    #[derive(Deserialize)]
    enum Type {
        Count,
        Quantity(i8, i8),
        Bool,
        Element(Tag),
        Construct(Tag),
        Set(Tag),
        Instance(ItemRef),
        Label,
        Unknown,
    }

    #[derive(Deserialize)]
    enum Statement {
        Define(Id, Vec<Id>, Meaning),
        Require(Claim),
        Pattern(Control, Vec<Id>, Vec<Id>, Vec<Id>),
    }

    #[derive(Deserialize)]
    enum Control {
        For(Id, Id, Id),
        If(Id),
    }

    #[derive(Deserialize)]
    enum Meaning {
        Element(Tag, Option<Clauses>),
        Construct(Tag, Id),
        Value(Id),
        Instance(ItemRef, Vec<Option<Id>>),
        Label(Claim),
    }

    #[derive(Deserialize)]
    enum Expr {
        Number(f64),
        Truth(bool),
        Slot(Id, Vec<Id>),
        Member(Id, String, Vec<Id>),
        World(u8),
        Unary(Tag, Id),
        Binary(Tag, Id, Id),
        Compare(Tag, Id, Id),
        Not(Id),
        And(Id, Id),
        Or(Id, Id),
        Meet(Id, Id),
        Join(Id, Id),
        Call(Builtin, Vec<Id>),
        Record(Vec<(String, Id)>),
    }

    #[derive(Deserialize)]
    enum Builtin {
        Distance,
        Offset,
        Inset,
        Angle,
        Turn,
        Radius,
        Coordinate(u8),
        Flip,
        Pair(Tag),
        Midpoint,
        Symmetric,
        Through,
        Clockwise,
        Counterclockwise,
        RightHanded,
        LeftHanded,
        Inside,
        Outside,
        On,
        Face,
        Nature(Tag),
        Is(Tag),
        Disjoint,
        OnePiece,
    }
}
