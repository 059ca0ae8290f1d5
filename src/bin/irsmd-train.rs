//! The `irsmd-train` program.

fn main() -> std::process::ExitCode {
    irsmd_cli::irsmd_train(std::env::args_os()).into()
}
