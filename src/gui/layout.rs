//! How the window is arranged, remembered from one start to the next.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::pages::PagesLayout;
use crate::editor::{Stored, Tab, Workspace};

/// The arrangement of the window. Lengths are in points.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct WindowLayout {
    pub size: [f32; 2],
    /// The workspace to begin in at the next start. Until then, ask the editor.
    pub workspace: Workspace,
    pub light: bool,
    pub follow_playhead: bool,
    pub inspector: bool,
    pub inspector_width: f32,
    pub pages: PagesLayout,
    /// Whether a tab is to be opened at the next start, and which. Until then, ask the editor.
    pub details: bool,
    pub tab: Tab,
    pub details_height: f32,
    pub notation: bool,
    /// The height of the notation, once the user has dragged its edge.
    pub notation_height: Option<f32>,
    pub concert_pitch: bool,
    pub hide_empty_staves: bool,
    pub roll: bool,
    pub roll_height: f32,
    pub lane_height: f32,
    /// What was last chosen in each list of the dialogs for rendering and exporting.
    pub choices: BTreeMap<String, String>,
}

impl Default for WindowLayout {
    fn default() -> Self {
        Self {
            size: [1280.0, 720.0],
            workspace: Workspace::default(),
            light: false,
            follow_playhead: true,
            inspector: true,
            inspector_width: 264.0,
            pages: PagesLayout::default(),
            details: false,
            tab: Tab::default(),
            details_height: 270.0,
            notation: true,
            notation_height: None,
            concert_pitch: false,
            hide_empty_staves: false,
            roll: true,
            roll_height: 170.0,
            lane_height: 60.0,
            choices: BTreeMap::new(),
        }
    }
}

impl WindowLayout {
    pub fn stored(home: &Path) -> Stored<Self> {
        Stored::load(home.join("layout.json"))
    }

    /// Scales the lanes' height, between one line of text and a waveform worth studying.
    pub fn scale_lanes(&mut self, factor: f32) {
        self.lane_height = (self.lane_height * factor).round().clamp(26.0, 200.0);
    }
}
