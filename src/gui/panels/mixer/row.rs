//! One row of the mixer: its switches, its numbers, and its fader over its meter.

use std::ops::RangeInclusive;

use eframe::egui::{
    Button, Color32, CursorIcon, DragValue, Id, Rangef, Rect, RichText, Sense, TextStyle, Ui,
    UiBuilder, WidgetInfo, pos2, vec2,
};

use super::pan::{pan_words, typed_pan};
use crate::audio::{Setup, Strip, StripChange};
use crate::device::Meters;
use crate::editor::{MixerChange, MixerCommand};
use crate::gui::Scene;
use crate::gui::dialogs::Prompt;
use crate::gui::draw::{Axis, theme, widgets};
use crate::time::Seconds;

/// The widths of the name, of a switch and of a number, and the gap between two, in points.
pub const NAME_WIDTH: f32 = 96.0;
const SWITCH_WIDTH: f32 = 22.0;
const NUMBER_WIDTH: f32 = 62.0;
const GAP: f32 = 2.0;
/// The level above which there is little room left for a louder passage.
const HOT_DB: f32 = -6.0;

/// What the rows of one set-up are drawn from.
pub struct Rows<'a> {
    pub scene: Scene<'a>,
    /// Index into the mixer's set-ups.
    pub index: usize,
    pub setup: &'a Setup,
    pub meters: Meters,
}

/// The places of a row's parts.
struct Cells {
    name: Rect,
    switches: [Rect; 4],
    fader: Rect,
    numbers: [Rect; 3],
}

/// The question for a strip's new name.
pub fn rename(setup: usize, at: usize, strip: &Strip) -> Prompt {
    let command =
        move |name| MixerCommand::Set(setup, MixerChange::Strip(at, StripChange::Name(name)));
    Prompt::text("Name of the microphone", command).offering(&strip.name)
}

impl Rows<'_> {
    pub fn strip(&self, ui: &mut Ui, at: usize, rect: Rect) {
        let (strip, colours, cells) = (&self.setup.strips[at], self.scene.colours, Cells::of(rect));
        let ui = &mut self.row_in(ui, at, rect);
        let is_heard = if self.setup.has_solo() { strip.is_solo } else { !strip.is_muted };
        self.name(ui, at, cells.name, is_heard);

        let is_paired = strip.partner.is_some();
        let switches = [
            ("M", "Mute", strip.is_muted, colours.bad, StripChange::Mute(!strip.is_muted)),
            ("S", "Solo", strip.is_solo, colours.doubt, StripChange::Solo(!strip.is_solo)),
            (
                "Ø",
                "Invert",
                strip.is_inverted,
                colours.accent,
                StripChange::Invert(!strip.is_inverted),
            ),
            ("P", "Pair", is_paired, colours.weak_text, StripChange::Pair(!is_paired)),
        ];
        let about = [
            "Mute  (M)",
            "Solo, for listening only: no render obeys it  (S)",
            "Invert the polarity  (I)",
            "A stereo pair with the next microphone, which shares gain, delay, mute and solo  (P)",
        ];
        for (((sign, word, is_on, colour, change), about), cell) in
            switches.into_iter().zip(about).zip(cells.switches)
        {
            let is_offered =
                change != StripChange::Pair(true) || self.setup.next_single(at).is_some();
            let button = match is_on {
                true => Button::new(RichText::new(sign).color(colours.canvas)).fill(colour),
                false => Button::new(RichText::new(sign).color(colours.weak_text)),
            };
            if is_offered {
                let response =
                    ui.place(cell, button).accessible_name(format!("{word} {}", strip.name));
                let command = MixerCommand::Set(self.index, MixerChange::Strip(at, change));
                self.scene.on_click(response.on_hover_text(about), command);
            }
        }

        let peak = self.meters.microphones.peaks.get(at).copied().unwrap_or(0.0);
        let gain = |db: f64| MixerChange::Strip(at, StripChange::GainDb(db as f32));
        let level_db = 20.0 * peak.log10() + strip.gain_db;
        self.gain(ui, &strip.name, &cells, (strip.gain_db, &[level_db], is_heard), gain);
        let pan =
            |percent: f64| MixerChange::Strip(at, StripChange::Pan(percent.round() as f32 / 100.0));
        let percent = (f64::from(strip.pan) * 100.0).round();
        self.number(ui, &format!("{} pan", strip.name), cells.numbers[1], percent, pan, |field| {
            field.range(-100..=100).custom_formatter(|it, _| pan_words(it)).custom_parser(typed_pan)
        });
        let delay = |ms: f64| MixerChange::Strip(at, StripChange::Delay(Seconds(ms / 1e3)));
        self.number(
            ui,
            &format!("{} delay", strip.name),
            cells.numbers[2],
            strip.delay.0 * 1e3,
            delay,
            |field| {
                field
                    .range(0.0..=Strip::LONGEST_DELAY.0 * 1e3)
                    .speed(0.1)
                    .fixed_decimals(1)
                    .suffix(" ms")
            },
        );
    }

    pub fn mix(&self, ui: &mut Ui, rect: Rect) {
        let (cells, colours) = (Cells::of(rect), self.scene.colours);
        let ui = &mut self.row_in(ui, usize::MAX, rect);
        let from = cells.name.left_center() + vec2(8.0, 0.0);
        widgets::line(
            ui.painter(),
            from,
            NAME_WIDTH,
            "Stereo mix",
            theme::strong(13.0),
            colours.text,
        );
        let levels_db = self.meters.mix.map(|peak| 20.0 * peak.log10());
        let gain = |db: f64| MixerChange::GainDb(db as f32);
        self.gain(ui, "Stereo mix", &cells, (self.setup.gain_db, &levels_db, true), gain);
        if levels_db.iter().any(|level| *level > 0.0) {
            let from = cells.numbers[1].left_center() + vec2(4.0, 0.0);
            widgets::line(
                ui.painter(),
                from,
                2.0 * NUMBER_WIDTH,
                "Too loud",
                theme::strong(13.0),
                colours.bad,
            );
        }
    }

    fn row_in(&self, ui: &mut Ui, at: usize, rect: Rect) -> Ui {
        let mut ui = ui.new_child(UiBuilder::new().id_salt(("strip", at)).max_rect(rect));
        ui.spacing_mut().button_padding = vec2(2.0, 0.0);
        ui.spacing_mut().interact_size = vec2(SWITCH_WIDTH, rect.height() - 2.0 * GAP);
        ui
    }

    fn name(&self, ui: &Ui, at: usize, rect: Rect, is_heard: bool) {
        let (strip, colours) = (&self.setup.strips[at], self.scene.colours);
        if let Some(partner) = strip.partner {
            // Half of the bracket that joins a pair.
            let end = if partner > at { rect.bottom() + GAP } else { rect.top() - GAP };
            let (x, y) = (rect.left() + 1.5, rect.center().y);
            let corner = vec![pos2(x + 4.0, y), pos2(x, y), pos2(x, end)];
            ui.painter().line(corner, (1.0, colours.weak_text));
        }
        let (font, from) =
            (TextStyle::Body.resolve(ui.style()), rect.left_center() + vec2(8.0, 0.0));
        let colour = if is_heard { colours.text } else { colours.weak_text };
        widgets::line(ui.painter(), from, rect.width() - 10.0, &strip.name, font, colour);
        let response = widgets::hotspot(ui, rect, Id::unique(("strip", at)), &strip.name, false);
        if response.double_clicked() {
            self.scene.send(rename(self.index, at, strip));
        }
        let own = &strip.microphone.description;
        response.on_hover_text(format!(
            "{}, recorded as {own}.\nClick to work it by keyboard, or twice to rename it.",
            strip.name
        ));
    }

    /// Shows a gain as a fader over its meters, and as a number.
    fn gain(
        &self,
        ui: &mut Ui,
        name: &str,
        cells: &Cells,
        (gain_db, levels_db, is_heard): (f32, &[f32], bool),
        change: impl Fn(f64) -> MixerChange,
    ) {
        let (rect, colours) = (cells.fader.shrink2(vec2(6.0, 0.0)), self.scene.colours);
        let gains = f64::from(*Strip::GAINS_DB.start())..f64::from(*Strip::GAINS_DB.end());
        let axis = Axis::new(gains.clone(), rect.left(), rect.right());
        let x = |db: f32| axis.point(f64::from(db).clamp(gains.start, gains.end));
        let track = rect.shrink2(vec2(0.0, 5.0));
        ui.painter().rect_filled(track, 2, colours.canvas);
        let height = track.height() / levels_db.len() as f32;
        for (nth, &level) in levels_db.iter().enumerate() {
            let top = track.top() + height * nth as f32;
            let y = Rangef::new(top + 0.5, top + height - 0.5);
            let zones: [(RangeInclusive<f32>, Color32); 3] = [
                (f32::MIN..=HOT_DB, colours.good),
                (HOT_DB..=0.0, colours.doubt),
                (0.0..=f32::MAX, colours.bad),
            ];
            for (zone, colour) in zones.into_iter().filter(|zone| level > *zone.0.start()) {
                let lit = Rect::from_x_y_ranges(x(*zone.start())..=x(level.min(*zone.end())), y);
                ui.painter().rect_filled(lit, 0, if is_heard { colour } else { colours.bar_line });
            }
        }
        ui.painter().vline(x(0.0), rect.y_range(), (1.0, colours.bar_line));
        let knob = Rect::from_center_size(
            pos2(x(gain_db), rect.center().y),
            vec2(5.0, rect.height() - 2.0),
        );
        ui.painter().rect_filled(knob, 2, if is_heard { colours.text } else { colours.weak_text });

        let label = format!("{name} fader");
        let response =
            ui.interact(cells.fader, ui.scope_id().with("fader"), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::slider(true, gain_db.into(), &label));
        // It moves by the drag, and not to the pointer, so that a stray click is no roar.
        if let Some((from, to)) = widgets::drag(&response) {
            let begun = ui.data_mut(|data| {
                if response.drag_started() {
                    data.insert_temp(response.id.with("from"), gain_db);
                }
                data.get_temp(response.id.with("from")).unwrap_or(gain_db)
            });
            let db =
                ((f64::from(begun) + axis.value(to.x) - axis.value(from.x)) * 10.0).round() / 10.0;
            self.send(change(db), response.drag_stopped());
        } else if response.double_clicked() {
            self.send(change(0.0), true);
        }
        let about =
            "Drag to set the gain, or click twice for 0 dB. The line is 0 dB, and full scale.";
        response.on_hover_cursor(CursorIcon::ResizeHorizontal).on_hover_text(about);
        self.number(
            ui,
            &format!("{name} gain"),
            cells.numbers[0],
            gain_db.into(),
            change,
            |field| field.range(Strip::GAINS_DB).speed(0.1).fixed_decimals(1).suffix(" dB"),
        );
    }

    /// Shows a number that is heard while it is dragged, and is one step of undo.
    fn number(
        &self,
        ui: &mut Ui,
        name: &str,
        rect: Rect,
        value: f64,
        change: impl Fn(f64) -> MixerChange,
        style: fn(DragValue) -> DragValue,
    ) {
        let mut shown = value;
        let response =
            ui.place(rect, style(DragValue::new(&mut shown).update_while_editing(false)));
        // Leaving the field reads its rounded text back, which is no change.
        let is_new = response.changed() && format!("{shown:.1}") != format!("{value:.1}");
        if is_new || response.drag_stopped() {
            self.send(change(shown), !response.dragged());
        }
        response.accessible_name(name).on_hover_text(format!("{name}: drag, or click and type"));
    }

    fn send(&self, change: MixerChange, is_final: bool) {
        let command = if is_final { MixerCommand::Set } else { MixerCommand::Try };
        self.scene.send(command(self.index, change));
    }
}

impl Cells {
    fn of(row: Rect) -> Self {
        let row = row.shrink2(vec2(0.0, GAP));
        let cell =
            |left: f32, width: f32| Rect::from_x_y_ranges(left..=left + width, row.y_range());
        let name = cell(row.left(), NAME_WIDTH);
        let switches = std::array::from_fn(|nth| {
            cell(name.right() + nth as f32 * (SWITCH_WIDTH + GAP), SWITCH_WIDTH)
        });
        let numbers = std::array::from_fn(|nth| {
            cell(row.right() - (3 - nth) as f32 * (NUMBER_WIDTH + GAP), NUMBER_WIDTH)
        });
        let fader = row.with_min_x(switches[3].right()).with_max_x(numbers[0].left());
        Self { name, switches, fader, numbers }
    }
}
