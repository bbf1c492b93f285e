//! Which files an output may replace.
//!
//! Unasked, Attacca replaces only what it wrote itself and nobody has changed. It knows those files
//! by a digest of name and content, kept in the user's data folder so that the outputs' own folder
//! holds nothing else.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{Replacement, identity, unwritable};
use crate::error::{Error, Result};

/// What the user has allowed to be replaced, besides Attacca's own unchanged files.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub enum Replacing {
    #[default]
    Nothing,
    These(Vec<PathBuf>),
    Anything,
}

/// The guard of one command's outputs.
pub struct Outputs {
    inputs: HashSet<PathBuf>,
    replacing: Replacing,
}

impl Outputs {
    /// A guard under which no output replaces one of `inputs`, whatever else is allowed.
    pub fn new(inputs: impl IntoIterator<Item = impl AsRef<Path>>, replacing: &Replacing) -> Self {
        let inputs = inputs.into_iter().map(|path| identity(path.as_ref())).collect();
        Self { inputs, replacing: replacing.clone() }
    }

    pub fn is_input(&self, path: &Path) -> bool {
        self.inputs.contains(&identity(path))
    }

    /// Refuses unless all of `paths` may be written, naming every file that stands in the way.
    pub fn check(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<()> {
        let mut foreign = Vec::new();
        for path in paths.into_iter().map(|path| path.as_ref().to_owned()) {
            if self.is_input(&path) {
                return Err(Error::file(path, "is one of the inputs; choose another name"));
            }
            let is_allowed = match &self.replacing {
                Replacing::Nothing => false,
                Replacing::These(allowed) => {
                    allowed.iter().any(|it| identity(it) == identity(&path))
                }
                Replacing::Anything => true,
            };
            // An empty file holds nothing to lose, and a script may have made it for us.
            let holds_something = path.metadata().is_ok_and(|it| it.is_file() && it.len() > 0);
            if holds_something && !is_allowed && !is_own(&identity(&path)) {
                foreign.push(path);
            }
        }
        if foreign.is_empty() { Ok(()) } else { Err(Error::NotOurs { paths: foreign }) }
    }
}

/// Replaces `path` in one step with what `fill` writes, and remembers it as Attacca's own.
pub fn write_output(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let written = Replacement::of(path).and_then(|mut replacement| {
        fill(&mut replacement.file)?;
        replacement.remember_as_own()?;
        replacement.commit(false)
    });
    written.map_err(|cause| unwritable(path, &cause))
}

/// Notes that `target` is Attacca's own for as long as it holds what `draft` does.
pub(super) fn remember(target: &Path, draft: &File) -> io::Result<()> {
    let (list, line) = entry(target, draft)?;
    if !fs::read_to_string(&list).is_ok_and(|known| known.contains(&line)) {
        list.parent().map(fs::create_dir_all).transpose()?;
        File::options().create(true).append(true).open(list)?.write_all(line.as_bytes())?;
    }
    Ok(())
}

fn is_own(path: &Path) -> bool {
    let entry = File::open(path).and_then(|file| entry(path, &file));
    entry
        .is_ok_and(|(list, line)| fs::read_to_string(list).is_ok_and(|known| known.contains(&line)))
}

/// The line that stands for a file of this name and content, and which of 256 lists would hold it.
fn entry(path: &Path, content: &File) -> io::Result<(PathBuf, String)> {
    let name = blake3::hash(path.file_name().unwrap_or_default().as_encoded_bytes());
    let digest =
        blake3::Hasher::new_keyed(name.as_bytes()).update_reader(content)?.finalize().to_hex();
    // Tests must leave the user's data alone.
    let home = if cfg!(test) { std::env::temp_dir() } else { crate::logging::data_folder() };
    Ok((home.join("attacca-outputs").join(&digest[..2]), format!("{}\n", &digest[2..34])))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_our_own_unchanged_files_are_replaced_unasked() {
        let folder = tempfile::tempdir().unwrap();
        let at = |name: &str| folder.path().join(name);
        let all = ["ours", "edited", "renamed", "theirs", "empty", "new"].map(at);
        for name in ["ours", "edited", "draft"] {
            write_output(&at(name), |file| file.write_all(b"a table")).unwrap();
        }
        fs::write(at("edited"), "a cable").unwrap();
        fs::rename(at("draft"), at("renamed")).unwrap();
        fs::write(at("theirs"), "a take").unwrap();
        fs::write(at("empty"), "").unwrap();

        let check = |replacing| Outputs::new([at("take")], &replacing).check(&all);
        let refused = |paths: &[PathBuf]| Err(Error::NotOurs { paths: paths.to_vec() });
        assert_eq!(check(Replacing::Nothing), refused(&all[1..4]));
        assert_eq!(check(Replacing::These(all[1..3].to_vec())), refused(&all[3..4]));
        assert_eq!(check(Replacing::Anything), Ok(()));
    }

    #[cfg(unix)]
    #[test]
    fn an_input_is_never_replaced_by_any_spelling() {
        let folder = tempfile::tempdir().unwrap();
        let at = |name: &str| folder.path().join(name);
        fs::create_dir(at("day")).unwrap();
        write_output(&at("day/a.wav"), |file| file.write_all(b"a render")).unwrap();
        std::os::unix::fs::symlink(at("day/a.wav"), at("link.wav")).unwrap();
        let outputs = Outputs::new([at("day/a.wav")], &Replacing::Anything);
        assert!(outputs.check([at("day/../day/./a.wav")]).is_err());
        assert!(outputs.check([at("link.wav")]).is_err());
        assert!(outputs.check([at("day/b.wav")]).is_ok());
    }
}
