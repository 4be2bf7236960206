//! The files of the page, which are part of the binary.

use super::http::Response;

macro_rules! embedded {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../../viewer/page/", $name)))),*]
    };
}

const FILES: &[(&str, &str)] = embedded![
    "address.js",
    "bearings.js",
    "camera.js",
    "dom.js",
    "downloads.js",
    "family.js",
    "gallery.js",
    "gestures.js",
    "icon.svg",
    "index.html",
    "lettering.js",
    "main.js",
    "mesh.js",
    "numbers.js",
    "palette.js",
    "parameters.js",
    "picture.js",
    "range.js",
    "report.js",
    "server.js",
    "shaders.js",
    "sketch.js",
    "slider.js",
    "solid.js",
    "stage.js",
    "style.css",
    "vector.js",
];

pub(super) fn find(name: &str) -> Option<Response> {
    let &(_, text) = FILES.iter().find(|file| file.0 == name)?;
    let media_type = match name.rsplit('.').next()? {
        "html" => "text/html; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        "svg" => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    Some(Response::new(media_type, text))
}
