//! Edits that leave the rest of a built model as it is.

use std::sync::Arc;

use super::Model;
use crate::check;
use crate::diagnostic::{Error, Place, SourceFile};
use crate::ir::{self, Meaning, Type};
use crate::library::Compiled;
use crate::model::{Denotation, InstanceId};
use crate::solver::ConstraintId;
use crate::syntax::ast::{ExprKind, StatementId, StatementKind};
use crate::syntax::{self, Span};

impl Model {
    /// Adds a statement that is one geometric constraint, and says where it now is. After `None`
    /// the model is of no further use: the edit takes a whole compilation, or has an error.
    pub(crate) fn add_constraint(&mut self, text: &Arc<SourceFile>) -> Option<Span> {
        self.expand().ok()?;
        let Compiled { program, ast, names, .. } = Arc::make_mut(&mut self.compiled);
        let statement = sole_statement(text, ast).ok()?;
        let StatementKind::Constraint { label, .. } = ast.statements[statement].kind else {
            return None;
        };
        // A label that hides another name changes what the other statements mean.
        let is_fresh =
            |label| matches!(ast.exprs[label].kind, ExprKind::Name(it) if names.is_unused(it, ast));
        label.is_none_or(is_fresh).then_some(())?;
        let checked = check::constraint(ast, statement, names, program).ok()?;
        is_geometric(&program.root.statements[checked]).then_some(())?;
        program.root.model.statements.push(checked);
        let expanded = self.expanded.as_mut()?;
        let (flat, solver) = (Arc::make_mut(&mut expanded.flat), &mut expanded.solver);
        expanded.expansion.add(program, checked, flat, solver).ok()?;
        Some(program.root.statements[checked].span)
    }

    /// Removes the top-level geometric constraint at `span`; `None`, and no change, if it is not
    /// one.
    pub(crate) fn remove_constraint(&mut self, span: Span) -> Option<()> {
        // Only a whole compilation takes a statement's warning away.
        self.compiled.warnings.is_empty().then_some(())?;
        let Compiled { program, ast, names, .. } = Arc::make_mut(&mut self.compiled);
        let root = &mut program.root;
        let position =
            root.model.statements.iter().rposition(|&it| root.statements[it].span == span)?;
        let statement = Some(&root.statements[root.model.statements[position]])
            .filter(|it| is_geometric(it))?;
        if let ir::StatementKind::Define { slot, .. } = statement.kind {
            names.forget(ast.symbol(&root.model.slots[slot].name)?);
        }
        root.model.statements.remove(position);
        let (place, Some(expanded)) = (root.sources.place(span), &mut self.expanded) else {
            return Some(());
        };
        if expanded.flat.elements.as_slice().iter().any(|it| it.hidden) {
            // It may have brought elements of its own.
            self.expanded = None;
            return Some(());
        }
        let is_there =
            |it: &Place| it.bytes() == place.bytes() && Arc::ptr_eq(it.file(), place.file());
        let (origin, _) = expanded
            .flat
            .origins
            .iter()
            .rfind(|(_, it)| it.instance == InstanceId::MODEL && is_there(&it.place))?;
        let from_it = |id: &ConstraintId| expanded.flat.constraints[*id] == origin;
        let ids = expanded.flat.constraints.ids().rev();
        let removed = ids.skip_while(|it| !from_it(it)).take_while(from_it);
        removed.for_each(|it| expanded.solver.remove(it));
        crate::model::renew_defaults(program, &mut expanded.solver);
        Some(())
    }

    /// What an expression in the model's names stands for.
    pub(crate) fn denote(&mut self, text: &str) -> Result<(Denotation, Type), Error> {
        let text = SourceFile::new("<input>", text);
        // A syntax error leaves its mark on a tree, so it is looked for in a scratch one.
        sole_statement(&text, &mut Default::default())?;
        self.expand()?;
        let Compiled { program, ast, names, .. } = Arc::make_mut(&mut self.compiled);
        let statement = sole_statement(&text, ast)?;
        let (StatementKind::Constraint { label: None, claim }, Some(expanded)) =
            (&ast.statements[statement].kind, &mut self.expanded)
        else {
            return Err(Error::new(format!("expected an expression, found `{}`", text.text)));
        };
        let (expr, ty) = check::expression(ast, *claim, names, program)?;
        let flat = Arc::make_mut(&mut expanded.flat);
        let sizes = |flat: &crate::model::Flat| {
            (flat.scene.sets.len(), flat.constructs.len(), flat.carriers.len())
        };
        let before = sizes(flat);
        let denotation = expanded.expansion.denote(program, expr, flat, &mut expanded.solver);
        if denotation.is_err() || sizes(flat) != before {
            self.expanded = None;
        }
        Ok((denotation?, ty))
    }
}

fn sole_statement(
    text: &Arc<SourceFile>,
    ast: &mut syntax::ast::Ast,
) -> Result<StatementId, Error> {
    let mut diagnostics = Vec::new();
    match syntax::parse(text, ast, &mut diagnostics).as_deref() {
        _ if !diagnostics.is_empty() => Err(diagnostics.into()),
        Some(&[statement]) => Ok(statement),
        _ => Err(Error::new(format!("expected one expression, found `{}`", text.text))),
    }
}

fn is_geometric(statement: &ir::Statement) -> bool {
    match &statement.kind {
        ir::StatementKind::Require(claim) => !claim.topological,
        ir::StatementKind::Define { meaning: Meaning::Label(claim), indices, .. } => {
            !claim.topological && indices.is_empty()
        }
        _ => false,
    }
}
