//! The formats, their endings, and the models that each can hold.

use std::fmt;
use std::path::Path;

use crate::cells::Rank;
use crate::diagnostic::{Diagnostic, Error, listed};
use crate::math::Space;
use crate::model::Flat;

/// A kind of file that a solved model can be written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A mesh of a solid, in binary STL.
    Stl,
    /// A mesh of a solid, in 3MF.
    ThreeMf,
    /// A mesh of a solid, in Wavefront OBJ.
    Obj,
    /// The exact surfaces of a solid.
    Step,
    /// The outline of a 2D part, or a picture of a sketch.
    Svg,
    /// A 2D model, with true arcs.
    Dxf,
    /// A picture of any model.
    Png,
}

impl Format {
    pub(super) const ALL: [Self; 7] =
        [Self::Stl, Self::ThreeMf, Self::Obj, Self::Step, Self::Svg, Self::Dxf, Self::Png];

    /// From an ending without its dot, in any letter case.
    pub fn from_ending(ending: &str) -> Option<Self> {
        let ending = if ending.eq_ignore_ascii_case("stp") { "step" } else { ending };
        Self::ALL.into_iter().find(|it| it.ending().eq_ignore_ascii_case(ending))
    }

    /// The one that a path's ending names.
    pub fn of_path(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let ending = path.extension().and_then(|it| it.to_str());
        ending.and_then(Self::from_ending).ok_or_else(|| {
            let endings = Self::ALL.map(|it| format!(".{}", it.ending()));
            let fault = format!("cannot tell the format of {} from its ending", path.display());
            Diagnostic::error(fault).hint(format!("end it in {}", listed(&endings, "or"))).into()
        })
    }

    /// In lower case, without its dot.
    pub fn ending(self) -> &'static str {
        match self {
            Self::Stl => "stl",
            Self::ThreeMf => "3mf",
            Self::Obj => "obj",
            Self::Step => "step",
            Self::Svg => "svg",
            Self::Dxf => "dxf",
            Self::Png => "png",
        }
    }

    /// For HTTP.
    pub fn media_type(self) -> &'static str {
        match self {
            Self::Stl => "model/stl",
            Self::ThreeMf => "model/3mf",
            Self::Obj => "model/obj",
            Self::Step => "model/step",
            Self::Svg => "image/svg+xml",
            Self::Dxf => "image/vnd.dxf",
            Self::Png => "image/png",
        }
    }

    /// Whether it can show an invalid model, plainly marked as one.
    pub(super) fn is_picture(self) -> bool {
        matches!(self, Self::Svg | Self::Png)
    }

    pub(super) fn fits(self, flat: &Flat) -> bool {
        let solid = flat.space == Space::Three && has_volumes(flat);
        match self {
            Self::Stl | Self::ThreeMf | Self::Obj | Self::Step => solid,
            Self::Svg => !solid,
            Self::Dxf => flat.space == Space::Two,
            Self::Png => true,
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.ending().to_ascii_uppercase())
    }
}

/// Or regions, in 2D. A model without them is a sketch.
pub(super) fn has_volumes(flat: &Flat) -> bool {
    flat.scene.constructs.as_slice().iter().any(|construct| construct.rank == Rank::Volume)
}

/// What decides the formats that fit.
pub(super) fn kind_of(flat: &Flat) -> &'static str {
    match flat.space {
        Space::Two => "a 2D model",
        Space::Three if has_volumes(flat) => "a 3D part",
        Space::Three => "a 3D model without volumes",
    }
}
