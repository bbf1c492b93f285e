//! Which tab is open beneath the tracks. That decides what the editor works out.

use serde::{Deserialize, Serialize};

use super::Workspace;
use crate::analysis::Quantity;
use crate::editor::Editor;
use crate::error::Result;

/// A tab beneath the tracks. As a command, it opens the tab, or closes it if it is open.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Tab {
    #[default]
    Alignment,
    Chart(Quantity),
    Table,
    Splice,
    Mixer,
    Mend,
    Checks,
    Revisions,
    Album,
}

impl Tab {
    /// Whether the tab is among those that a workspace offers. A key opens any tab anywhere.
    pub fn is_in(self, workspace: Workspace) -> bool {
        match self {
            Self::Chart(Quantity::Tempo | Quantity::Loudness) => workspace != Workspace::Recording,
            Self::Alignment | Self::Chart(_) | Self::Table => workspace == Workspace::Study,
            _ => workspace == Workspace::Editing,
        }
    }
}

/// The open tab. The splice editor only covers another, which comes back when it closes.
#[derive(Default)]
pub struct Tabs {
    lasting: Option<Tab>,
    pub is_covered: bool,
}

impl Tabs {
    /// Closes the tabs that belong to other workspaces.
    pub(super) fn keep_those_of(&mut self, workspace: Workspace) {
        self.lasting.take_if(|tab| !tab.is_in(workspace));
        self.is_covered &= Tab::Splice.is_in(workspace);
    }
}

impl Editor {
    /// The open tab. With no score there is none.
    pub fn tab(&self) -> Option<Tab> {
        self.score().and(self.tabs.is_covered.then_some(Tab::Splice).or(self.tabs.lasting))
    }

    /// The tab to open at the next start.
    pub fn lasting_tab(&self) -> Option<Tab> {
        self.tabs.lasting
    }

    pub(in crate::editor) fn open_tab(&mut self, tab: Tab) {
        (self.tabs.lasting, self.tabs.is_covered) = (Some(tab), false);
    }

    pub(in crate::editor) fn toggle_tab(&mut self, tab: Tab) -> Result<()> {
        let opened = Some(tab).filter(|_| self.tab() != Some(tab));
        self.tabs.is_covered = opened == Some(Tab::Splice);
        if tab != Tab::Splice {
            self.tabs.lasting = opened;
        }
        Ok(())
    }
}
