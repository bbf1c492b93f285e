//! The panel beneath the tracks, and its tabs.

use eframe::egui::{Align, Button, Layout, Ui, UiBuilder, vec2};
use serde::{Deserialize, Serialize};

use super::{curves, matrix};
use crate::analysis::Quantity;
use crate::editor::View;
use crate::gui::commands::actions::Action;
use crate::gui::tracks::Tracks;
use crate::gui::{Outbox, Scene, comp};

/// In points.
const TAB_HEIGHT: f32 = 30.0;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Tab {
    #[default]
    Alignment,
    Chart(Quantity),
    Table,
    Splice,
}

const TABS: &[(Tab, &str, Action)] = &[
    (Tab::Alignment, "Alignment", Action::Matrix),
    (Tab::Chart(Quantity::Tempo), "Tempo", Action::TempoTab),
    (Tab::Chart(Quantity::Loudness), "Loudness", Action::LoudnessTab),
    (Tab::Chart(Quantity::Tuning), "Tuning", Action::TuningTab),
    (Tab::Chart(Quantity::Time), "Time", Action::TimeTab),
    (Tab::Chart(Quantity::Lead), "Lead", Action::LeadTab),
    (Tab::Chart(Quantity::Trace), "Trace", Action::TraceTab),
    (Tab::Table, "Table", Action::TableTab),
    (Tab::Splice, "Splice", Action::SpliceEditor),
];

impl Tab {
    /// The tab that `action` opens and closes.
    pub fn of(action: Action) -> Option<Self> {
        TABS.iter().find(|tab| tab.2 == action).map(|tab| tab.0)
    }

    /// What the editor must compare for it.
    pub fn view(self) -> Option<View> {
        match self {
            Self::Chart(quantity) => Some(View::Chart(quantity)),
            Self::Table => Some(View::Table),
            _ => None,
        }
    }
}

impl Scene<'_> {
    /// None while the panel is closed. The editor opens the splice's tab by itself.
    pub fn tab(&self) -> Option<Tab> {
        let splice = self.editor.is_inspecting_splice().then_some(Tab::Splice);
        self.editor.score().and(splice.or(self.layout.details.then_some(self.layout.tab)))
    }
}

#[derive(Default)]
pub struct Details {
    matrix: matrix::Matrix,
    table: curves::Table,
    splice: comp::SpliceEditor,
}

impl Details {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        scene: Scene,
        tab: Tab,
        tracks: &mut Tracks,
        outbox: &mut Outbox,
    ) {
        let all = ui.max_rect();
        let (top, body) = all.split_top_bottom_at_y(all.top() + TAB_HEIGHT);
        let row = UiBuilder::new().max_rect(top.shrink2(vec2(8.0, 0.0)));
        let mut row = ui.new_child(row.layout(Layout::left_to_right(Align::Center)));
        row.set_clip_rect(top);
        row.spacing_mut().item_spacing.x = 2.0;
        for &(own, name, action) in TABS {
            let button = row
                .add(Button::selectable(own == tab, name))
                .accessible_name(format!("{name} tab"));
            if button.on_hover_text(action.tooltip(ui)).clicked() && own != tab {
                outbox.act(action);
            }
        }
        if let Tab::Chart(quantity) = tab {
            row.add_space(14.0);
            curves::options(&mut row, scene, quantity, outbox);
        }

        let mut inner = ui.new_child(UiBuilder::new().id_salt("tab").max_rect(body));
        inner.set_clip_rect(body);
        match tab {
            Tab::Alignment => self.matrix.show(&mut inner, scene, tracks.visible_bars(), outbox),
            Tab::Chart(quantity) => curves::show(&mut inner, scene, quantity, tracks, outbox),
            Tab::Splice => self.splice.show(&mut inner, scene, outbox),
            Tab::Table => self.table.show(&mut inner, scene, outbox),
        }
        ui.painter().hline(all.x_range(), body.top(), (1.0, scene.colours.line));
        ui.advance_cursor_after_rect(all);
    }
}
