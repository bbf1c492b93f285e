//! The Album tab: the tracks with their lengths and levels, beside the form of the chosen one.

mod form;
mod writing;

use eframe::egui::{Align, Label, Layout, Rect, RichText, Ui};

pub use writing::ask as ask_about_writing;

use super::draw::{rows, widgets};
use super::tracks::header;
use super::{Action, Scene, TabView, words};
use crate::album::AlbumTrack;
use crate::editor::AlbumCommand;
use crate::text::clock;

/// The width of the form, and the least that the list needs for its levels, in points.
const FORM_WIDTH: f32 = 290.0;
const WIDE_LIST: f32 = 440.0;

pub fn show(TabView { ui, scene, .. }: TabView) {
    let (all, Ok((chosen, track))) = (ui.max_rect(), scene.editor.need_album_track()) else {
        return;
    };
    let (left, right) = all.split_left_right_at_x(all.right() - FORM_WIDTH.min(all.width() / 2.0));
    tracks(ui, scene, left, chosen);
    form::show(ui, scene, right, &track);
    ui.painter().vline(right.left(), all.y_range(), (1.0, scene.colours.line));
}

fn tracks(ui: &mut Ui, scene: Scene, rect: Rect, chosen: usize) {
    let (editor, colours) = (scene.editor, scene.colours);
    let (mut head, mut rest) = rows::head(ui, "album", rect);
    head.with_layout(Layout::right_to_left(Align::Center), |ui| {
        widgets::button(ui, scene, Action::WriteAlbum, "Write…");
        widgets::button(ui, scene, Action::HearGap, "▶  Gap");
        widgets::button(ui, scene, Action::TrackLater, "↓");
        widgets::button(ui, scene, Action::TrackEarlier, "↑");
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            let Some(programme) = editor.programme() else { return };
            let facts = format!("{} · {}", clock(programme.length().seconds(), 0), programme.title);
            ui.add(Label::new(RichText::new(facts).font(super::theme::strong(13.0))).truncate());
        });
    });
    let warnings = editor.programme().map(|programme| programme.warnings()).unwrap_or_default();
    if !warnings.is_empty() {
        let foot;
        (rest, foot) = rest.split_top_bottom_at_y(rest.bottom() - 22.0);
        let text = Vec::from_iter(warnings.iter().map(|it| words::sentence(it))).join(". ");
        let ui = &mut widgets::row_in(ui, "album warnings", foot.shrink2([10.0, 0.0].into()));
        ui.add(Label::new(RichText::new(text).color(colours.doubt)).truncate());
    }
    let all = editor.decisions().album_tracks();
    rows::list(ui, ("album tracks", rest), all.len(), Some(chosen), |ui, index| {
        let response = rows::row(
            ui,
            scene,
            index == chosen,
            &cells(scene, &all[index], rect.width() >= WIDE_LIST),
        );
        if response.clicked() || response.secondary_clicked() {
            scene.send(AlbumCommand::Choose(index));
        }
        if response.double_clicked() {
            scene.send(AlbumCommand::HearGap);
        }
        use Action::*;
        header::menu(
            &response,
            scene,
            &[HearGap, LongerGap, ShorterGap, Attacca, TrackEarlier, TrackLater, LeaveOutTrack],
        );
    });
}

fn cells(scene: Scene, track: &AlbumTrack, has_levels: bool) -> Vec<rows::Cell> {
    let (editor, colours, decisions) = (scene.editor, scene.colours, scene.editor.decisions());
    let title = decisions.album.filled(track, decisions.scores[track.score].score()).title;
    let Some((index, placed)) = editor.placed(track) else {
        let why = if track.is_left_out {
            "left out"
        } else if editor.programme().is_some() {
            "no comp"
        } else {
            ""
        };
        let ink = colours.weak_text;
        return vec![
            ("–".into(), ink, Some(26.0)),
            (title, ink, None),
            (why.into(), ink, Some(64.0)),
        ];
    };
    let mut cells = vec![
        ((index + 1).to_string(), colours.weak_text, Some(26.0)),
        (title, colours.text, None),
        (clock(placed.length(), 0), colours.text, Some(50.0)),
    ];
    if has_levels {
        let levels = editor.track_levels(index);
        let [loudness, peak] =
            levels.map_or(["…".into(), String::new()], |levels| levels.words());
        let ink = if levels.is_some_and(|it| it.true_peak > 0.0) {
            colours.bad
        } else {
            colours.weak_text
        };
        cells.extend([(loudness, colours.weak_text, Some(84.0)), (peak, ink, Some(84.0))]);
    }
    let gap = if track.is_attacca { "attacca".into() } else { format!("+ {:.1} s", placed.gap.0) };
    cells.push((gap, colours.weak_text, Some(64.0)));
    cells
}
