//! Who is answered, and how. Only this machine's own pages and programs are.

use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};

use serde::Serialize;
use tiny_http::{Method, Request, StatusCode};

use super::member::Message;
use crate::diagnostic::Error;

/// A site that has pointed its own name at this machine is known by that name. Any port will do,
/// since a tunnel may change it.
const HOSTS: [&str; 3] = ["127.0.0.1", "localhost", "[::1]"];

/// tiny_http makes room for the whole of an unread body before it discards it.
const MOST_BODY_BYTES: usize = 1 << 20;

/// tiny_http can leave a new connection waiting until another closes, so none is kept open.
const HEADERS: &str = "\
    Connection: close\r\n\
    Allow: GET, HEAD\r\n\
    Cache-Control: no-store\r\n\
    Content-Security-Policy: default-src 'self'; base-uri 'none'; form-action 'none'; \
        frame-ancestors 'none'; object-src 'none'\r\n\
    Cross-Origin-Resource-Policy: same-origin\r\n\
    Referrer-Policy: no-referrer\r\n\
    X-Content-Type-Options: nosniff\r\n";

pub(super) struct Reply {
    status: u16,
    media_type: &'static str,
    body: Vec<u8>,
}

/// Why a request was not met.
pub(super) struct Refusal {
    pub(super) status: u16,
    pub(super) error: Error,
    /// The parameter whose setting is at fault, if one is.
    pub(super) param: Option<String>,
}

/// The decoded pairs after the `?`.
pub(super) struct Query(Vec<(String, String)>);

impl Reply {
    pub(super) fn new(media_type: &'static str, body: impl Into<Vec<u8>>) -> Self {
        Self { status: 200, media_type, body: body.into() }
    }

    pub(super) fn json(value: &impl Serialize) -> Self {
        Self::new("application/json", serde_json::to_vec(value).expect("every key is a string"))
    }
}

impl Refusal {
    pub(super) fn new(status: u16, message: impl Into<String>) -> Self {
        Self { status, error: Error::new(message), param: None }
    }

    fn reply(self) -> Reply {
        let body = serde_json::json!({ "errors": Message::all(&self.error), "param": self.param });
        Reply { status: self.status, ..Reply::json(&body) }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self { status: 400, error, param: None }
    }
}

impl Query {
    fn parse(text: &str) -> Self {
        let pairs = text.split('&').filter_map(|pair| pair.split_once('='));
        Self(pairs.map(|(key, value)| (decoded(key), decoded(value))).collect())
    }

    pub(super) fn all(&self, key: &str) -> impl Iterator<Item = &str> {
        self.0.iter().filter(move |pair| pair.0 == key).map(|pair| pair.1.as_str())
    }

    pub(super) fn get(&self, key: &str) -> Option<&str> {
        self.all(key).last()
    }

    pub(super) fn number(&self, key: &str) -> Result<Option<u64>, Refusal> {
        let wrong = |text| Refusal::new(400, format!("{key} takes a whole number, found `{text}`"));
        self.get(key).map(|text| text.parse().map_err(|_| wrong(text))).transpose()
    }
}

fn decoded(text: &str) -> String {
    let spaced = text.replace('+', " ");
    let mut pieces = spaced.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        let (byte, rest) = piece
            .split_at_checked(2)
            .and_then(|(digits, rest)| Some((u8::from_str_radix(digits, 16).ok()?, rest)))
            .unwrap_or((b'%', piece));
        bytes.push(byte);
        bytes.extend(rest.as_bytes());
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Gives `answer` the path and the query, if the request is one to be answered.
pub(super) fn exchange(
    request: Request,
    answer: impl FnOnce(&str, &Query) -> Result<Reply, Refusal>,
) {
    if request.body_length().is_some_and(|length| length > MOST_BODY_BYTES) {
        return std::mem::forget(request);
    }
    let (path, query) = request.url().split_once('?').unwrap_or((request.url(), ""));
    let answer = AssertUnwindSafe(|| answer(path, &Query::parse(query)));
    let fault = |_| Err(Refusal::new(500, "fam has met a fault of its own; see the terminal"));
    let reply = admit(&request, path).and_then(|()| catch_unwind(answer).unwrap_or_else(fault));
    let Reply { status, media_type, body } = reply.unwrap_or_else(Refusal::reply);

    // tiny_http's own responses drop `Connection`, and come in pieces that wait on each other.
    let (phrase, length) = (StatusCode(status).default_reason_phrase(), body.len());
    let mut bytes = format!(
        "HTTP/1.1 {status} {phrase}\r\nContent-Type: {media_type}\r\nContent-Length: {length}\r\n\
         {HEADERS}\r\n"
    )
    .into_bytes();
    if *request.method() != Method::Head {
        bytes.extend(body);
    }
    // A page that has gone needs no answer.
    let mut writer = request.into_writer();
    let _ = writer.write_all(&bytes).and_then(|()| writer.flush());
}

fn admit(request: &Request, path: &str) -> Result<(), Refusal> {
    let values = |name: &'static str| -> Vec<&str> {
        let named = request.headers().iter().filter(|header| header.field.equiv(name));
        named.map(|header| header.value.as_str()).collect()
    };
    let host = match values("Host")[..] {
        [host] if is_local(host) => host,
        _ => return Err(Refusal::new(403, "fam view answers only at 127.0.0.1 and localhost")),
    };
    // Another site may link to the page, but may not set the solver to work.
    let is_foreign = values("Origin").iter().any(|it| it.strip_prefix("http://") != Some(host))
        || values("Sec-Fetch-Site").iter().any(|it| !matches!(*it, "same-origin" | "none"));
    if is_foreign && path != "/" {
        return Err(Refusal::new(403, "fam view answers only its own page"));
    }
    match request.method() {
        Method::Get | Method::Head => Ok(()),
        _ => Err(Refusal::new(405, "fam view takes only GET and HEAD")),
    }
}

fn is_local(host: &str) -> bool {
    let with_port = host.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok());
    let name = with_port.map_or(host, |(name, _)| name);
    HOSTS.iter().any(|local| local.eq_ignore_ascii_case(name))
}
