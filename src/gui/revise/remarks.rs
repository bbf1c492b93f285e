//! The Mend tab: the listeners' remarks, beside the alternatives for the place in hand.

use eframe::egui::{Align, Label, Layout, Rect, Ui};

use super::alternatives;
use crate::editor::RemarkCommand;
use crate::gui::draw::{rows, widgets};
use crate::gui::tracks::header;
use crate::gui::{Action, Scene, TabView, words};
use crate::revision::{Movement, Outcome, Remark};
use crate::text::clock;

/// The share of the tab's width that the remarks get.
const SHARE: f32 = 0.55;

pub fn show(TabView { ui, scene, .. }: TabView) {
    let all = ui.max_rect();
    if scene.editor.need_remarks().is_err() {
        return alternatives::show(ui, scene, all);
    }
    let (left, right) = all.split_left_right_at_fraction(SHARE);
    remarks(ui, scene, left);
    alternatives::show(ui, scene, right);
    ui.painter().vline(right.left(), all.y_range(), (1.0, scene.colours.line));
}

fn remarks(ui: &mut Ui, scene: Scene, rect: Rect) {
    let (editor, colours) = (scene.editor, scene.colours);
    let (all, movements) =
        (Vec::from_iter(editor.decisions().remarks()), editor.decisions().movements());
    let in_hand = editor.need_remark().ok().map(|(id, _)| id);
    let (mut head, rest) = rows::head(ui, "remarks", rect);
    head.with_layout(Layout::right_to_left(Align::Center), |ui| {
        widgets::button(ui, scene, Action::LeaveRemark, "Leave…");
        widgets::button(ui, scene, Action::FinishRemark, "Done…");
        widgets::button(ui, scene, Action::NextRemark, "Next");
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            widgets::heading(ui, "Remarks");
            let open = all.iter().filter(|(_, remark)| remark.outcome == Outcome::Open).count();
            ui.add(
                Label::new(
                    eframe::egui::RichText::new(format!("{open} of {} open", all.len())).weak(),
                )
                .truncate(),
            );
        });
    });
    let current = all.iter().position(|(id, _)| Some(*id) == in_hand);
    rows::list(ui, ("remark list", rest), all.len(), current, |ui, index| {
        let (id, remark) = all[index];
        let (sign, colour) = match remark.outcome {
            Outcome::Open => ("●", colours.doubt),
            Outcome::Done => ("✓", colours.good),
            Outcome::Left => ("–", colours.weak_text),
        };
        let ink = if remark.outcome == Outcome::Open { colours.text } else { colours.weak_text };
        let (place, now) = place_words(scene, &movements, remark);
        let place_ink = if remark.passage.is_some() { ink } else { colours.doubt };
        let cells = [
            (sign.into(), colour, Some(18.0)),
            (place.clone(), place_ink, Some(132.0)),
            (remark.text.clone(), ink, None),
        ];
        let response = rows::row(ui, scene, current == Some(index), &cells).on_hover_ui(|ui| {
            ui.label(&remark.text);
            ui.weak(format!("On revision {}. {}{now}.", id.revision, words::sentence(&place)));
            if remark.passage.is_none() {
                let how = "Select its bars, and choose “Place the remark here” with a right click.";
                ui.weak(format!("{}. {how}", words::sentence(&remark.obstacle)));
            }
            if remark.outcome != Outcome::Open {
                ui.label(format!(
                    "{}. {}",
                    words::sentence(remark.outcome.word()),
                    words::sentence(&remark.answer)
                ));
            }
        });
        if response.clicked() || response.secondary_clicked() && current != Some(index) {
            scene.send(RemarkCommand::Go(id));
        }
        use Action::*;
        header::menu(
            &response,
            scene,
            &[FinishRemark, LeaveRemark, ReopenRemark, PlaceRemark, DeleteRemark],
        );
    });
}

/// A remark's place, and what is to be added about its time in the shown comp.
fn place_words(scene: Scene, movements: &[Movement], remark: &Remark) -> (String, String) {
    let (decisions, Some(passage)) = (scene.editor.decisions(), &remark.passage) else {
        return ("not placed".into(), String::new());
    };
    let route = decisions.chosen_comp(passage.score).map(|index| &decisions.comps[index].route);
    let times = route.map_or(1, |route| route.legs_through(passage.position).count());
    let bars = passage.words(decisions.scores[passage.score].score(), times);
    let shown = scene.editor.comp().filter(|view| view.comp.score == passage.score);
    let now = shown
        .and_then(|view| passage.time_in(view))
        .map(|time| format!(", now at {}", clock(time, 1)));
    (Movement::prefixed(movements, passage, bars), now.unwrap_or_default())
}
