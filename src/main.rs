//! The `fam` command.

fn main() -> std::process::ExitCode {
    fam::run_command_line()
}
