//! The layers of `docs/architecture.md`.

use std::fs;
use std::path::{Path, PathBuf};

/// A module may use only those after it.
const ORDER: &[&str] = &[
    "api", "cli", "gui", "editor", "jobs", "device", "evaluate", "ops", "formats", "project",
    "analysis", "album", "revision", "comp", "follow", "align", "take", "pages", "notation",
    "synth", "score", "audio", "dsp", "text", "time", "files", "logging", "progress", "error",
];

/// Crates, and the only modules that may use them.
const CONFINED: &[(&str, &[&str])] = &[
    ("clap", &["cli"]),
    ("indicatif", &["cli"]),
    ("eframe", &["gui"]),
    ("egui", &["gui"]),
    ("rfd", &["gui"]),
    ("cpal", &["device"]),
    ("midly", &["formats", "synth", "score"]),
    ("ebur128", &["analysis"]),
    ("symphonia", &["audio"]),
    ("hayro", &["pages"]),
    ("pdf_writer", &["formats"]),
    ("fontique", &["formats"]),
    ("rustfft", &["dsp"]),
    ("realfft", &["dsp"]),
];

fn rust_files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| rust_files(&entry.unwrap().path())).collect(),
        Err(_) if path.extension().is_some_and(|ending| ending == "rs") => vec![path.into()],
        Err(_) => Vec::new(),
    }
}

/// What `source`, a file of `module`, uses and may not.
fn faults(module: &str, source: &str) -> Vec<String> {
    let rank = |name: &str| ORDER.iter().position(|known| *known == name);
    let mut faults = Vec::new();
    for line in source.lines().filter(|line| !line.trim_start().starts_with("//")) {
        for path in line.split(|c: char| !(c.is_alphanumeric() || "_:".contains(c))) {
            let Some((first, rest)) = path.split_once("::") else { continue };
            let second = rest.split("::").next().unwrap_or_default();
            // An unknown name, or a brace, would hide what is used.
            let upward = first == "crate" && rank(second) < rank(module);
            let escaped =
                CONFINED.iter().any(|(name, users)| *name == first && !users.contains(&module));
            if upward || escaped {
                faults.push(path.to_owned());
            }
        }
    }
    faults
}

#[test]
fn modules_use_only_the_layers_below() {
    let mut found = Vec::new();
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src")).unwrap() {
        let path = entry.unwrap().path();
        let module = path.file_stem().unwrap().to_str().unwrap();
        if ["lib", "main", "bench", "fuzzing"].contains(&module) {
            continue;
        }
        for file in rust_files(&path) {
            assert!(ORDER.contains(&module), "{module} is in no layer");
            let faults = faults(module, &fs::read_to_string(&file).unwrap());
            found.extend(faults.iter().map(|used| format!("{} uses {used}", file.display())));
        }
    }
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn each_kind_of_fault_is_seen() {
    let source =
        "use crate::time::Seconds;\nuse crate::gui::Axis;\nuse crate::{ops};\ncpal::host();";
    assert_eq!(faults("align", source), ["crate::gui::Axis", "crate::", "cpal::host"]);
}
