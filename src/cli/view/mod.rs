//! `fam view`: a page on which to explore a family, served to this machine alone.
//!
//! The server keeps no values. Each request carries those that the page has changed, so an answer
//! depends only on the request, the command line and the files.

mod assets;
mod http;
mod jobs;
mod member;
mod message;
mod routes;
mod source;

use std::io::{self, IsTerminal};
use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use fam::{Diagnostic, Error};
use routes::Server;
use source::ModelFile;

use super::arguments::{SolveFlags, ToleranceFlag, ValueFlags};
use super::{Exit, STACK_BYTES, output};

/// The wait for descriptors or threads, after they have run out.
const RESPITE: Duration = Duration::from_millis(50);

/// Explore a family in the browser, with a slider for each parameter
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fam view bracket.fam --set thickness=5mm")]
pub(super) struct ViewArguments {
    file: PathBuf,
    /// The port to serve on, at 127.0.0.1 [default: any free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Only print the address, and open no browser
    #[arg(long)]
    no_open: bool,
    #[command(flatten)]
    values: ValueFlags,
    #[command(flatten)]
    search: SolveFlags,
    #[command(flatten)]
    tolerance: ToleranceFlag,
}

pub(super) fn run(arguments: &ViewArguments) -> Result<Exit, Error> {
    let tolerance = arguments.tolerance.millimetres()?;
    let source = ModelFile::new(&arguments.file, &arguments.values)?;
    let server = Server::new(source, arguments.search.options(), tolerance);
    let (listener, address) = listen(arguments.port.unwrap_or(0))?;
    output::print(&format!("{address}\n"))?;
    if io::stdout().is_terminal() {
        output::note(&format!("Showing {}; Ctrl-C stops.\n", arguments.file.display()));
        if !arguments.no_open {
            thread::spawn(move || open_browser(&address));
        }
    }
    serve(&listener, &Arc::new(server))
}

fn listen(port: u16) -> Result<(TcpListener, String), Error> {
    let refused = |why: String| {
        let fault = Diagnostic::error(format!("cannot listen on port {port}: {why}"));
        Error::from(if port == 0 {
            fault
        } else {
            fault.hint("leave out --port to take a free one")
        })
    };
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(|error| {
        let is_taken = error.kind() == io::ErrorKind::AddrInUse;
        refused(if is_taken { "it is in use".to_owned() } else { error.to_string() })
    })?;
    let address = listener.local_addr().map_err(|it| refused(it.to_string()))?;
    Ok((listener, format!("http://{address}/")))
}

/// Each connection has a thread, since a browser opens some that it does not use at once.
fn serve(listener: &TcpListener, server: &Arc<Server>) -> ! {
    loop {
        let server = Arc::clone(server);
        let started = listener.accept().and_then(|(stream, _)| {
            // An exchange fails only when its page has gone, and that needs no answer.
            let exchange = move || http::exchange(stream, |path, query| server.answer(path, query));
            thread::Builder::new().stack_size(STACK_BYTES).spawn(exchange)
        });
        if started.is_err() {
            thread::sleep(RESPITE);
        }
    }
}

fn open_browser(address: &str) {
    let opener = match std::env::consts::OS {
        "macos" => "open",
        "windows" => "explorer",
        _ => "xdg-open",
    };
    let mut command = Command::new(opener);
    command.arg(address).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    // Explorer reports failure whatever it has done.
    if !command.status().is_ok_and(|status| status.success() || cfg!(windows)) {
        output::note("No browser could be started: open the address yourself.\n");
    }
}
