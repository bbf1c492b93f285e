//! The comp's sections of the inspector.

use eframe::egui::{Grid, RichText, Ui};

use super::{TIME, Unit, grade, number, place_of_cut};
use crate::comp::{Edge, FaultKind, NO_FAULT};
use crate::editor::{
    CompCommand, CompView, CutCommand, Ends, GoCommand, KeptFault, Points, SuggestCommand,
    Suggestions,
};
use crate::gui::draw::widgets;
use crate::gui::panels::inspector::{list, notice, row, section};
use crate::gui::{Action, Scene, words};
use crate::score::Score;
use crate::time::Seconds;

pub fn show(ui: &mut Ui, scene: Scene) {
    let (editor, Some(score)) = (scene.editor, scene.editor.score()) else { return };
    if let Some(found) = editor.suggestions() {
        section(ui, "Places to splice", |ui| suggestions(ui, scene, score, found));
    }
    let Points { source, destination, .. } = editor.points();
    if [source, destination] != [Ends::default(); 2] {
        section(ui, "In and out points", |ui| points(ui, scene));
    }
    if let Some(view) = editor.comp() {
        section(ui, "The comp", |ui| comp(ui, scene, score, view));
        section(ui, "Route", |ui| super::route::show(ui, scene, score, &view.row));
    }
}

fn suggestions(ui: &mut Ui, scene: Scene, score: &Score, all: &Suggestions) {
    let colours = scene.colours;
    let (editor, old) = (scene.editor, [all.from.id(), all.to.id()]);
    ui.horizontal(|ui| {
        let width = (ui.available_width() - 30.0) / 2.0;
        for (side, name) in ["From pass", "To pass"].into_iter().enumerate() {
            if side == 1 {
                ui.weak("→");
            }
            let passes = editor.lanes_within(all.region.clone()).map(|lane| lane.id());
            let text = |pass: &_| editor.lane_of(*pass).map(|lane| lane.name()).unwrap_or_default();
            let mut new = old;
            new[side] =
                widgets::choice(ui, name, width, &old[side], passes, text).0.unwrap_or(old[side]);
            // Choosing the other side's pass turns the splice round.
            let [from, to] = if new[0] == new[1] { [old[1], old[0]] } else { new };
            if [from, to] != old {
                scene.send(SuggestCommand::Between(from, to));
            }
        }
    });
    let Some(chosen) = all.splices.get(all.chosen) else {
        let bars = words::bars(score.bars_label(all.region.clone()));
        return notice(ui, colours.doubt, &format!("The two share no place to cut in {bars}."));
    };
    list(
        ui,
        "suggestions",
        &Vec::from_iter(all.splices.iter().enumerate()),
        |ui, &(index, splice)| {
            let (verdict, colour) = match all.kept_fault(splice) {
                Some(KeptFault::Slip) => ("keeps a slip", colours.bad),
                Some(KeptFault::BadMark) => ("keeps a bad mark", colours.bad),
                Some(KeptFault::Remark) => ("keeps the remark", colours.bad),
                Some(KeptFault::PossibleSlip) => ("may keep a slip", colours.doubt),
                None => grade(scene, splice.cost),
            };
            let (rank, place) = (
                RichText::new(format!("{}", index + 1)).weak(),
                place_of_cut(score, splice.position),
            );
            let verdict = RichText::new(verdict).color(colour);
            let response = row(ui, index == all.chosen, rank, place, verdict);
            let response = response.accessible_name(format!("Suggestion {}", index + 1));
            scene.on_click(response.on_hover_text(splice.reasons()), SuggestCommand::Hear(index));
        },
    );
    for (word, reasons, colour) in
        [("For", &chosen.merits, colours.weak_text), ("Against", &chosen.faults, colours.doubt)]
    {
        if !reasons.is_empty() {
            notice(ui, colour, &format!("{word}: {}.", reasons.join(", ")));
        }
    }
    ui.horizontal(|ui| {
        widgets::button(ui, scene, Action::HearSplice, "Hear it");
        widgets::button(ui, scene, Action::UseSuggestion, "Cut here");
    });
}

fn points(ui: &mut Ui, scene: Scene) {
    let mut points = scene.editor.points();
    let take = points.take.and_then(|take| scene.editor.decisions().take(take));
    if let Some(take) = take {
        notice(ui, scene.colours.weak_text, &format!("The source is {}.", take.name));
    }
    Grid::new("points").min_col_width(0.0).spacing([6.0, 3.0]).show(ui, |ui| {
        for (name, ends) in [("Source", &mut points.source), ("Comp", &mut points.destination)] {
            ui.weak(name);
            for (word, edge, time) in [("in", Edge::In, ends.start), ("out", Edge::Out, ends.end)] {
                let Some(time) = time else {
                    ui.weak(format!("no {word} point"));
                    continue;
                };
                if let Some(time) = number(ui, &format!("{name} {word} point"), time.0, TIME) {
                    *ends = ends.with(edge, Seconds(time));
                }
            }
            ui.end_row();
        }
    });
    ui.horizontal(|ui| {
        widgets::button(ui, scene, Action::CutIn, "Cut in");
        widgets::button(ui, scene, Action::CutOut, "Delete");
        widgets::button(ui, scene, Action::ClearPoints, "Clear");
    });
    if points != scene.editor.points() {
        scene.send(CutCommand::Set(points));
    }
}

fn comp(ui: &mut Ui, scene: Scene, score: &Score, view: &CompView) {
    let (colours, route) = (scene.colours, &view.comp.route);
    if view.faults.is_empty() {
        notice(ui, colours.weak_text, NO_FAULT);
    }
    list(ui, "faults", &view.faults, |ui, fault| {
        let sign = match fault.kind {
            FaultKind::PossibleSlip => RichText::new("?").color(colours.doubt),
            FaultKind::NotChecked => RichText::new("–").color(colours.weak_text),
            _ => RichText::new("✗").color(colours.bad),
        };
        let text = fault.words(score, route);
        let response = row(ui, false, sign, words::sentence(&text), RichText::new(""));
        let response = response.accessible_name(text);
        crate::gui::tracks::header::menu(&response, scene, &[Action::Mend, Action::PlayInTurn]);
        if response.clicked() || response.secondary_clicked() {
            let span = score.bars[fault.bars.start].start..score.bars[fault.bars.end - 1].end();
            let start = span.start.max(route.legs[fault.leg].start);
            scene.send(CompCommand::Enter(route.times_before(fault.leg, start)));
            scene.send(GoCommand::Span(span));
        }
    });
    list(ui, "unwritten", &view.unwritten, |ui, (time_through, music)| {
        let sign = RichText::new("+").color(colours.unwritten);
        let length = RichText::new(music.length_words()).color(colours.unwritten);
        let response =
            row(ui, false, sign, format!("Unwritten {}", music.place_words(score)), length);
        let about = format!("The comp keeps {}", music.words(score));
        if response.accessible_name(&about).on_hover_text(about).clicked() {
            scene.send(CompCommand::Enter(*time_through));
            scene.send(GoCommand::Position(score.bar_at(music.position()).start));
        }
    });
    if scene.editor.decisions().listed_scores().count() > 1 {
        ui.horizontal(|ui| {
            ui.weak("Room tone after it");
            let unit = Unit { decimals: 1, speed: 0.02, range: 0.0..=600.0, ..TIME };
            if let Some(gap) = number(ui, "Gap before the next movement", view.comp.gap.0, unit) {
                scene.send(CompCommand::Gap(Seconds(gap)));
            }
        });
    }
    ui.horizontal(|ui| {
        widgets::button(ui, scene, Action::SuggestComp, "Suggest");
        widgets::button(ui, scene, Action::Render, "Render…");
        widgets::button(ui, scene, Action::ExportComp, "Export…");
    });
}
