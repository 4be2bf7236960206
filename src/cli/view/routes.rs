//! What is served. No part of a request ever names a file.
//!
//! docs/internals/viewer.md lists the routes, and `viewer/page/answers.d.ts` describes their JSON.

use fam::{Format, Model, Options};
use serde_json::{Map, Value, json};

use super::assets;
use super::http::{Query, Refusal, Response};
use super::jobs::{self, Jobs, Turn};
use super::member::{Member, Wanted};
use super::source::{ModelFile, Snapshot};
use crate::cli::arguments::split;

pub(super) struct Server {
    source: ModelFile,
    options: Options,
    /// For downloads.
    tolerance: Option<f64>,
    jobs: Jobs,
}

impl Server {
    pub(super) fn new(source: ModelFile, options: Options, tolerance: Option<f64>) -> Self {
        Self { source, options, tolerance, jobs: Jobs::default() }
    }

    pub(super) fn answer(&self, path: &str, query: &Query) -> Result<Response, Refusal> {
        let monitor = self.jobs.begin(Turn::of(query)?);
        // The files are compiled outside the job, since other pages share the result.
        let solving = |work: &(dyn Fn(&Snapshot) -> Result<Response, Refusal> + Sync)| {
            let version = self.source.current();
            if query.number("revision")?.is_some_and(|it| it != u64::from(version.revision)) {
                return Err(Refusal::new(409, "the file has just changed"));
            }
            jobs::run(&monitor, || work(&version))
        };
        let format = path.strip_prefix("/member.").and_then(Format::from_ending);
        match (path, format) {
            ("/model", _) => Ok(self.revision()),
            ("/member", _) => solving(&|version| self.member(version, query)),
            ("/range", _) => solving(&|version| self.range(version, query)),
            (_, Some(format)) => solving(&|version| self.download(version, query, format)),
            _ => {
                let name =
                    if path == "/" { Some("index.html") } else { path.strip_prefix("/page/") };
                name.and_then(assets::find)
                    .ok_or_else(|| Refusal::new(404, "there is no such page"))
            }
        }
    }

    fn revision(&self) -> Response {
        let version = self.source.current();
        let defaults = version.parameters.iter().map(|it| (it.name.clone(), json!(it.value)));
        let defaults = version.model.is_ok().then(|| defaults.collect::<Map<String, Value>>());
        let formulas = version
            .parameters
            .iter()
            .filter_map(|it| Some((it.name.clone(), json!(it.formula.as_ref()?))));
        Response::json(&json!({
            "revision": version.revision,
            "file": self.source.name(),
            "defaults": defaults,
            "formulas": formulas.collect::<Map<String, Value>>(),
        }))
    }

    fn member(&self, version: &Snapshot, query: &Query) -> Result<Response, Refusal> {
        if let Err(error) = &version.model {
            return Ok(Response::json(&Member::uncompiled(error)));
        }
        let wanted = Wanted {
            options: self.options,
            realisation: realisation(query)?,
            near: query.get("near").map(split).transpose()?,
            coarse: query.get("coarse").is_some(),
        };
        Ok(Response::json(&Member::new(model(version, query)?, &wanted)))
    }

    fn range(&self, version: &Snapshot, query: &Query) -> Result<Response, Refusal> {
        let (mut model, name) = (model(version, query)?, query.get("param").unwrap_or_default());
        if !version.parameters.iter().any(|it| it.name == name) {
            return Err(Refusal::new(400, format!("there is no parameter `{name}`")));
        }
        Ok(Response::json(&match model.range_with(name, self.options) {
            Ok(range) => {
                json!({ "range": range, "words": range.phrase(), "stretches": range.gallery() })
            }
            Err(error) => {
                let because = error.diagnostics().first().map_or("", |it| &it.message);
                json!({ "range": null, "words": format!("no range: {because}") })
            }
        }))
    }

    fn download(
        &self,
        version: &Snapshot,
        query: &Query,
        format: Format,
    ) -> Result<Response, Refusal> {
        let solved = model(version, query)?.solve_with(self.options)?;
        let bytes = solved.encode(format, realisation(query)?.unwrap_or(1), self.tolerance)?;
        Ok(Response::new(format.media_type(), bytes))
    }
}

fn realisation(query: &Query) -> Result<Option<usize>, Refusal> {
    Ok(query.number("realisation")?.map(|it| it.try_into().unwrap_or(usize::MAX)))
}

/// With the values of the request.
fn model(version: &Snapshot, query: &Query) -> Result<Model, Refusal> {
    let mut model = version.model.clone()?;
    let blame = |name: &str, error| Refusal { status: 400, error, param: Some(name.to_owned()) };
    for assignment in query.all("set") {
        let (name, value) = split(assignment)?;
        model.set(name, value).map_err(|error| blame(name, error))?;
    }
    for name in query.all("unset") {
        model.unset(name).map_err(|error| blame(name, error))?;
    }
    Ok(model)
}
