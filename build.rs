//! Gives the program a digest of the code that works out its results, as `ATTACCA_CODE_DIGEST`.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::{fs, io};

/// Files and folders that decide no cached result, so that work on them keeps the cache.
const LEFT_OUT: [&str; 4] = ["gui", "editor", "tests", "tests.rs"];

fn main() -> io::Result<()> {
    println!("cargo::rustc-env=ATTACCA_CODE_DIGEST={:016x}", digest(Path::new("."))?);
    Ok(())
}

/// The digest of a package's sources, its networks' weights and the versions of its libraries.
pub fn digest(package: &Path) -> io::Result<u64> {
    let mut hasher = DefaultHasher::new();
    let mut stack = vec![package.join("Cargo.lock"), package.join("src")];
    while let Some(path) = stack.pop() {
        if path.is_dir() {
            let mut names = Vec::new();
            for entry in fs::read_dir(&path)? {
                names.push(entry?.file_name());
            }
            // Hidden files are editors' and systems' own, and come and go.
            names.retain(|name| !name.as_encoded_bytes().starts_with(b"."));
            names.retain(|name| !LEFT_OUT.iter().any(|left_out| name == left_out));
            names.sort();
            stack.extend(names.iter().map(|name| path.join(name)));
        } else if path.is_file() {
            // A new file needs no watching: it counts only once another file names it.
            println!("cargo::rerun-if-changed={}", path.display());
            fs::read(&path)?.hash(&mut hasher);
        }
    }
    Ok(hasher.finish())
}
