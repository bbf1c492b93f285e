//! A take in its own time, with its passes and the talk between them; or why it has no pass to show.

use std::ops::Range;

use eframe::egui::{
    Align, Id, Label, Layout, ProgressBar, Rect, RichText, Ui, UiBuilder, pos2, vec2,
};

use super::{header, ruler, selected};
use crate::editor::{Audition, Command, Go, TakeEdit, TakeState};
use crate::gui::commands::actions::Action;
use crate::gui::draw::axis::Axis;
use crate::gui::draw::{paint, theme, widgets};
use crate::gui::{Outbox, Scene, words};
use crate::project::Take;
use crate::time::Seconds;

/// Points above the waveform for the names of the passes.
const LABEL_HEIGHT: f32 = 14.0;

pub fn show(ui: &mut Ui, scene: Scene, take: &Take, rect: Rect, axis: Axis, outbox: &mut Outbox) {
    let editor = scene.editor;
    if !editor.is_in_own_time() || editor.peaks(take).is_none() {
        return status(ui, scene, take, rect, outbox);
    }
    paint_take(ui, scene, take, rect.shrink2(vec2(0.0, 3.0)), axis);
    if editor.selection().take == Some(take.id) {
        let (cursor, playhead) =
            (editor.selection().time.0, editor.hearing().map(|heard| heard.time.0));
        paint::cursors(&ui.painter_at(rect), scene, rect, axis, selected(editor), cursor, playhead);
    }
    let name = format!("Timeline of {}", take.name);
    let response = widgets::canvas(ui, rect, Id::unique(("timeline", take.id)), &name);
    if let Some(times) = ruler::dragged_times(ui, scene, &response, axis) {
        outbox.send(Go::Times(take.id, times));
    }
    if let Some(time) = response.interact_pointer_pos().map(|at| Seconds(axis.value(at.x))) {
        let is_selected = editor.selection().take == Some(take.id)
            && editor.selection().times.as_ref().is_some_and(|times| times.contains(&time));
        if response.clicked() || (response.secondary_clicked() && !is_selected) {
            outbox.send(Go::Time(take.id, time.min(editor.duration(take))));
        }
        if response.clicked() && !editor.is_playing() {
            outbox.send(Audition::Play);
        }
    }
    use Action::*;
    let actions = [MarkGood, MarkBad, Annotate, Unmark, AddPass, SplitPass, NotMusic, DeletePass];
    header::menu(&response, scene, &actions, outbox);
}

fn paint_take(ui: &Ui, scene: Scene, take: &Take, rect: Rect, axis: Axis) {
    let (editor, colours, painter) = (scene.editor, scene.colours, ui.painter_at(rect));
    let Some(peaks) = editor.peaks(take) else { return };
    let colour = colours.take(take.colour);
    let part = |times: &Range<Seconds>| {
        axis.span(times.start.0, times.end.0).map(|x| Rect::from_x_y_ranges(x, rect.y_range()))
    };
    let wave = |times: Range<Seconds>, colour| {
        if let Some(rect) = part(&times) {
            let rect = rect.with_min_y(rect.top() + LABEL_HEIGHT.min(rect.height() / 3.0));
            paint::waveform(&painter, rect, peaks, colour, |x| Seconds(axis.value(x)));
        }
    };
    let passes = editor.project().alignment(take.id).map(|found| &found.passes[..]);
    let mut done = Seconds(0.0);
    for (index, pass) in passes.unwrap_or_default().iter().enumerate() {
        let times = pass.map.times();
        wave(
            std::mem::replace(&mut done, times.end)..times.start,
            colours.weak_text.gamma_multiply(0.6),
        );
        let Some(region) = part(&times) else { continue };
        painter.rect_filled(region.shrink2(vec2(0.5, 0.0)), 3, colour.gamma_multiply(0.17));
        wave(times, colour);
        let score = editor.decisions().scores[pass.score].score();
        let mut label =
            format!("{} · {}", index + 1, words::bars(score.bars_label(pass.map.positions())));
        if editor.decisions().live_scores().count() > 1 {
            label = format!("{label} · {}", score.name);
        }
        if region.width() > 2.0 * LABEL_HEIGHT {
            let start = pos2(region.left() + 4.0, region.top() + LABEL_HEIGHT / 2.0);
            widgets::line(
                &painter,
                start,
                region.width() - 6.0,
                label,
                theme::small(),
                colours.text,
            );
        }
    }
    let rest = if passes.is_some() { colours.weak_text.gamma_multiply(0.6) } else { colour };
    wave(done..editor.duration(take), rest);

    for times in passes.unwrap_or_default().iter().flat_map(|pass| &pass.unwritten) {
        let Some(region) = part(times) else { continue };
        painter.rect_filled(region, 0, colours.canvas.lerp_to_gamma(colours.unwritten, 0.17));
        wave(times.clone(), colours.unwritten);
        if region.width() > 2.0 * LABEL_HEIGHT {
            let (start, width) =
                (region.left_top() + vec2(4.0, LABEL_HEIGHT / 2.0), region.width() - 6.0);
            widgets::line(&painter, start, width, "unwritten", theme::small(), colours.text);
        }
    }

    for rect in take.corrections.not_music.iter().filter_map(part) {
        paint::hatch(&painter, rect, colours.weak_text);
    }
    for mark in &take.review.marks {
        part(&mark.times).into_iter().for_each(|rect| paint::mark(&painter, scene, rect, mark));
    }
    for anchor in take.corrections.anchors.iter().filter(|at| axis.visible().contains(&at.time.0)) {
        paint::anchor(&painter, scene, axis.point(anchor.time.0), rect.y_range());
    }
}

fn status(ui: &mut Ui, scene: Scene, take: &Take, rect: Rect, outbox: &mut Outbox) {
    let colours = scene.colours;
    ui.painter().rect_filled(rect.shrink2(vec2(0.0, 0.5)), 0, colours.canvas);
    let builder = UiBuilder::new().id_salt(take.id).max_rect(rect.shrink2(vec2(14.0, 2.0)));
    let ui = &mut ui.new_child(builder.layout(Layout::left_to_right(Align::Center)));
    let state = scene.editor.state_of(take);
    let (text, colour) = match &state {
        TakeState::Aligning(fraction) => {
            ui.visuals_mut().extreme_bg_color = colours.control;
            let bar = ProgressBar::new(*fraction).desired_width(200.0).desired_height(6.0);
            ui.add(bar.fill(colours.take(take.colour)))
                .accessible_name(format!("Aligning {}", take.name));
            if ui.button("Cancel").accessible_name(format!("Cancel {}", take.name)).clicked() {
                outbox.send(Command::CancelAligning(Some(take.id)));
            }
            (if *fraction > 0.0 { "Aligning…" } else { "Waiting its turn" }, colours.weak_text)
        }
        TakeState::Recording if scene.editor.is_in_own_time() => ("Recording…", colours.weak_text),
        TakeState::Recording => ("The lane appears when they play this score.", colours.weak_text),
        TakeState::Missing => ("The files are missing.", colours.doubt),
        TakeState::Cancelled => ("Aligning was cancelled.", colours.weak_text),
        TakeState::Failed(cause) => (cause.as_str(), colours.bad),
        TakeState::Ready if scene.editor.is_in_own_time() => ("Reading…", colours.weak_text),
        TakeState::Ready => ("None of the score was heard in this take.", colours.weak_text),
    };
    if matches!(state, TakeState::Cancelled | TakeState::Failed(_))
        && ui.button("Try again").clicked()
    {
        outbox.send(Go::Pass(take.id, Seconds(0.0)));
        outbox.send(TakeEdit::AlignAgain);
    }
    ui.add(Label::new(RichText::new(text).color(colour)).truncate());
}
