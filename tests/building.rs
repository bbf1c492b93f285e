//! The build script and the Windows installer.

use std::fs;

#[allow(dead_code)] // Cargo calls its `main`.
#[path = "../build.rs"]
mod script;

#[test]
fn a_change_to_a_reader_or_a_library_outdates_results_and_one_to_the_window_does_not() {
    let package = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        let path = package.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
        script::digest(package.path()).unwrap()
    };
    let first = write("src/audio/pcm/wave.rs", "misreads");
    assert_eq!(write("src/gui/mod.rs", "draws"), first);
    let mended = write("src/audio/pcm/wave.rs", "reads");
    assert_ne!(mended, first);
    assert_ne!(write("Cargo.lock", "a newer decoder"), mended);
}

#[test]
fn windows_starts_the_program_without_a_console_and_the_command_line_keeps_its_own() {
    let has_no_console = |source: &str| source.contains(r#"#![windows_subsystem = "windows"]"#);
    assert!(has_no_console(include_str!("../packaging/windows/window.rs")));
    assert!(!has_no_console(include_str!("../src/main.rs")));
    let installer = include_str!("../packaging/windows/attacca.iss");
    let (files, shortcuts) = installer.split_once("[Icons]").unwrap();
    assert!(files.contains(r"\attacca.exe") && files.contains(r"\attacca-window.exe"));
    assert!(shortcuts.contains(r"\attacca-window.exe") && !shortcuts.contains(r"\attacca.exe"));
}
