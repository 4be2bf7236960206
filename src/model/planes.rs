//! The planes that each feature was given, and what for, so that a message can say which to `flip`.

use super::state::{Computation, Cx, Env, Indices, Value};
use super::{Expander, InstanceId, PlaneArgument, PlaneRole};
use crate::ir::{Expr, SlotId, Type};
use crate::math::Kind;

const PLANE: Type = Type::Element(Kind::Plane);

impl<'a> Expander<'a> {
    /// Any class may take a site. The other roles are known by the names that `std` gives them.
    pub(super) fn note_plane_arguments(&mut self) {
        for instance in self.state.frames.ids() {
            let frame = &self.state.frames[instance];
            let is_stated = frame.original.is_none() && !self.is_template(instance);
            let Some(class) = frame.class.filter(|_| is_stated) else { continue };
            let cx = self.cx(Env::of(instance));
            for &(slot, _) in &self.program.item(class).inputs {
                let input = &cx.body.slots[slot];
                match (input.ty, self.value_of(slot, cx)) {
                    (Type::Instance(site), Some(value)) if &*input.name == "site" => {
                        let site = self.program.item(site);
                        for role in [PlaneRole::Top, PlaneRole::Left, PlaneRole::Front] {
                            let member = site.members.get(role.name());
                            if member.is_some_and(|&it| site.body.slots[it].ty == PLANE) {
                                let plane = self.member_of(value, role.name());
                                self.note_plane(instance, role, plane);
                            }
                        }
                    }
                    (PLANE, plane) if cx.module.standard => {
                        if let Some(role) = PlaneRole::of_argument(&input.name) {
                            self.note_plane(instance, role, plane);
                        }
                    }
                    _ => {}
                }
            }
        }
    }

    fn note_plane(&mut self, instance: InstanceId, role: PlaneRole, plane: Option<Value>) {
        let Some(Value::Element(binding, flipped)) = plane else { return };
        let plane = self.operand(binding, flipped);
        let volumes = self.state.bounded.get(&plane.element);
        let is_outward = !self.state.inward.contains(&plane.element);
        let volume = volumes.and_then(|it| it.first().copied()).filter(|_| is_outward);
        self.flat.planes.push(PlaneArgument { instance, role, plane, volume });
    }

    fn value_of(&self, slot: SlotId, cx: Cx) -> Option<Value> {
        match self.state.bindings[self.bound(slot, &Indices::new(), cx)?].progress {
            Computation::Done(value) => Some(value),
            _ => None,
        }
    }

    fn member_of(&mut self, owner: Value, name: &str) -> Option<Value> {
        match owner {
            Value::Instance(instance) if self.state.frames[instance].original.is_none() => {
                let class = self.program.item(self.state.frames[instance].class?);
                self.value_of(*class.members.get(name)?, self.cx(Env::of(instance)))
            }
            Value::Record(record, env) => {
                let cx = self.cx(env);
                let Expr::Record(fields) = &cx.module.exprs[record].0 else { return None };
                self.evaluate(fields.iter().find(|(field, _)| **field == *name)?.1, cx).ok()
            }
            _ => None,
        }
    }
}
