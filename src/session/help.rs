//! Help on a name.

use super::Session;
use crate::check::{Export, SCALAR_FUNCTIONS, Signature};
use crate::diagnostic::{Diagnostic, Error, listed, nearest};
use crate::ir::{Builtin, Type};
use crate::library;

impl Session {
    /// What a name stands for: a value, a class with its signature and doc comment, a function or `std`.
    pub fn help(&mut self, name: &str) -> Result<String, Error> {
        let choices = self.model()?.choices(name);
        let compiled = self.model()?.compiled();
        let (program, visible) =
            (&compiled.program, compiled.names.visible(&compiled.ast, &compiled.program));
        let slot = compiled
            .ast
            .symbol(name)
            .and_then(|it| compiled.names.slot(it))
            .map(|it| &program.root.model.slots[it]);
        match (visible.iter().find(|(it, _)| it == name), slot) {
            (Some((_, Export::Item(item))), _) => return Ok(library::help(program, *item)),
            (_, Some(slot)) => {
                let class = if let Type::Instance(class) = slot.ty {
                    library::help(program, class)
                } else if !choices.is_empty() {
                    format!(
                        "a choice among {}\n",
                        listed(&choices.names().collect::<Vec<_>>(), "and")
                    )
                } else if !compiled.names.sketched(name, &compiled.ast).is_empty() {
                    format!(
                        "a sketch of {}\n",
                        listed(&compiled.names.sketched(name, &compiled.ast), "and")
                    )
                } else {
                    format!("{}\n", slot.ty.name(program.root.space))
                };
                return Ok(format!(
                    "{name}: {class}{}",
                    slot.doc.as_ref().map(|doc| format!("\n{doc}\n")).unwrap_or_default()
                ));
            }
            (Some((_, Export::Constant(value, ty))), _) => {
                return Ok(format!("{name} = {}\n", ty.show(*value)));
            }
            (Some((_, Export::Compound(module, slot))), _) => {
                let module = program.module(*module);
                let value = module.sources.place(module.compounds[slot].span);
                return Ok(format!("{name} = {}\n", value.text()));
            }
            _ => {}
        }
        if let Some(signature) = Signature::named(name) {
            return Ok(format!("{}\n{}\n", signature.text(), signature.meaning));
        }
        if let Some(builtin) = Builtin::named(name) {
            return Ok(format!(
                "{name}(…) takes {}.\n{}\n",
                builtin.expects(program.root.space),
                meaning(name)
            ));
        }
        if SCALAR_FUNCTIONS.contains(&name) {
            return Ok(format!(
                "{name}(…) is one of the functions on numbers: {}.\n",
                SCALAR_FUNCTIONS.join(", ")
            ));
        }
        let standard = library::open("std".as_ref())?;
        let names = || standard.root.items.as_slice().iter().map(|it| &*it.name);
        if name == "std" {
            return Ok(format!(
                "`use std` brings in {}.\n",
                names().collect::<Vec<_>>().join(", ")
            ));
        }
        if let Some((item, _)) = standard.root.items.iter().find(|(_, it)| *it.name == *name) {
            let item = crate::ir::ItemRef { module: standard.root.id, item };
            return Ok(library::help(&standard, item) + "\nIt comes with `use std`.\n");
        }
        let known = visible
            .iter()
            .map(|(it, _)| it.as_str())
            .chain(names())
            .chain(Builtin::ALL.map(|(it, _)| it))
            .chain(Signature::ALL.map(|it| it.name));
        let hint =
            crate::syntax::derived_carrier(name).map(String::from).or_else(|| nearest(name, known));
        Err(Diagnostic::error(format!("there is no help on `{name}`")).maybe_hint(hint).into())
    }
}

fn meaning(builtin: &str) -> &'static str {
    match builtin {
        "distance" => {
            "Unsigned. A sphere or circle stands for its centre, a cylinder for its axis."
        }
        "offset" => "The signed distance from the first, positive outside it.",
        "inset" => "The signed distance from the first, positive inside it.",
        "angle" => {
            "At the middle point, or between two directions: 0 to 180 deg. Between a line and a plane: -90 to 90 deg."
        }
        "turn" => {
            "Counter-clockwise, at the middle point, from the first to the last: -180 to 180 deg."
        }
        "radius" => "Always greater than zero.",
        "flip" => "The same, turned round.",
        "coincident" => "They are equal, or the smaller lies on the larger.",
        "concentric" => "Their centres or axes agree.",
        "tangent" => "They touch, from either side.",
        "parallel" => "They are parallel, in either sense.",
        "perpendicular" => "They are at right angles; a line then runs along a plane's normal.",
        "aligned" => "They face the same way.",
        "opposed" => "They face opposite ways.",
        "flush" => "They coincide, and face the same way.",
        "against" => "They coincide, and face opposite ways.",
        "midpoint" => "The first is halfway between the other two.",
        "symmetric" => "The first two are mirror images.",
        "through" => "The line runs from the first point to the second.",
        "clockwise" | "counterclockwise" | "right_handed" | "left_handed" => {
            "Selects the solutions in which the points lie so."
        }
        "inside" | "outside" => "The points on that side of all of them.",
        "on" => "The points of the carrier.",
        "face" => "The part of the volume's surface that lies on the carrier.",
        "additive" => "It adds material, where no volume that depends on it says otherwise.",
        "subtractive" => "It removes material, where no volume that depends on it says otherwise.",
        "neutral" => "It has no say in the material: a keep-out zone.",
        "on_boundary" => "All of it lies between material and empty space.",
        "off_boundary" => "None of it lies between material and empty space.",
        "partly_on_boundary" => "Some of it lies between material and empty space.",
        "partly_off_boundary" => "Some of it does not lie between material and empty space.",
        "no_obstruction" => "Every cell of it is empty.",
        "filled" => "Every cell of it is filled.",
        "no_absorption" => "Some of its own surface is on the boundary.",
        "no_splitting" => "The parts of its own surface that are on the boundary are connected.",
        "no_disconnection" => "Its material is joined to the material outside it.",
        "no_closure" => "Its empty cells are open to the outside.",
        "nonempty" => "It has a point.",
        "disjoint" => "They share no cell.",
        _ => "There is material, and it is connected.",
    }
}
