//! Choosing the active take's method.

use std::path::{Path, PathBuf};

use crate::align::Method;
use crate::align::methods::Presets;
use crate::editor::{Editor, JobKey, need};
use crate::error::Result;

/// A command about the active take's method.
#[derive(Debug, Clone, PartialEq)]
pub enum MethodCommand {
    Method(Method),
    /// Sets this key of the take's method to a file.
    File(&'static str, PathBuf),
    /// Reads the folder of presets again.
    ListPresets,
}

/// The folder of presets, and what it held when it was last listed.
pub struct PresetList(Presets, Vec<(String, Result<Method>)>);

impl PresetList {
    pub fn new(home: &Path) -> Self {
        Self(Presets::within(home), Vec::new())
    }
}

impl Editor {
    /// The presets by name, as they were last listed.
    pub fn presets(&self) -> &[(String, Result<Method>)] {
        &self.presets.1
    }

    /// The active take's method, unless the take stands in for a score and needs none.
    pub fn active_method(&self) -> Option<&Method> {
        let take = self.active_take()?;
        (!self.is_stand_in(take)).then_some(&take.method)
    }

    pub(in crate::editor) fn run_method(&mut self, command: MethodCommand) -> Result<()> {
        let method = match command {
            MethodCommand::Method(method) => method,
            MethodCommand::File(key, path) => {
                let path = need(path.to_str(), "That file's name can't be saved")?;
                self.need_take()?.method.clone().with([format!("{key}={path}")])?
            }
            MethodCommand::ListPresets => {
                let folder = self.presets.0.clone();
                let work = move |_: &_| Ok(folder.all());
                self.start(JobKey::Presets, work, |editor, all| {
                    all.map(|all| editor.presets.1 = all)
                });
                return Ok(());
            }
        };
        self.change_take("the method", |take| take.method = method)
    }
}
