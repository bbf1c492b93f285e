//! A take in its own time, with its passes and the talk between them; or why it has no pass to show.

use std::ops::Range;

use eframe::egui::{Id, Label, ProgressBar, Rect, RichText, Ui, vec2};

use super::{header, ruler, selected};
use crate::editor::{Command, GoCommand, PlayCommand, TakeCommand, TakeState};
use crate::gui::draw::{Axis, paint, theme, widgets};
use crate::gui::{Action, Scene, words};
use crate::project::Take;
use crate::time::Seconds;

/// The room above the waveform for the names of the passes, in points.
const LABEL_HEIGHT: f32 = 14.0;

pub fn show(ui: &mut Ui, scene: Scene, take: &Take, rect: Rect, axis: Axis) {
    let editor = scene.editor;
    if !editor.is_in_own_time() || editor.peaks(take).is_none() {
        return status(ui, scene, take, rect);
    }
    paint_take(ui, scene, take, rect.shrink2(vec2(0.0, 3.0)), axis);
    if editor.selection().take == Some(take.id) && !editor.is_in_comp() {
        let (cursor, playhead) =
            (editor.selection().time.0, editor.hearing().map(|heard| heard.time.0));
        paint::cursors(&ui.painter_at(rect), scene, rect, axis, selected(editor), cursor, playhead);
    }
    let name = format!("Timeline of {}", take.name);
    let response = widgets::canvas(ui, rect, Id::unique(("timeline", take.id)), &name);
    if let Some(times) = ruler::dragged_times(ui, scene, &response, axis) {
        scene.send(GoCommand::Times(take.id, times));
    }
    if let Some(time) = response.interact_pointer_pos().map(|at| Seconds(axis.value(at.x))) {
        let is_selected = editor.selection().take == Some(take.id)
            && editor.selection().times.as_ref().is_some_and(|times| times.contains(&time));
        if response.clicked() || (response.secondary_clicked() && !is_selected) {
            scene.send(GoCommand::Time(take.id, time.min(editor.duration(take))));
        }
        if response.clicked() && !editor.is_playing() {
            scene.send(PlayCommand::Play);
        }
    }
    use Action::*;
    let actions = [
        MarkGood, MarkBad, Annotate, Unmark, InPoint, OutPoint, CutIn, AddPass, SplitPass,
        NotMusic, DeletePass,
    ];
    header::menu(&response, scene, &actions);
}

fn paint_take(ui: &Ui, scene: Scene, take: &Take, rect: Rect, axis: Axis) {
    let (editor, colours, painter) = (scene.editor, scene.colours, ui.painter_at(rect));
    let Some(peaks) = editor.peaks(take) else { return };
    let colour = colours.take(take.colour);
    let part = |times: &Range<Seconds>| axis.cut(rect, times.start.0, times.end.0);
    let wave = |times: Range<Seconds>, colour| {
        if let Some(rect) = part(&times) {
            let rect = rect.with_min_y(rect.top() + LABEL_HEIGHT.min(rect.height() / 3.0));
            paint::waveform(&painter, rect, peaks, colour, |x| Seconds(axis.value(x)));
        }
    };
    let name = |region: Rect, text: String| {
        if region.width() > 2.0 * LABEL_HEIGHT {
            let start = region.left_top() + vec2(4.0, LABEL_HEIGHT / 2.0);
            let width = region.width() - 6.0;
            widgets::line(&painter, start, width, text, theme::small(), colours.text);
        }
    };
    let between = colours.weak_text.gamma_multiply(0.6);
    let passes = editor.project().alignment(take.id).map(|found| &found.passes[..]);
    let mut done = Seconds(0.0);
    for (index, pass) in passes.unwrap_or_default().iter().enumerate() {
        let times = pass.map.times();
        wave(std::mem::replace(&mut done, times.end)..times.start, between);
        let Some(region) = part(&times) else { continue };
        painter.rect_filled(region.shrink2(vec2(0.5, 0.0)), 3, colour.gamma_multiply(0.17));
        wave(times, colour);
        let score = editor.decisions().scores[pass.score].score();
        let mut label =
            format!("{} · {}", index + 1, words::bars(score.bars_label(pass.map.positions())));
        if editor.decisions().listed_scores().count() > 1 {
            label = format!("{label} · {}", score.name);
        }
        name(region, label);
    }
    wave(done..editor.duration(take), if passes.is_some() { between } else { colour });

    for times in passes.unwrap_or_default().iter().flat_map(|pass| &pass.unwritten) {
        let Some(region) = part(times) else { continue };
        painter.rect_filled(region, 0, colours.canvas.lerp_to_gamma(colours.unwritten, 0.17));
        wave(times.clone(), colours.unwritten);
        name(region, "unwritten".into());
    }

    for rect in take.corrections.not_music.iter().filter_map(part) {
        paint::hatch(&painter, rect, colours.weak_text);
    }
    for (mark, rect) in take.review.marks.iter().filter_map(|it| Some((it, part(&it.times)?))) {
        paint::mark(&painter, scene, rect, mark);
    }
    for anchor in take.corrections.anchors.iter().filter(|at| axis.visible().contains(&at.time.0)) {
        paint::anchor(&painter, scene, axis.point(anchor.time.0), rect.y_range());
    }
}

fn status(ui: &mut Ui, scene: Scene, take: &Take, rect: Rect) {
    let colours = scene.colours;
    ui.painter().rect_filled(rect.shrink2(vec2(0.0, 0.5)), 0, colours.canvas);
    let ui = &mut widgets::row_in(ui, &format!("{:?}", take.id), rect.shrink2(vec2(14.0, 2.0)));
    let state = scene.editor.state_of(take);
    let (text, colour) = match &state {
        TakeState::Aligning(fraction) => {
            ui.visuals_mut().extreme_bg_color = colours.control;
            let bar = ProgressBar::new(*fraction).desired_width(200.0).desired_height(6.0);
            ui.add(bar.fill(colours.take(take.colour)))
                .accessible_name(format!("Aligning {}", take.name));
            let cancel = ui.button("Cancel").accessible_name(format!("Cancel {}", take.name));
            scene.on_click(cancel, Command::CancelAligning(Some(take.id)));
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
        scene.send(GoCommand::Pass(take.id, Seconds(0.0)));
        scene.send(TakeCommand::AlignAgain);
    }
    ui.add(Label::new(RichText::new(text).color(colour)).truncate());
}
