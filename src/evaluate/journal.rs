//! The trials made so far, a line of JSON each, so that a stopped search loses none.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::align::Method;
use crate::error::{Error, Result};
use crate::files::{unwritable, write_whole};

#[derive(Serialize, Deserialize)]
pub struct Trial {
    pub method: Method,
    pub errors_ms: Vec<f64>,
}

pub struct Journal {
    path: PathBuf,
    file: File,
    /// The trials so far, by their method's text.
    known: BTreeMap<String, Trial>,
}

impl Journal {
    /// Opens or begins a journal. `digest` stands for all that the errors depend on, besides the
    /// method. A journal that holds no trial is begun `afresh` in any case.
    pub fn open(path: &Path, digest: &str, afresh: bool) -> Result<Self> {
        let header =
            serde_json::json!({ "format": "attacca-trials", "inputs": digest }).to_string();
        let is_bare = |text: String| text.contains("attacca-trials") && text.lines().count() == 1;
        if afresh || !path.exists() || fs::read_to_string(path).is_ok_and(is_bare) {
            write_whole(path, |file| writeln!(file, "{header}"))?;
        }
        let bytes = fs::read(path).map_err(|cause| Error::file(path, cause))?;
        let mut lines = bytes.split(|&byte| byte == b'\n');
        if lines.next().map(<[u8]>::trim_ascii_end) != Some(header.as_bytes()) {
            let cause = "holds trials on other scores or copies, or by another release; \
                         save under another name, or add --afresh";
            return Err(Error::file(path, cause));
        }
        // A line that a kill tore off is tried again.
        let trials = lines.filter_map(|line| serde_json::from_slice::<Trial>(line).ok());
        let known = trials.map(|trial| (trial.method.to_string(), trial)).collect();
        let appending = File::options().append(true).open(path).and_then(|mut file| {
            if !bytes.ends_with(b"\n") {
                writeln!(file)?;
            }
            Ok(file)
        });
        let file = appending.map_err(|cause| unwritable(path, &cause))?;
        Ok(Self { path: path.into(), file, known })
    }

    pub fn trials(&self) -> impl Iterator<Item = &Trial> {
        self.known.values()
    }

    /// Each copy's error under `method`: as noted, or else from `work`.
    pub fn errors(
        &mut self,
        method: &Method,
        work: impl FnOnce() -> Result<Vec<f64>>,
    ) -> Result<Vec<f64>> {
        if let Some(trial) = self.known.get(&method.to_string()) {
            return Ok(trial.errors_ms.clone());
        }
        let trial = Trial { method: method.clone(), errors_ms: work()? };
        let line = serde_json::to_string(&trial).map_err(Into::into);
        line.and_then(|line| self.file.write_all((line + "\n").as_bytes()))
            .map_err(|cause| unwritable(&self.path, &cause))?;
        Ok(self.known.entry(method.to_string()).or_insert(trial).errors_ms.clone())
    }
}
