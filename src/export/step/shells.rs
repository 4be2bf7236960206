//! The vertices, edges, faces and shells of the solids.

use std::f64::consts::TAU;

use nalgebra::Vector3;

use super::curves::WrittenSurface;
use super::loops::{self, OrientedEdge};
use super::records::{Flag, List, Real, Records, Ref, Text, record};
use super::seams::{FaceLayout, SeamEnd, layout};
use crate::cells::{Brep, BrepEdge, BrepFace};
use crate::interrupt::{self, Interrupted};
use crate::surface::{Chart, SurfaceKind};

/// The seams of two faces that cut an edge at parameters this close share one vertex.
const SAME_CUT: f64 = 1e-9;

/// A vertex that has been written.
#[derive(Clone, Copy)]
struct WrittenVertex {
    name: Ref,
    at: Vector3<f64>,
}

/// An edge of the B-rep, in pieces between its cuts.
struct Chain {
    cuts: Vec<(f64, WrittenVertex)>,
    steps: Vec<OrientedEdge>,
}

struct Writer<'a> {
    out: &'a mut Records,
    /// How far a spline may stray.
    tolerance: f64,
    chains: Vec<Chain>,
}

/// Writes one solid for each piece. Splines stay within `tolerance`.
pub(super) fn solids(
    out: &mut Records,
    brep: &Brep,
    name: &str,
    tolerance: f64,
) -> Result<Vec<Ref>, Interrupted> {
    let layouts = brep.faces.iter().map(|face| interrupt::check().map(|()| layout(brep, face)));
    let layouts: Vec<FaceLayout> = layouts.collect::<Result<_, _>>()?;
    let mut cuts = vec![Vec::new(); brep.edges.len()];
    for &(from, to) in layouts.iter().flat_map(|it| &it.seams) {
        from.into_iter().chain(to).for_each(|cut| cuts[cut.edge].push(cut.parameter));
    }
    let mut writer = Writer { out, tolerance, chains: Vec::new() };
    let surfaces: Vec<WrittenSurface> = layouts.iter().map(|it| writer.surface(it.chart)).collect();
    let mut sides = vec![Vec::new(); brep.edges.len()];
    for (face, &surface) in brep.faces.iter().zip(&surfaces) {
        face.loops.iter().flatten().for_each(|&(edge, _)| sides[edge].push(surface));
    }
    let mut corners: Vec<WrittenVertex> = Vec::new();
    for (vertex, first) in loops::welds(brep, &layouts).into_iter().enumerate() {
        corners.push(if first < vertex {
            corners[first]
        } else {
            writer.corner(brep.vertices[vertex])
        });
    }
    for ((edge, cuts), sides) in brep.edges.iter().zip(cuts).zip(sides) {
        interrupt::check()?;
        let chain = writer.chain(edge, cuts, &corners, &sides);
        writer.chains.push(chain);
    }
    let mut solids = Vec::new();
    for shells in &brep.solids {
        interrupt::check()?;
        let mut written = Vec::new();
        for (index, faces) in shells.iter().enumerate() {
            // A void is written as a solid of its own shape, and then turned inside out.
            let face = |&it: &usize| {
                writer.face(&brep.faces[it], &layouts[it], surfaces[it].name, index > 0)
            };
            let faces: Vec<Ref> = faces.iter().map(face).collect();
            let shell = record!(writer.out, "CLOSED_SHELL('',{})", List(&faces));
            written.push(match index {
                0 => shell,
                _ => record!(writer.out, "ORIENTED_CLOSED_SHELL('',*,{shell},.F.)"),
            });
        }
        let name = match brep.solids.len() {
            1 => name.to_owned(),
            _ => format!("{name} {}", solids.len() + 1),
        };
        let (name, outer) = (Text(&name), written[0]);
        solids.push(match &written[1..] {
            [] => record!(writer.out, "MANIFOLD_SOLID_BREP({name},{outer})"),
            voids => record!(writer.out, "BREP_WITH_VOIDS({name},{outer},{})", List(voids)),
        });
    }
    Ok(solids)
}

/// Whether two parameters of a curved edge are at one place.
fn same_cut(a: f64, b: f64) -> bool {
    super::chart::wrapped(a - b).abs() <= SAME_CUT
}

impl Writer<'_> {
    #[deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]
    fn surface(&mut self, chart @ Chart { surface, x, .. }: Chart) -> WrittenSurface {
        let frame = self.out.placement(surface.origin, surface.axis, x);
        let radius = Real(surface.radius());
        let name = match surface.kind() {
            SurfaceKind::Plane => record!(self.out, "PLANE('',{frame})"),
            SurfaceKind::Sphere => record!(self.out, "SPHERICAL_SURFACE('',{frame},{radius})"),
            SurfaceKind::Cylinder => record!(self.out, "CYLINDRICAL_SURFACE('',{frame},{radius})"),
            SurfaceKind::Cone => {
                let [out, up] = surface.slope();
                let (radius, angle) = (Real(surface.radius() / out), Real((-up).atan2(out)));
                record!(self.out, "CONICAL_SURFACE('',{frame},{radius},{angle})")
            }
            SurfaceKind::Torus => {
                let spine = Real(surface.spine());
                // The inner sheet of a spindle has a negative major radius. Open CASCADE reads it
                // inside out if it is written as a degenerate torus.
                if (0.0..surface.radius()).contains(&surface.spine()) {
                    record!(
                        self.out,
                        "DEGENERATE_TOROIDAL_SURFACE('',{frame},{spine},{radius},.T.)"
                    )
                } else {
                    record!(self.out, "TOROIDAL_SURFACE('',{frame},{spine},{radius})")
                }
            }
        };
        WrittenSurface { name, chart }
    }

    fn corner(&mut self, at: Vector3<f64>) -> WrittenVertex {
        let point = self.out.point(at);
        WrittenVertex { name: record!(self.out, "VERTEX_POINT('',{point})"), at }
    }

    fn edge(&mut self, curve: Ref, ends: [WrittenVertex; 2]) -> OrientedEdge {
        let ends @ [from, to] = ends.map(|it| it.name);
        OrientedEdge {
            edge: record!(self.out, "EDGE_CURVE('',{from},{to},{curve},.T.)"),
            forward: true,
            ends,
            headings: None,
        }
    }

    fn chain(
        &mut self,
        edge: &BrepEdge,
        mut cuts: Vec<f64>,
        corners: &[WrittenVertex],
        sides: &[WrittenSurface],
    ) -> Chain {
        let (mut path, [start, end]) = (edge.path, edge.path.range);
        if edge.ends.is_none() {
            cuts.iter_mut().filter(|it| same_cut(**it, start)).for_each(|it| *it = start);
            cuts.extend(cuts.is_empty().then_some(start));
        }
        // Readers mistake which end of an edge is which, where both are at one place.
        let closes =
            (path.point(end) - path.point(start)).norm() <= super::UNCERTAINTY * self.tolerance;
        if closes && cuts.is_empty() {
            cuts.push(start.midpoint(end));
        }
        cuts.sort_by(f64::total_cmp);
        cuts.dedup_by(|a, b| same_cut(*a, *b));
        let cuts: Vec<_> = cuts.into_iter().map(|it| (it, self.corner(path.point(it)))).collect();
        let mut stops = cuts.clone();
        match edge.ends {
            Some([from, to]) => {
                stops.insert(0, (start, corners[from]));
                stops.push((end, corners[to]));
            }
            None => stops.push((cuts[0].0 + TAU, cuts[0].1)),
        }
        let piece = |ends: &[(f64, WrittenVertex)]| {
            path.range = [ends[0].0, ends[1].0];
            let curve = self.out.curve(&path, sides, self.tolerance);
            let headings = Some(path.range.map(|t| path.velocity(t).normalize()));
            OrientedEdge { headings, ..self.edge(curve, [ends[0].1, ends[1].1]) }
        };
        Chain { steps: stops.windows(2).map(piece).collect(), cuts }
    }

    fn cut(&self, cut: SeamEnd) -> WrittenVertex {
        let apart = |it: &&(f64, WrittenVertex)| super::chart::wrapped(it.0 - cut.parameter).abs();
        let cuts = &self.chains[cut.edge].cuts;
        cuts.iter().min_by(|a, b| apart(a).total_cmp(&apart(b))).unwrap_or(&cuts[0]).1
    }

    /// The lowest point of the first meridian.
    fn south_pole(&mut self, chart: &Chart) -> WrittenVertex {
        let lowest = chart
            .meridian_circle()
            .map_or(chart.surface.origin, |[centre, south, _]| centre + south);
        self.corner(chart.surface.tips().last().copied().unwrap_or(lowest))
    }

    fn seam(&mut self, chart: &Chart, from: Option<SeamEnd>, to: Option<SeamEnd>) -> OrientedEdge {
        let from = match from {
            Some(cut) => self.cut(cut),
            None => self.south_pole(chart),
        };
        let to = match to {
            Some(cut) => self.cut(cut),
            None => self.corner(chart.surface.tips()[0]),
        };
        let curve = match chart.meridian_circle() {
            Some([centre, south, axis]) => self.out.circle(centre, south, axis),
            None => self.out.line(from.at, chart.north(to.at)),
        };
        self.edge(curve, [from, to])
    }

    /// The loops with their seams, the outer one first.
    fn loops(&mut self, face: &BrepFace, layout: &FaceLayout) -> Vec<Vec<OrientedEdge>> {
        let follow = |&(edge, forward): &(usize, bool)| {
            let steps = self.chains[edge].steps.iter().copied();
            if forward {
                steps.collect()
            } else {
                steps.rev().map(OrientedEdge::reversed).collect::<Vec<_>>()
            }
        };
        let mut loops: Vec<Vec<OrientedEdge>> =
            face.loops.iter().map(|steps| steps.iter().flat_map(follow).collect()).collect();
        if let Some(outer) = layout.outer {
            loops.swap(0, outer);
        } else if !layout.seams.is_empty() {
            loops.insert(0, Vec::new());
        }
        for &(from, to) in layout.seams.iter().rev() {
            let seam = self.seam(&layout.chart, from, to);
            loops::sew(&mut loops, seam);
        }
        if !layout.seams.is_empty() {
            loops::pinch_off(&mut loops);
        }
        loops
    }

    fn face(
        &mut self,
        face: &BrepFace,
        layout: &FaceLayout,
        surface: Ref,
        inside_out: bool,
    ) -> Ref {
        let mut bounds = Vec::new();
        for mut steps in self.loops(face, layout) {
            if inside_out {
                steps = steps.into_iter().rev().map(OrientedEdge::reversed).collect();
            }
            let oriented = |it: OrientedEdge| {
                record!(self.out, "ORIENTED_EDGE('',*,*,{},{})", it.edge, Flag(it.forward))
            };
            let edges: Vec<Ref> = steps.into_iter().map(oriented).collect();
            let rim = record!(self.out, "EDGE_LOOP('',{})", List(&edges));
            let has_outer = layout.outer.is_some() || !layout.seams.is_empty();
            let kind =
                if bounds.is_empty() && has_outer { "FACE_OUTER_BOUND" } else { "FACE_BOUND" };
            bounds.push(record!(self.out, "{kind}('',{rim},.T.)"));
        }
        if bounds.is_empty() {
            let pole = self.south_pole(&layout.chart).name;
            let rim = record!(self.out, "VERTEX_LOOP('',{pole})");
            bounds.push(record!(self.out, "FACE_BOUND('',{rim},.T.)"));
        }
        let sense = Flag(face.outward != inside_out);
        record!(self.out, "ADVANCED_FACE('',{},{surface},{sense})", List(&bounds))
    }
}
