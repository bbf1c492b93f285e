//! Attacca for Windows' shortcuts and file association, which opens no console beside the window.
//!
//! It is a second program, because a shell neither waits for one of this kind nor shows its output.

#![windows_subsystem = "windows"]

fn main() -> std::process::ExitCode {
    attacca::run_program()
}
