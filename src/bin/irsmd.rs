//! The `irsmd` program.

fn main() -> std::process::ExitCode {
    irsmd_cli::irsmd(std::env::args_os()).into()
}
