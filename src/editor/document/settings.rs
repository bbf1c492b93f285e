//! Small preferences that outlive a project.

use std::io::{self, Write};
use std::ops::Deref;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::device::InputChoice;
use crate::error::{Error, Result};
use crate::time::Seconds;

const RECENT_PROJECTS: usize = 8;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    /// Latest first.
    pub recent: Vec<PathBuf>,
    /// None for the system's choice.
    pub output: Option<String>,
    pub input: InputChoice,
    pub sound_font: Option<PathBuf>,
    /// Played before a selection.
    pub pre_roll: Seconds,
}

impl Default for Settings {
    fn default() -> Self {
        let (recent, output, input, sound_font) = Default::default();
        Self { recent, output, input, sound_font, pre_roll: Seconds(1.0) }
    }
}

impl Settings {
    pub(in crate::editor) fn remember(&mut self, project: &Path) {
        // JSON can't hold a path that is not Unicode.
        if project.to_str().is_some() {
            self.recent.retain(|other| other != project);
            self.recent.insert(0, project.to_owned());
            self.recent.truncate(RECENT_PROJECTS);
        }
    }
}

/// A value kept in a JSON file.
pub struct Stored<T> {
    value: T,
    path: PathBuf,
}

impl<T: Default + Clone + PartialEq + Serialize + DeserializeOwned> Stored<T> {
    /// A missing or damaged file gives the defaults: preferences are not worth an alarm.
    pub fn load(path: PathBuf) -> Self {
        let read = std::fs::read(&path).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
        Self { value: read.unwrap_or_default(), path }
    }

    /// The change holds for this session even if it can't be written.
    pub fn change(&mut self, change: impl FnOnce(&mut T)) -> Result<()> {
        let before = self.value.clone();
        change(&mut self.value);
        if self.value == before {
            return Ok(());
        }
        self.write().map_err(|error| Error::file(&self.path, error))
    }

    fn write(&self) -> io::Result<()> {
        let folder = self.path.parent().unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        file.write_all(&serde_json::to_vec_pretty(&self.value)?)?;
        file.persist(&self.path)?;
        Ok(())
    }
}

impl<T> Deref for Stored<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}
