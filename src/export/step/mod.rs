//! STEP, application protocol 214: one product, whose shape is an advanced boundary representation.
//!
//! Every surface and curve is exact, but for the quartic curves, which STEP has no form for.

mod chart;
mod curves;
mod loops;
mod records;
mod seams;
mod shells;
mod spline;

use nalgebra::Vector3;

use super::subject::Subject;
use crate::cells::Brep;
use crate::diagnostic::Diagnostic;
use crate::interrupt::Interrupted;
use crate::math::tolerance;
use crate::part::Solved;
use records::{List, Records, Ref, Text, record};

/// The accuracy that the file claims, in the kernel's tolerances: its welds stay well within it.
const UNCERTAINTY: f64 = 10.0;

/// `size` is the diagonal of the box round the B-rep.
pub(super) fn text(brep: &Brep, size: f64, name: &str) -> Result<String, Interrupted> {
    let reach = brep.faces.iter().map(|face| face.surface.origin.amax()).fold(0.0, f64::max);
    let tolerance = tolerance::coincidence(size, reach);
    let mut out = Records::default();
    let definition = product(&mut out, name);
    let context = context(&mut out, UNCERTAINTY * tolerance);
    let mut items = vec![out.placement(Vector3::zeros(), Vector3::z(), Vector3::x())];
    items.extend(shells::solids(&mut out, brep, name, tolerance)?);
    let (name, items) = (Text(name), List(&items));
    let shape = record!(out, "ADVANCED_BREP_SHAPE_REPRESENTATION({name},{items},{context})");
    record!(out, "SHAPE_DEFINITION_REPRESENTATION({definition},{shape})");
    // The header must give a time, and the same model must give the same bytes.
    Ok(format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(({name}),'2;1');\n\
         FILE_NAME({name},'1970-01-01T00:00:00',(''),(''),'fam','fam','');\n\
         FILE_SCHEMA(('AUTOMOTIVE_DESIGN {{ 1 0 10303 214 1 1 1 1 }}'));\n\
         ENDSEC;\nDATA;\n{}ENDSEC;\nEND-ISO-10303-21;\n",
        out.text
    ))
}

impl Solved {
    /// What to warn of in the STEP file of a realisation. A reader trims a curved face in the plane
    /// of its parameters, and may link the edges wrongly where the face touches itself, or a hole
    /// in it winds round.
    pub(crate) fn step_warning(&self, realisation: usize) -> Option<Diagnostic> {
        let subject = Subject::new(self, realisation).ok()?;
        let brep = subject.brep().ok()?;
        let (point, fault, hint) = match brep.pinch {
            Some(point) => (
                point,
                "a curved face touches itself",
                "make the volumes that touch there overlap, or part them",
            ),
            None => (
                brep.faces.iter().find_map(|face| seams::spiral(&brep, face))?,
                "a cut winds more than a turn round a torus",
                "export a mesh instead, or change the cut",
            ),
        };
        let [x, y, z] = point.map(|it| (it * 1e6).round() / 1e6 + 0.0).into();
        let message = format!(
            "{fault} at ({x}, {y}, {z}) mm, so other programs may call the STEP file invalid"
        );
        Some(Diagnostic::warning(message).hint(hint))
    }
}

/// Returns what the shape is attached to.
fn product(out: &mut Records, name: &str) -> Ref {
    let (name, field) = (Text(name), Text("core data for automotive mechanical design processes"));
    let application = record!(out, "APPLICATION_CONTEXT({field})");
    record!(
        out,
        "APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{application})"
    );
    let discipline = record!(out, "PRODUCT_CONTEXT('',{application},'mechanical')");
    let product = record!(out, "PRODUCT({name},{name},'',({discipline}))");
    record!(out, "PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))");
    let version = record!(out, "PRODUCT_DEFINITION_FORMATION('','',{product})");
    let stage =
        record!(out, "PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')");
    let definition = record!(out, "PRODUCT_DEFINITION('design','',{version},{stage})");
    record!(out, "PRODUCT_DEFINITION_SHAPE('','',{definition})")
}

/// Millimetres and radians, with the uncertainty rounded up to a power of ten.
fn context(out: &mut Records, uncertainty: f64) -> Ref {
    let length = record!(out, "(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))");
    let angle = record!(out, "(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))");
    let solid_angle = record!(out, "(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT())");
    let power = uncertainty.log10().ceil() as i32;
    let accuracy = record!(
        out,
        "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE(1.E{power}),{length},'distance_accuracy_value','')"
    );
    record!(
        out,
        "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({accuracy}))\n  \
         GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{solid_angle}))REPRESENTATION_CONTEXT('',''))"
    )
}
