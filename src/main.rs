//! The `attacca` program.

fn main() -> std::process::ExitCode {
    attacca::run_program()
}
