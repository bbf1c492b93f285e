//! The Checks tab: every splice and every slip that the comp keeps, to hear and to tick.

use eframe::egui::{Align, Color32, Label, Layout, RichText, Role, WidgetInfo};

use crate::comp::{Attention, Checkpoint, Subject};
use crate::editor::{CheckCommand, CompView};
use crate::gui::comp::{grade, place_of_cut};
use crate::gui::draw::{rows, widgets};
use crate::gui::{Action, Scene, TabView, words};
use crate::text::clock;

/// The width of the column of ticks, in points.
const TICK_WIDTH: f32 = 96.0;

pub fn show(TabView { ui, scene, .. }: TabView) {
    let (editor, colours, rect) = (scene.editor, scene.colours, ui.max_rect());
    let (view, all) = match (editor.comp(), editor.checkpoints()) {
        (None, _) => return widgets::explain(ui, rect, "There is no comp yet"),
        (_, None) => return widgets::explain(ui, rect, "Listening to the splices…"),
        (_, Some([])) => {
            return widgets::explain(
                ui,
                rect,
                "The comp has no splice, and no slip was found in it",
            );
        }
        (Some(view), Some(all)) => (view, all),
    };
    let states = Vec::from_iter(all.iter().map(|it| it.attention(&editor.decisions().listened)));
    let (mut head, rest) = rows::head(ui, "checks", rect);
    head.with_layout(Layout::right_to_left(Align::Center), |ui| {
        widgets::button(ui, scene, Action::Mend, "Mend");
        widgets::button(ui, scene, Action::Accept, "Tick");
        widgets::button(ui, scene, Action::PlayChecks, "▶  Play through");
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            let splices =
                all.iter().filter(|it| matches!(it.subject, Subject::Splice { .. })).count();
            let slips = words::count(all.len() - splices, "slip", "slips");
            widgets::heading(
                ui,
                format!("{}, {slips}", words::count(splices, "splice", "splices")),
            );
            let counts =
                [Attention::Unheard, Attention::Changed, Attention::Heard, Attention::Ticked].map(
                    |state| {
                        let count = states.iter().filter(|own| **own == state).count();
                        (count > 0).then(|| format!("{count} {}", attention(scene, state).1))
                    },
                );
            ui.add(
                Label::new(
                    RichText::new(Vec::from_iter(counts.into_iter().flatten()).join(", ")).weak(),
                )
                .truncate(),
            );
        });
    });
    let current = editor.current_checkpoint();
    rows::list(ui, ("check list", rest), all.len(), current, |ui, index| {
        let (sign, state, colour) = attention(scene, states[index]);
        let [what, verdict, why] = describe(scene, view, &all[index]);
        let time = (clock(all[index].time, 1), colours.weak_text, Some(60.0));
        let cells =
            [(format!("{sign} {state}"), colour, Some(TICK_WIDTH)), time, what, verdict, why];
        let response = rows::row(ui, scene, current == Some(index), &cells);
        let is_ticked = states[index] == Attention::Ticked;
        let tick = rows::first_cell(ui, &response, TICK_WIDTH);
        let name = format!("Tick {}", index + 1);
        tick.widget_info(|| WidgetInfo::labeled(Role::Button, true, &name));
        let hint = if is_ticked { "Take the tick away" } else { "Tick it" };
        scene.on_click(tick.on_hover_text(hint), CheckCommand::Set(index, !is_ticked));
        scene.on_click(response, CheckCommand::Hear(index));
    });
}

fn attention(scene: Scene, state: Attention) -> (&'static str, &'static str, Color32) {
    match state {
        Attention::Unheard => ("●", "unheard", scene.colours.text),
        Attention::Changed => ("●", "changed", scene.colours.doubt),
        Attention::Heard => ("●", "heard", scene.colours.weak_text),
        Attention::Ticked => ("✓", "ticked", scene.colours.good),
    }
}

/// What a checkpoint is, how it stands, and why.
fn describe(scene: Scene, view: &CompView, checkpoint: &Checkpoint) -> [rows::Cell; 3] {
    let colours = scene.colours;
    let (what, (verdict, colour), why) = match &checkpoint.subject {
        Subject::Splice { index, cost, faults } => {
            let place = place_of_cut(view.score(), view.splices[*index].position);
            (format!("Splice {index}, {place}"), grade(scene, *cost), faults.join(", "))
        }
        Subject::Slip(pass, slip) => {
            let verdict =
                if slip.is_sure() { ("slip", colours.bad) } else { ("possible", colours.doubt) };
            let found = scene
                .editor
                .lane_of(*pass)
                .map(|lane| format!("{} in {}, ", words::slip(lane, slip), lane.name()));
            (
                format!("Slip at {}", view.score().label(slip.position)),
                verdict,
                found.unwrap_or_default() + &words::chance(slip),
            )
        }
    };
    [
        (what, colours.text, Some(176.0)),
        (verdict.into(), colour, Some(64.0)),
        (why, colours.weak_text, None),
    ]
}
