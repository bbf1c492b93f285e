//! The comp's sections of the inspector.

use eframe::egui::{Grid, RichText, Ui};

use super::{TIME, Unit, number, place_of_cut};
use crate::comp::{Edge, FaultKind, NO_FAULT, Route};
use crate::editor::{
    CompCommand, CompView, CutCommand, Ends, GoCommand, Points, RepeatChoice, SuggestCommand,
    Suggestions,
};
use crate::gui::commands::actions::Action;
use crate::gui::draw::widgets;
use crate::gui::panels::inspector::{list, notice, row, section};
use crate::gui::{Outbox, Scene, words};
use crate::score::{JumpKind, Score};
use crate::time::Seconds;

/// The costs of a splice up to which it is called good, and fair.
const GOOD: f64 = 3.0;
const FAIR: f64 = 8.0;

pub fn show(ui: &mut Ui, scene: Scene, outbox: &mut Outbox) {
    let (editor, Some(score)) = (scene.editor, scene.editor.score()) else { return };
    if let Some(found) = editor.suggestions() {
        section(ui, "Places to splice", |ui| suggestions(ui, scene, score, found, outbox));
    }
    let Points { source, destination, .. } = editor.points();
    if [source, destination] != [Ends::default(); 2] {
        section(ui, "In and out points", |ui| points(ui, scene, outbox));
    }
    if let Some(view) = editor.comp() {
        section(ui, "The comp", |ui| comp(ui, scene, score, view, outbox));
    }
}

fn suggestions(ui: &mut Ui, scene: Scene, score: &Score, all: &Suggestions, outbox: &mut Outbox) {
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
                outbox.send(SuggestCommand::Between(from, to));
            }
        }
    });
    let Some(chosen) = all.splices.get(all.chosen) else {
        let bars = words::bars(score.bars_label(all.region.clone()));
        return notice(ui, colours.doubt, &format!("The two share no place to cut in {bars}."));
    };
    list(ui, "suggestions", all.splices.len(), |ui, index| {
        let splice = &all.splices[index];
        let (verdict, colour) = match splice.cost {
            _ if all.keeps_slip(splice) => ("keeps a slip", colours.bad),
            ..GOOD => ("good", colours.good),
            GOOD..FAIR => ("fair", colours.doubt),
            _ => ("poor", colours.bad),
        };
        let (rank, place) =
            (RichText::new(format!("{}", index + 1)).weak(), place_of_cut(score, splice.position));
        let verdict = RichText::new(verdict).color(colour);
        let response = row(ui, index == all.chosen, rank, place, verdict);
        let response = response.accessible_name(format!("Suggestion {}", index + 1));
        if response.on_hover_text(splice.reasons()).clicked() {
            outbox.send(SuggestCommand::Hear(index));
        }
    });
    for (word, reasons, colour) in
        [("For", &chosen.merits, colours.weak_text), ("Against", &chosen.faults, colours.doubt)]
    {
        if !reasons.is_empty() {
            notice(ui, colour, &format!("{word}: {}.", reasons.join(", ")));
        }
    }
    ui.horizontal(|ui| {
        widgets::button(ui, scene, Action::HearSplice, "Hear it", outbox);
        widgets::button(ui, scene, Action::UseSuggestion, "Cut here", outbox);
    });
}

fn points(ui: &mut Ui, scene: Scene, outbox: &mut Outbox) {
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
        widgets::button(ui, scene, Action::CutIn, "Cut in", outbox);
        widgets::button(ui, scene, Action::CutOut, "Delete", outbox);
        widgets::button(ui, scene, Action::ClearPoints, "Clear", outbox);
    });
    if points != scene.editor.points() {
        outbox.send(CutCommand::Set(points));
    }
}

fn comp(ui: &mut Ui, scene: Scene, score: &Score, view: &CompView, outbox: &mut Outbox) {
    let (colours, route) = (scene.colours, &view.comp.route);
    if view.faults.is_empty() {
        notice(ui, colours.weak_text, NO_FAULT);
    }
    list(ui, "faults", view.faults.len(), |ui, index| {
        let fault = &view.faults[index];
        let sign = match fault.kind {
            FaultKind::PossibleSlip => RichText::new("?").color(colours.doubt),
            FaultKind::NotChecked => RichText::new("–").color(colours.weak_text),
            _ => RichText::new("✗").color(colours.bad),
        };
        let text = fault.words(score, route);
        let response = row(ui, false, sign, words::sentence(&text), RichText::new(""));
        if response.accessible_name(text).clicked() {
            let span = score.bars[fault.bars.start].start..score.bars[fault.bars.end - 1].end();
            let start = span.start.max(route.legs[fault.leg].start);
            outbox.send(CompCommand::Enter(route.times_before(fault.leg, start)));
            outbox.send(GoCommand::Span(span));
        }
    });
    list(ui, "unwritten", view.unwritten.len(), |ui, index| {
        let (time_through, music) = &view.unwritten[index];
        let sign = RichText::new("+").color(colours.unwritten);
        let length = RichText::new(music.length_words()).color(colours.unwritten);
        let response =
            row(ui, false, sign, format!("Unwritten {}", music.place_words(score)), length);
        let about = format!("The comp keeps {}", music.words(score));
        if response.accessible_name(&about).on_hover_text(about).clicked() {
            outbox.send(CompCommand::Enter(*time_through));
            outbox.send(GoCommand::Position(score.bar_at(music.position()).start));
        }
    });
    repeats(ui, score, route, outbox);
    if scene.editor.decisions().live_scores().count() > 1 {
        ui.horizontal(|ui| {
            ui.weak("Silence after it");
            let unit = Unit { decimals: 1, speed: 0.02, range: 0.0..=600.0, ..TIME };
            if let Some(gap) = number(ui, "Gap before the next movement", view.comp.gap.0, unit) {
                outbox.send(CompCommand::Gap(Seconds(gap)));
            }
        });
    }
    ui.horizontal(|ui| {
        widgets::button(ui, scene, Action::SuggestComp, "Suggest", outbox);
        widgets::button(ui, scene, Action::Render, "Render…", outbox);
        widgets::button(ui, scene, Action::ExportComp, "Export…", outbox);
    });
}

fn repeats(ui: &mut Ui, score: &Score, route: &Route, outbox: &mut Outbox) {
    let mut repeats: Vec<_> = score.jumps.iter().filter(|j| j.kind == JumpKind::Repeat).collect();
    repeats.dedup();
    list(ui, "repeats", repeats.len(), |ui, index| {
        let (jump, mut taken) = (repeats[index], route.takes(repeats[index]));
        let name = format!("Repeat {}", words::bars(score.bars_label(jump.to..jump.from)));
        let hint = "The comp is suggested anew. Locked clips stay.";
        if ui.checkbox(&mut taken, name).on_hover_text(hint).changed() {
            outbox.send(CompCommand::Repeats(RepeatChoice::One(jump.from, taken)));
        }
    });
}
