//! What must hold of every model. Each check says what is wrong.

use nalgebra::Vector3;
use rustc_hash::FxHashMap;

use super::stage::Stage;
use crate::arena::Id;
use crate::cells::*;
use crate::math::Space;
use crate::surface::Surface;

pub(crate) type Check = Result<(), String>;

pub(crate) fn close(what: &str, got: f64, want: f64, scale: f64) -> Check {
    if (got - want).abs() <= 1e-9 * scale {
        Ok(())
    } else {
        Err(format!("{what} is {got}, not {want}"))
    }
}

#[track_caller]
pub(crate) fn assert_close(got: f64, want: f64) {
    close("it", got, want, want.abs()).unwrap();
}

fn corners(mesh: &Mesh, triangle: [u32; 3]) -> [Vector3<f64>; 3] {
    triangle.map(|corner| mesh.points[corner as usize])
}

/// The mesh is closed and without degenerate triangles in 32 bits, near its surfaces, and of about
/// the right size. Returns it, and whether each edge has just two triangles.
pub(crate) fn sound_mesh(
    stage: &Stage,
    model: &CellModel,
    material: &Material,
    tolerance: f64,
) -> Result<(Mesh, bool), String> {
    mesh_is_sound(|carrier| Surface::of(&stage.shapes[carrier]), model, material, tolerance)
}

pub(crate) fn mesh_is_sound(
    surface_of: impl Fn(CarrierId) -> Surface,
    model: &CellModel,
    material: &Material,
    tolerance: f64,
) -> Result<(Mesh, bool), String> {
    let mesh = model.mesh(material, tolerance).map_err(|failure| format!("{failure:?}"))?;
    let (exact, flat) = (model.measure(material), model.arrangement.sheet.is_some());
    let (mut edges, mut volume) = (FxHashMap::<_, i32>::default(), 0.0);
    let centre = exact.centroid.unwrap_or_default();
    for (i, &triangle) in mesh.triangles.iter().enumerate() {
        let [a, b, c] = corners(&mesh, triangle);
        let normal = (b - a).cross(&(c - a));
        volume += if flat { normal.z / 2.0 } else { normal.dot(&(a - centre)) / 6.0 };
        let [p, q, r] = [a, b, c].map(|point| point.map(|x| f64::from(x as f32)));
        if (q - p).cross(&(r - p)) == Vector3::zeros() {
            return Err(format!("a degenerate triangle at {a:?}"));
        }
        for ends in [[p, q], [q, r], [r, p]] {
            *edges.entry(ends.map(|end| end.map(f64::to_bits))).or_default() += 1;
        }
        if !flat {
            let surface = surface_of(model.carriers_of(mesh.faces[i])[0]);
            let probes = [(a + b) / 2.0, (b + c) / 2.0, (c + a) / 2.0, (a + b + c) / 3.0];
            let stray =
                probes.map(|probe| surface.distance(probe).abs()).into_iter().fold(0.0, f64::max);
            if stray > 1.02 * tolerance + 2e-7 * a.amax() {
                return Err(format!("a triangle strays {stray} from {surface:?}"));
            }
        }
    }
    let open = edges.iter().find(|&(&[a, b], count)| !flat && edges.get(&[b, a]) != Some(count));
    if let Some((ends, _)) = open {
        let [a, b] = ends.map(|end| end.map(f64::from_bits));
        let has =
            |i: &usize| corners(&mesh, mesh.triangles[*i]).iter().any(|it| (it - a).norm() < 1e-5);
        let face = (0..mesh.triangles.len()).find(has).map(|i| mesh.faces[i]);
        let surface = face.map(|face| surface_of(model.carriers_of(face)[0]));
        return Err(format!("the mesh is open from {a:.3?} to {b:.3?}, by {surface:.3?}"));
    }
    if (volume - exact.volume).abs() > (tolerance + 2e-7 * centre.amax()) * exact.area {
        return Err(format!("the mesh holds {volume}, not {}", exact.volume));
    }
    Ok((mesh, edges.values().all(|&count| count == 1)))
}

/// Whether a closed mesh surrounds a point, by its solid angle; in 2D, whether it covers it.
pub(crate) fn surrounds(mesh: &Mesh, point: Vector3<f64>, space: Space) -> bool {
    let mut triangles =
        mesh.triangles.iter().map(|&t| corners(mesh, t).map(|corner| corner - point));
    if space == Space::Two {
        return triangles
            .any(|[a, b, c]| [a.cross(&b), b.cross(&c), c.cross(&a)].iter().all(|n| n.z >= 0.0));
    }
    let half_angle = |corners: [Vector3<f64>; 3]| {
        let [a, b, c] = corners.map(|corner| corner.normalize());
        a.dot(&b.cross(&c)).atan2(1.0 + a.dot(&b) + b.dot(&c) + c.dot(&a))
    };
    triangles.map(half_angle).sum::<f64>() > std::f64::consts::PI
}

/// Whether a point that is on no carrier is in a set, from the carriers alone.
pub(crate) fn in_set(stage: &Stage, set: SetId, point: Vector3<f64>) -> bool {
    let distance = |carrier| Surface::of(&stage.shapes[carrier]).distance(point);
    match &stage.scene.sets[set] {
        Set::Inside(carrier) => distance(*carrier) < 0.0,
        Set::Outside(carrier) => distance(*carrier) > 0.0,
        Set::On(_) | Set::Face(..) | Set::Chain(..) | Set::SideFace(..) => false,
        Set::Profile(_) => unreachable!("a stage has no profiles"),
        Set::Not(set) => !in_set(stage, *set, point),
        Set::Construct(construct) => in_set(stage, stage.scene.constructs[*construct].set, point),
        Set::All(sets) => sets.iter().all(|&set| in_set(stage, set, point)),
        Set::Any(sets) => sets.iter().any(|&set| in_set(stage, set, point)),
    }
}

/// Each cell has some volume, and each volume measures the same as the sum of its cells as it
/// does when it is built alone.
pub(crate) fn volumes_add_up(stage: &Stage, model: &CellModel) -> Check {
    let cells = &model.complex().cells;
    for (id, _) in stage.scene.constructs.iter().filter(|(_, c)| c.rank == Rank::Volume) {
        let mut alone = stage.clone();
        let wanted = alone.scene.constructs[id].set;
        // Later constructs are dropped; earlier ones stay only if this one refers to them.
        let refers = alone.scene.sets.as_slice().iter().any(|set| matches!(set, Set::Construct(_)));
        let nothing = alone.scene.sets.push(Set::Any(vec![]));
        for (i, construct) in alone.scene.constructs.as_mut_slice().iter_mut().enumerate() {
            if construct.set != wanted && !(refers && i < id.index()) {
                construct.set = nothing;
            }
        }
        let alone = alone.try_build().map_err(|failure| format!("{id:?} alone: {failure:?}"))?;
        let want = alone.measure(&super::stage::material(&alone, |volumes| volumes.contains(&id)));
        let (mut volume, mut moment) = (0.0, Vector3::zeros());
        for &cell in &model.complex().extents[id].cells {
            let own = model.measure(&cells.ids().map(|other| other == cell).collect());
            (volume, moment) = (volume + own.volume, moment + own.centroid.unwrap() * own.volume);
        }
        let size = model.prepared.size;
        close("a sum of cells", volume, want.volume, want.area * size)?;
        let off = moment - want.centroid.unwrap_or_default() * volume;
        close("a sum of moments", off.norm(), 0.0, want.area * size * size)?;
    }
    Ok(())
}

/// Loops are closed, each edge is used once each way (in 2D, once), and the flat faces' loops
/// enclose the right areas on the right sides.
pub(crate) fn sound_brep(model: &CellModel, material: &Material) -> Check {
    let (brep, size) = (model.brep(material), model.prepared.size);
    let mut uses = vec![[0, 0]; brep.edges.len()];
    for face in &brep.faces {
        for (i, steps) in face.loops.iter().enumerate() {
            let mut area = 0.0;
            for (k, &(edge, forward)) in steps.iter().enumerate() {
                uses[edge][usize::from(forward)] += 1;
                let (BrepEdge { path, ends }, (next, onward)) =
                    (&brep.edges[edge], steps[(k + 1) % steps.len()]);
                let end = ends.map(|ends| ends[usize::from(forward)]);
                if end != brep.edges[next].ends.map(|ends| ends[usize::from(!onward)]) {
                    return Err("a loop of the brep is open".into());
                }
                let tip = path.point(path.range[usize::from(forward)]);
                close(
                    "a gap",
                    end.map_or(0.0, |end| (brep.vertices[end] - tip).norm()),
                    0.0,
                    10.0 * size,
                )?;
                let points: Vec<_> = path
                    .sample(1e-6 * size)
                    .iter()
                    .map(|&t| path.point(t) - face.surface.origin)
                    .collect();
                let swept: f64 =
                    points.windows(2).map(|p| p[0].cross(&p[1]).dot(&face.surface.axis)).sum();
                area += if forward == face.outward { swept } else { -swept };
            }
            if face.surface.is_flat() && area.abs() > 1e-4 * size * size && (area > 0.0) != (i == 0)
            {
                return Err("a loop of the brep runs the wrong way".into());
            }
        }
    }
    let flat = model.arrangement.sheet.is_some();
    let paired =
        uses.iter().all(|&[back, on]| if flat { back + on == 1 } else { back == 1 && on == 1 });
    let listed = flat || brep.solids.iter().flatten().flatten().count() == brep.faces.len();
    if paired && listed { Ok(()) } else { Err("the brep is not a manifold".into()) }
}
