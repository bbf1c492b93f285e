//! Small preferences that outlive a project.

use std::ops::Deref;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::device::InputChoice;
use crate::error::Result;
use crate::files::{create_folder, write_whole};
use crate::text::decode;
use crate::time::Seconds;

const RECENT_PROJECTS: usize = 8;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    /// The projects last opened, the latest first.
    pub recent: Vec<PathBuf>,
    /// The sound output's name, or none for the system's choice.
    pub output: Option<String>,
    pub input: InputChoice,
    pub sound_font: Option<PathBuf>,
    /// The time that is played before a selection.
    pub pre_roll: Seconds,
}

impl Default for Settings {
    fn default() -> Self {
        let input = InputChoice::default();
        Self { recent: Vec::new(), output: None, input, sound_font: None, pre_roll: Seconds(1.0) }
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
    /// Reads the file. A missing or damaged one gives the defaults, and is not worth an alarm.
    pub fn load(path: PathBuf) -> Self {
        let bytes = std::fs::read(&path).unwrap_or_default();
        Self { value: serde_json::from_str(&decode(&bytes, None)).unwrap_or_default(), path }
    }

    /// Changes the value and writes it. The change holds for this session even if writing fails.
    pub fn change(&mut self, change: impl FnOnce(&mut T)) -> Result<()> {
        let before = self.value.clone();
        change(&mut self.value);
        if self.value == before {
            return Ok(());
        }
        create_folder(self.path.parent().unwrap_or(Path::new(".")))?;
        write_whole(&self.path, |file| Ok(serde_json::to_writer_pretty(file, &self.value)?))
    }
}

impl<T> Deref for Stored<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}
