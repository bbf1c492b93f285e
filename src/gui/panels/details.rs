//! The panel beneath the tracks, and its tabs.

use eframe::egui::{Button, Ui, UiBuilder, vec2};

use super::{curves, matrix, mixer};
use crate::analysis::Quantity::{Lead, Loudness, Tempo, Time, Trace, Tuning};
use crate::editor::Tab;
use crate::gui::draw::widgets;
use crate::gui::tracks::Tracks;
use crate::gui::{Action, Scene, album, comp, revise};

/// The height of the row of tabs, in points.
const TAB_HEIGHT: f32 = 30.0;

type ShowTab = fn(TabView, &mut Details);

/// Each tab, with its name and the function that draws it.
const TABS: &[(Tab, &str, ShowTab)] = &[
    (Tab::Mend, "Mend", |view, _| revise::remarks::show(view)),
    (Tab::Splice, "Splice", |view, all| all.splice.show(view)),
    (Tab::Checks, "Checks", |view, _| revise::checks::show(view)),
    (Tab::Revisions, "Revisions", |view, _| revise::revisions::show(view)),
    (Tab::Alignment, "Alignment", |view, all| all.matrix.show(view)),
    (Tab::Chart(Tempo), "Tempo", |view, _| curves::show(view, Tempo)),
    (Tab::Chart(Loudness), "Loudness", |view, _| curves::show(view, Loudness)),
    (Tab::Chart(Tuning), "Tuning", |view, _| curves::show(view, Tuning)),
    (Tab::Chart(Time), "Time", |view, _| curves::show(view, Time)),
    (Tab::Chart(Lead), "Lead", |view, _| curves::show(view, Lead)),
    (Tab::Chart(Trace), "Trace", |view, _| curves::show(view, Trace)),
    (Tab::Table, "Table", |view, all| all.table.show(view)),
    (Tab::Mixer, "Mixer", |view, all| all.mixer.show(view)),
    (Tab::Album, "Album", |view, _| album::show(view)),
];

/// What a tab draws in and with.
pub struct TabView<'a> {
    pub ui: &'a mut Ui,
    /// The rest of the row of tabs, for the tab's own controls.
    pub row: &'a mut Ui,
    pub scene: Scene<'a>,
    pub tracks: &'a mut Tracks,
}

/// What the tabs remember from one frame to the next.
#[derive(Default)]
pub struct Details {
    matrix: matrix::MatrixTab,
    table: curves::SummaryTable,
    splice: comp::SpliceEditor,
    pub mixer: mixer::MixerTab,
}

impl Details {
    pub fn show(&mut self, ui: &mut Ui, scene: Scene, tracks: &mut Tracks) {
        let (all, open) = (ui.max_rect(), scene.editor.tab());
        let (top, body) = all.split_top_bottom_at_y(all.top() + TAB_HEIGHT);
        let row = &mut widgets::row_in(ui, "tabs", top.shrink2(vec2(8.0, 0.0)));
        row.set_clip_rect(top);
        row.spacing_mut().item_spacing.x = 2.0;
        let is_offered = |tab: Tab| tab.is_in(scene.editor.workspace()) || open == Some(tab);
        for &(tab, name, _) in TABS.iter().filter(|(tab, ..)| is_offered(*tab)) {
            let button = row.add(Button::selectable(open == Some(tab), name));
            let button = button.accessible_name(format!("{name} tab")).on_hover_ui(|ui| {
                let action = Action::all().find(|action| action.tab(scene.editor) == Some(tab));
                ui.label(action.map_or(name.into(), |action| action.tooltip(ui)));
            });
            if button.clicked() && open != Some(tab) {
                scene.send(tab);
            }
        }
        let inner = &mut ui.new_child(UiBuilder::new().id_salt("tab").max_rect(body));
        inner.set_clip_rect(body);
        if let Some((_, _, show)) = TABS.iter().find(|(tab, ..)| open == Some(*tab)) {
            show(TabView { ui: inner, row, scene, tracks }, self);
        }
        ui.painter().hline(all.x_range(), body.top(), (1.0, scene.colours.line));
        ui.advance_cursor_after_rect(all);
    }
}
