//! Flat pictures of a model, as marks that SVG, DXF and PNG can each write.
//!
//! A drawing is in the model's own millimetres, with y upwards, so that its arcs stay exact. What
//! should keep its size on the screen, such as lettering, is measured in [`Page::pixel`]s.

mod caption;
mod depth;
mod dimensions;
mod faulty;
pub(super) mod font;
mod labels;
mod marks;
mod page;
mod relations;
mod shading;
mod sketch;
mod strokes;

use faulty::FaultyOutline;
pub(super) use marks::*;
pub(super) use page::Page;
use page::{Camera, PageBox};
pub(super) use strokes::{Stroke, in_conflict, strokes};

use super::format::has_volumes;
use super::subject::Subject;
use crate::cells::{Brep, EdgeCurve};
use crate::diagnostic::Error;
use crate::math::Space;
use crate::part::Status;

pub(super) struct Drawing {
    pub(crate) title: String,
    pub(crate) page: Page,
    /// It is to be printed or cut at the model's size, and has no paper behind it.
    pub(crate) true_size: bool,
    /// Shading to lie under the marks, [`Page::DENSITY`] points to a pixel.
    pub(crate) backdrop: Option<tiny_skia::Pixmap>,
    /// From the bottom to the top.
    pub(crate) marks: Vec<Mark>,
}

/// The material of a 2D model, and nothing else that a machine might take for a cut.
pub(super) fn outline(subject: &Subject) -> Result<Drawing, Error> {
    let brep = subject.brep()?;
    let page = Page::round(PageBox::of_paths(Camera::flat(), brep.edges.iter().map(|it| it.path)));
    let marks = material(&brep, &page).collect();
    Ok(Drawing { title: subject.name(), page, true_size: true, backdrop: None, marks })
}

/// The material or the sketch, with a caption, and with what is free or at fault marked.
pub(super) fn picture(subject: &Subject) -> Result<Drawing, Error> {
    if let Some(outline) = FaultyOutline::new(subject.solved) {
        return Ok(picture_of_outline(subject, outline));
    }
    let space = subject.solved.flat.space;
    let camera = camera(subject);
    let (brep, faults) = (subject.brep().ok(), subject.faults());
    let (wires, blamed) = subject.cells.as_deref().map_or_else(Default::default, |cells| {
        let faces: Vec<_> = cells.complex().faces.ids().filter(|_| brep.is_none()).collect();
        (cells.outline(&faces), cells.outline(&faults))
    });
    let sketched = brep.is_none() || subject.solved.status() == Status::UnderConstrained;
    let sketch = sketched
        .then(|| sketch::SketchView::new(subject, camera, !wires.is_empty() || brep.is_some()));

    let edges = brep.iter().flat_map(|it| &it.edges).map(|it| it.path);
    let mut frame = PageBox::of_paths(camera, edges.chain(wires.iter().chain(&blamed).copied()));
    if brep.is_some() && space == Space::Three {
        let mesh = subject.mesh(Some(subject.diagonal()? / 500.0))?;
        mesh.points.iter().for_each(|&point| frame.add(camera.project(point)));
    }
    sketch.iter().for_each(|sketch| sketch.widen(&mut frame));
    let caption = caption::Caption::new(subject);
    let page = Page::screen(camera, frame, caption.height());

    let (mut marks, mut backdrop) = (Vec::new(), None);
    match &brep {
        Some(brep) if space == Space::Two => marks.extend(material(brep, &page)),
        Some(brep) => backdrop = Some(shading::shade(subject, brep, &faults, &page, &mut marks)?),
        None if has_volumes(&subject.solved.flat) => {
            marks.extend(traced(&wires, &page, Ink::Material, Pen::Thin));
        }
        None => marks.extend(traced(&wires, &page, Ink::Material, Pen::Heavy)),
    }
    let pen = if space == Space::Two { Pen::Heavy } else { Pen::Medium };
    marks.extend(traced(&blamed, &page, Ink::Fault, pen));
    if let Some(sketch) = &sketch {
        sketch.draw(&page, &mut marks)?;
    }
    caption.draw(&page, &mut marks);
    marks.sort_by_key(Mark::layer);
    Ok(Drawing { title: subject.name(), page, true_size: false, backdrop, marks })
}

fn picture_of_outline(subject: &Subject, outline: FaultyOutline) -> Drawing {
    let (camera, caption) = (outline.camera(), caption::Caption::new(subject));
    let (mut frame, mut marks) = (PageBox::of_paths(camera, std::iter::empty()), Vec::new());
    outline.widen(camera, &mut frame);
    let page = Page::screen(camera, frame, caption.height());
    outline.draw(&page, &mut marks);
    caption.draw(&page, &mut marks);
    marks.sort_by_key(Mark::layer);
    Drawing { title: subject.name(), page, true_size: false, backdrop: None, marks }
}

fn camera(subject: &Subject) -> Camera {
    let (flat, shapes) = (&subject.solved.flat, subject.figure.shapes.iter());
    let centres = shapes.filter(|(id, it)| !id.is_world() && !it.kind.has_direction());
    match flat.space {
        Space::Two => Camera::flat(),
        Space::Three if has_volumes(flat) => Camera::oblique(),
        Space::Three => Camera::parting(centres.map(|(_, it)| it.at)),
    }
}

/// One area for each piece of a 2D B-rep.
fn material(brep: &Brep, page: &Page) -> impl Iterator<Item = Mark> {
    let follow = |&(edge, forward): &(usize, bool)| {
        let pieces = page.trace(&brep.edges[edge].path).into_iter();
        pieces.map(move |it| if forward { it } else { it.reversed() })
    };
    brep.faces.iter().map(move |face| {
        let loops = face.loops.iter().map(|steps| steps.iter().flat_map(follow).collect());
        Mark { ink: Ink::Material, form: MarkShape::Area(loops.collect()) }
    })
}

fn traced(paths: &[EdgeCurve], page: &Page, ink: Ink, pen: Pen) -> Option<Mark> {
    let pieces = paths.iter().flat_map(|path| page.trace(path)).collect();
    (!paths.is_empty()).then(|| Mark::stroke(ink, pen, pieces))
}
