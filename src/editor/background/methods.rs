//! Choosing the active take's method, and keeping that method's cost matrix.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::align::Method;
use crate::align::methods::{Matrix, Presets};
use crate::editor::{Editor, Job, refuse};
use crate::error::Result;
use crate::jobs::Urgency;
use crate::ops;
use crate::project::{AlignInputs, ScoreId};

#[derive(Debug, Clone, PartialEq)]
pub enum Choosing {
    Method(Method),
    /// Sets this key of the take's method to a file.
    File(&'static str, PathBuf),
    /// Reads the folder of presets again.
    ListPresets,
}

type MatrixKey = (AlignInputs, ScoreId);

pub struct Methods {
    folder: Presets,
    presets: Vec<(String, Result<Method>)>,
    /// Of the active take alone, since it is large. None while it loads, or if it can't.
    matrix: Option<(MatrixKey, Option<Arc<Matrix>>)>,
}

impl Methods {
    pub fn new(home: &Path) -> Self {
        Self { folder: Presets::within(home), presets: Vec::new(), matrix: None }
    }
}

impl Editor {
    /// By name, as last listed.
    pub fn presets(&self) -> &[(String, Result<Method>)] {
        &self.methods.presets
    }

    /// None for a take that stands in for a score, and so is aligned to nothing.
    pub fn active_method(&self) -> Option<&Method> {
        let take = self.active_take()?;
        self.decisions().align_inputs(take).stands_in.is_none().then_some(&take.method)
    }

    pub(in crate::editor) fn choose_method(&mut self, choosing: Choosing) -> Result<()> {
        let method = match choosing {
            Choosing::Method(method) => method,
            Choosing::File(key, path) => {
                let Some(path) = path.to_str() else {
                    return refuse("That file's name can't be saved");
                };
                self.need_take()?.method.clone().with([format!("{key}={path}")])?
            }
            Choosing::ListPresets => {
                let folder = self.methods.folder.clone();
                self.start(
                    Job::Presets,
                    Urgency::Now,
                    move |_| Ok(folder.all()),
                    |editor, all| all.map(|all| editor.methods.presets = all),
                );
                return Ok(());
            }
        };
        self.change_take("the method", |take| take.method = method)
    }

    /// The matrix of the active take's published method. If it is not at hand, it is sent for.
    pub(in crate::editor) fn method_matrix(&mut self) -> Option<Arc<Matrix>> {
        let (take, score) = (self.active_take()?.clone(), self.selection.score);
        // A correction moves the path, and leaves the costs as they are or nearly so.
        let inputs =
            AlignInputs { corrections: Default::default(), ..self.decisions().align_inputs(&take) };
        let key = (inputs, score);
        if let Some((_, matrix)) = self.methods.matrix.as_ref().filter(|kept| kept.0 == key) {
            return matrix.clone();
        }
        self.methods.matrix = Some((key.clone(), None));
        let notes = self.score()?.clone();
        let work = move |progress: &_| ops::cost_matrix(&take, (score, &notes), progress);
        self.start(Job::Matrix, Urgency::Now, work, |editor, matrix| {
            // What fails here fails in aligning too, and the take says so.
            editor.methods.matrix = Some((key, matrix.ok().map(Arc::new)));
            Ok(())
        });
        None
    }
}
