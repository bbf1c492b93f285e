//! The fields of the chosen track, and of the album.

use eframe::egui::{Grid, Id, Key, Rect, ScrollArea, TextEdit, Ui, UiBuilder, vec2};

use crate::album::{Album, AlbumTrack};
use crate::editor::AlbumCommand;
use crate::gui::Scene;
use crate::gui::comp::{TIME, Unit, number};
use crate::gui::draw::widgets;
use crate::time::Seconds;

const GAP: Unit = Unit { decimals: 2, speed: 0.02, range: 0.0..=Album::LONGEST_GAP.0, ..TIME };

pub fn show(ui: &mut Ui, scene: Scene, rect: Rect, track: &AlbumTrack) {
    let ui = &mut ui
        .new_child(UiBuilder::new().id_salt("album form").max_rect(rect.shrink2(vec2(10.0, 6.0))));
    ui.spacing_mut().scroll = eframe::egui::style::ScrollStyle::solid();
    ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show(ui, |ui| {
        Grid::new("album form").num_columns(2).spacing([10.0, 3.0]).show(ui, |ui| {
            track_fields(ui, scene, track);
            widgets::heading(ui, "Album");
            ui.end_row();
            album_fields(ui, scene);
        });
    });
}

fn track_fields(ui: &mut Ui, scene: Scene, old: &AlbumTrack) {
    let (decisions, mut new) = (scene.editor.decisions(), old.clone());
    let bare = AlbumTrack { score: old.score, start: old.start, ..AlbumTrack::default() };
    let usual = decisions.album.filled(&bare, decisions.scores[old.score].score());
    // What is being typed for one track must not be given to the next that is chosen.
    let own = Id::unique(("track", old.score, old.start.0.to_bits()));
    for (name, value, usual) in [
        ("Title", &mut new.title, usual.title.as_str()),
        ("Work", &mut new.work, &usual.work),
        ("Composer", &mut new.composer, &usual.composer),
        ("Performers", &mut new.performers, &usual.performers),
        ("ISRC", &mut new.isrc, ""),
    ] {
        text(ui, (own, name), &format!("{name} of the track"), value, usual);
    }
    let placed = scene.editor.placed(old);
    let count = scene.editor.programme().map_or(0, |programme| programme.tracks.len());
    if let Some((_, placed)) = placed.filter(|(index, _)| index + 1 < count) {
        ui.weak("Gap after");
        ui.horizontal(|ui| {
            let gap = number(ui, "Gap after the track", old.gap.unwrap_or(placed.gap).0, GAP);
            new.gap = gap.map(Seconds).or(new.gap);
            if ui.checkbox(&mut new.is_attacca, "attacca").changed() {
                new.gap = None;
            }
        });
        ui.end_row();
    }
    if placed.is_some_and(|(index, _)| index > 0) {
        ui.weak("Move mark");
        let unit = Unit { range: -GAP.range.end()..=*GAP.range.end(), ..GAP };
        new.mark_shift = number(ui, "Shift of the track mark", old.mark_shift.0, unit)
            .map_or(old.mark_shift, Seconds);
        ui.end_row();
    }
    if new != *old {
        let is_heard = (new.gap, new.is_attacca) != (old.gap, old.is_attacca);
        scene.send(AlbumCommand::SetTrack(new));
        if is_heard {
            scene.send(AlbumCommand::HearGap);
        }
    }
}

fn album_fields(ui: &mut Ui, scene: Scene) {
    let old = &*scene.editor.decisions().album;
    let (mut new, own) = (old.clone(), Id::unique("album"));
    let title = scene.editor.programme().map_or("", |programme| &programme.title);
    for (name, value, usual) in [
        ("Title", &mut new.title, title),
        ("Performers", &mut new.performers, ""),
        ("Barcode", &mut new.barcode, ""),
    ] {
        text(ui, (own, name), &format!("{name} of the album"), value, usual);
    }
    for (name, value) in [("Lead-in", &mut new.lead_in), ("Lead-out", &mut new.lead_out)] {
        ui.weak(name);
        *value = number(ui, &format!("{name} of room tone"), value.0, GAP).map_or(*value, Seconds);
        ui.end_row();
    }
    if new != *old {
        scene.send(AlbumCommand::SetAlbum(new));
    }
}

/// Shows a row with a field, and changes `value` once, when the field is left. `usual` is what an
/// empty field stands for.
fn text(ui: &mut Ui, (owner, label): (Id, &str), name: &str, value: &mut String, usual: &str) {
    let id = owner.with(label);
    ui.weak(label);
    let mut typed = ui.data_mut(|data| data.remove_temp::<String>(id)).unwrap_or(value.clone());
    let field = ui
        .add(TextEdit::singleline(&mut typed).id(id).hint_text(usual).desired_width(f32::INFINITY));
    if field.accessible_name(name).has_focus() {
        ui.data_mut(|data| data.insert_temp(id, typed));
    } else if !ui.input(|input| input.key_pressed(Key::Escape)) && typed != *value {
        *value = typed.trim().into();
    }
    ui.end_row();
}
