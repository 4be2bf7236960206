//! Who is answered, and how. Only this machine's own pages and programs are.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use fam::Error;
use httparse::{EMPTY_HEADER, Request, Status};
use serde::Serialize;

use super::message::Message;

/// A site that has pointed its own name at this machine is known by that name. Any port will do,
/// since a tunnel may change it.
const HOSTS: [&str; 3] = ["127.0.0.1", "localhost", "[::1]"];

/// Of a request's line and headers together.
const MOST_HEAD_BYTES: usize = 1 << 20;
const MOST_HEADERS: usize = 128;

/// A connection that is silent, or takes no more of its answer, for this long is closed.
const PATIENCE: Duration = Duration::from_secs(30);

/// Each connection carries one request, so a body need never be understood.
const HEADERS: &str = "\
    Connection: close\r\n\
    Allow: GET, HEAD\r\n\
    Cache-Control: no-store\r\n\
    Content-Security-Policy: default-src 'self'; base-uri 'none'; form-action 'none'; \
        frame-ancestors 'none'; object-src 'none'\r\n\
    Cross-Origin-Resource-Policy: same-origin\r\n\
    Referrer-Policy: no-referrer\r\n\
    X-Content-Type-Options: nosniff\r\n";

pub(super) struct Response {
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

impl Response {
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

    fn reply(self) -> Response {
        let body = serde_json::json!({ "errors": Message::all(&self.error), "param": self.param });
        Response { status: self.status, ..Response::json(&body) }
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

/// Reads one request, and gives `answer` its path and query if it is one to be answered.
pub(super) fn exchange(
    mut stream: TcpStream,
    answer: impl FnOnce(&str, &Query) -> Result<Response, Refusal>,
) -> io::Result<()> {
    stream.set_read_timeout(Some(PATIENCE))?;
    stream.set_write_timeout(Some(PATIENCE))?;
    let head = read_head(&mut stream)?;
    let mut headers = [EMPTY_HEADER; MOST_HEADERS];
    let mut request = Request::new(&mut headers);
    let reply = match request.parse(&head) {
        Ok(Status::Complete(_)) => {
            let target = request.path.unwrap_or_default();
            let (path, query) = target.split_once('?').unwrap_or((target, ""));
            let answer = AssertUnwindSafe(|| answer(path, &Query::parse(query)));
            let fault =
                |_| Err(Refusal::new(500, "fam has met a fault of its own; see the terminal"));
            admit(&request, path).and_then(|()| catch_unwind(answer).unwrap_or_else(fault))
        }
        Ok(Status::Partial) => Err(Refusal::new(431, "the request is too long")),
        Err(error) => Err(Refusal::new(400, format!("the request is malformed: {error}"))),
    };
    let Response { status, media_type, body } = reply.unwrap_or_else(Refusal::reply);
    let (phrase, length) = (if status == 200 { "OK" } else { "Refused" }, body.len());
    let mut bytes = format!(
        "HTTP/1.1 {status} {phrase}\r\nContent-Type: {media_type}\r\nContent-Length: {length}\r\n\
         {HEADERS}\r\n"
    )
    .into_bytes();
    if request.method != Some("HEAD") {
        bytes.extend(body);
    }
    stream.write_all(&bytes)?;
    // To close with bytes unread would reset the connection, and the answer could be lost.
    stream.shutdown(Shutdown::Write)?;
    io::copy(&mut stream.take(MOST_HEAD_BYTES as u64), &mut io::sink()).map(drop)
}

/// Up to the end of the headers, or until they prove malformed or too long.
fn read_head(stream: &mut TcpStream) -> io::Result<Vec<u8>> {
    let (mut head, mut chunk) = (Vec::new(), [0; 1 << 14]);
    while head.len() < MOST_HEAD_BYTES
        && Request::new(&mut [EMPTY_HEADER; MOST_HEADERS]).parse(&head) == Ok(Status::Partial)
    {
        match stream.read(&mut chunk)? {
            0 => return Err(io::ErrorKind::UnexpectedEof.into()),
            size => head.extend(&chunk[..size]),
        }
    }
    Ok(head)
}

fn admit(request: &Request, path: &str) -> Result<(), Refusal> {
    let values = |name: &str| -> Vec<&str> {
        let named = request.headers.iter().filter(|it| it.name.eq_ignore_ascii_case(name));
        named.map(|header| str::from_utf8(header.value).unwrap_or_default()).collect()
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
    match request.method {
        Some("GET" | "HEAD") => Ok(()),
        _ => Err(Refusal::new(405, "fam view takes only GET and HEAD")),
    }
}

fn is_local(host: &str) -> bool {
    let with_port = host.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok());
    let name = with_port.map_or(host, |(name, _)| name);
    HOSTS.iter().any(|local| local.eq_ignore_ascii_case(name))
}
