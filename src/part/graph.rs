//! A graph that explains a model, as text, as Graphviz DOT and as JSON.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::diagnostic::listed;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Role {
    Step,
    /// The step at which the geometry has no solution.
    Failure,
    Element,
    Constraint,
    Feature,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Vertex {
    pub(super) name: String,
    pub(super) role: Role,
    /// The cluster or the instance that it is in.
    pub(super) group: Option<String>,
    pub(super) lines: Vec<String>,
    /// The number of a step's rewrite rule.
    pub(super) rule: Option<u8>,
    /// The indices of the vertices that it builds on, names or depends on.
    pub(super) edges: Vec<usize>,
}

impl Vertex {
    pub(super) fn new(name: String, role: Role, lines: Vec<String>, edges: Vec<usize>) -> Self {
        Self { name, role, group: None, lines, rule: None, edges }
    }
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Graph {
    #[serde(rename = "graph")]
    pub(super) name: &'static str,
    pub(super) vertices: Vec<Vertex>,
}

impl Graph {
    pub(crate) fn has_failure(&self) -> bool {
        self.vertices.iter().any(|vertex| vertex.role == Role::Failure)
    }

    pub(crate) fn text(&self) -> String {
        if self.vertices.is_empty() {
            let what = if self.name == "features" { "features" } else { "geometry" };
            return format!("the model has no {what}\n");
        }
        let (mut text, mut group) = (String::new(), &None);
        let width = self.vertices.len().to_string().len() + 2;
        for Vertex { name, role, lines, edges, group: own, .. } in &self.vertices {
            let others = || {
                listed(&edges.iter().map(|&it| &self.vertices[it].name).collect::<Vec<_>>(), "and")
            };
            let lines = lines.join(&format!("\n{:width$}    ", ""));
            text += &match role {
                Role::Step | Role::Failure => {
                    let heading =
                        own.as_ref().filter(|_| std::mem::replace(&mut group, own) != own);
                    let heading =
                        heading.map_or_else(String::new, |cluster| format!("in {cluster}:\n"));
                    format!("{heading}{name:>width$}  {lines}\n")
                }
                Role::Element => format!("{lines} {name}\n"),
                Role::Constraint => format!("`{name}` is on {}\n", others()),
                Role::Feature if edges.is_empty() => format!("{name}: {lines}\n"),
                Role::Feature => format!("{name}: {lines}, depends on {}\n", others()),
            };
        }
        text
    }

    pub(crate) fn dot(&self) -> String {
        let escaped = |text: &str| text.replace('\\', "\\\\").replace('"', "\\\"");
        let mut groups = BTreeMap::<_, String>::new();
        let mut edges = String::new();
        for (index, vertex) in self.vertices.iter().enumerate() {
            let style = match vertex.role {
                Role::Step | Role::Feature => "shape=box, style=rounded",
                Role::Failure => "shape=box, style=rounded, color=red",
                Role::Element => "shape=ellipse",
                Role::Constraint => "shape=box",
            };
            let label: Vec<_> =
                [&vertex.name].into_iter().chain(&vertex.lines).map(|line| escaped(line)).collect();
            *groups.entry(&vertex.group).or_default() +=
                &format!("  v{index} [label=\"{}\", {style}];\n", label.join("\\n"));
            edges.extend(vertex.edges.iter().map(|other| match vertex.role {
                Role::Constraint => format!("  v{index} -> v{other} [dir=none];\n"),
                Role::Feature => format!("  v{index} -> v{other};\n"),
                _ => format!("  v{other} -> v{index};\n"),
            }));
        }
        let mut dot = format!("digraph {} {{\n  node [fontname=\"Helvetica\"];\n", self.name);
        dot.extend(groups.into_iter().enumerate().map(|(index, (group, vertices))| match group {
            Some(name) => format!(
                "subgraph cluster_{index} {{\n  label=\"{}\";\n{vertices}}}\n",
                escaped(name)
            ),
            None => vertices,
        }));
        dot + &edges + "}\n"
    }
}
