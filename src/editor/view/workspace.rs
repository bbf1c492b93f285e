//! The three things that people come to do. Each shows its own tools, and all keys work in each.

use serde::{Deserialize, Serialize};

use crate::editor::{Command, Editor, RecordCommand};
use crate::error::Result;

/// An arrangement of the window for one kind of work. As a command, it changes to that one.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Workspace {
    Recording,
    #[default]
    Editing,
    Study,
}

impl Workspace {
    #[cfg(test)]
    pub const ALL: [Self; 3] = [Self::Recording, Self::Editing, Self::Study];

    /// The workspace without which the result of `command` could not be seen.
    pub(in crate::editor) fn needed_by(command: &Command) -> Option<Self> {
        use Command::{Check, Comp, Cut, List, Mend, Record, Remark, Revision, Splice, Suggest};
        match command {
            Record(RecordCommand::Start(_) | RecordCommand::Arm(true)) => Some(Self::Recording),
            Comp(_) | Cut(_) | Splice(_) | Suggest(_) => Some(Self::Editing),
            Mend(_) | Check(_) | List(_) | Remark(_) | Revision(_) => Some(Self::Editing),
            _ => None,
        }
    }
}

impl Editor {
    pub fn workspace(&self) -> Workspace {
        self.workspace
    }

    pub(in crate::editor) fn enter_workspace(&mut self, workspace: Workspace) -> Result<()> {
        if std::mem::replace(&mut self.workspace, workspace) != workspace {
            self.tabs.keep_those_of(workspace);
            // Space must not play a comp that is out of sight.
            self.comping.is_entered &= workspace == Workspace::Editing;
        }
        Ok(())
    }
}
