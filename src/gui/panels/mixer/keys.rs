//! Working the mixer by keyboard. Keys that it has no use for do what they always do.

use eframe::egui::{Context, Event, Key, Modifiers};

use super::MixerTab;
use super::row::rename;
use crate::audio::{Setup, StripChange};
use crate::editor::{MixerChange, MixerCommand, Tab};
use crate::gui::Scene;
use crate::time::Seconds;

pub const HINT: &str =
    "↑↓ row · ←→ gain, Shift pan, Alt delay · M mute · S solo · I invert · P pair · F2 name · Esc";

/// The steps of the arrow keys. A delay's is the time in which sound travels about 17 cm.
const GAIN_STEP_DB: f32 = 0.5;
const PAN_STEP: f32 = 0.1;
const DELAY_STEP: Seconds = Seconds(0.0005);

impl MixerTab {
    /// Carries out the keys that work the chosen row, and hides them from the rest of the window.
    pub fn read_keys(&self, context: &Context, scene: Scene) {
        let is_open = scene.editor.tab() == Some(Tab::Mixer);
        let Some((index, setup)) = scene.editor.need_setup().ok().filter(|_| is_open) else {
            return;
        };
        context.input_mut(|input| {
            input.events.retain(|event| match *event {
                Event::Key { key, pressed: true, modifiers, .. } => {
                    !self.obey(scene, (index, setup), key, modifiers)
                }
                _ => true,
            });
        });
    }

    /// Carries out one key, and returns whether it is one of the mixer's.
    fn obey(
        &self,
        scene: Scene,
        (index, setup): (usize, &Setup),
        key: Key,
        held: Modifiers,
    ) -> bool {
        let Some(row) = self.chosen.get().map(|row| row.min(setup.strips.len())) else {
            return false;
        };
        let sign = match key {
            Key::ArrowLeft => -1.0,
            Key::ArrowRight => 1.0,
            _ => 0.0,
        };
        let set = |change| scene.send(MixerCommand::Set(index, change));
        let strip = setup.order().get(row).map(|&at| (at, &setup.strips[at]));
        let change = |change| {
            if let Some((at, _)) = strip {
                set(MixerChange::Strip(at, change));
            }
        };
        match (key, strip) {
            _ if held.command => return false,
            (_, Some((_, strip))) if sign != 0.0 && held.shift => {
                change(StripChange::Pan((100.0 * (strip.pan + sign * PAN_STEP)).round() / 100.0));
            }
            (_, Some((_, strip))) if sign != 0.0 && held.alt => {
                change(StripChange::Delay(strip.delay + DELAY_STEP * sign.into()));
            }
            (_, None) if sign != 0.0 && held.any() => {}
            _ if held.any() => return false,
            (_, Some((_, strip))) if sign != 0.0 => {
                change(StripChange::GainDb(strip.gain_db + sign * GAIN_STEP_DB));
            }
            _ if sign != 0.0 => set(MixerChange::GainDb(setup.gain_db + sign * GAIN_STEP_DB)),
            (Key::ArrowUp, _) => self.move_to(row.checked_sub(1).unwrap_or(setup.strips.len())),
            (Key::ArrowDown, _) => self.move_to((row + 1) % (setup.strips.len() + 1)),
            (Key::Escape, _) => self.chosen.set(None),
            (Key::M, Some((_, strip))) => change(StripChange::Mute(!strip.is_muted)),
            (Key::S, Some((_, strip))) => change(StripChange::Solo(!strip.is_solo)),
            (Key::I, Some((_, strip))) => change(StripChange::Invert(!strip.is_inverted)),
            (Key::P, Some((_, strip))) => change(StripChange::Pair(strip.partner.is_none())),
            (Key::F2, Some((at, strip))) => scene.send(rename(index, at, strip)),
            (Key::M | Key::S | Key::I | Key::P | Key::F2, None) => {}
            _ => return false,
        }
        true
    }

    fn move_to(&self, row: usize) {
        self.chosen.set(Some(row));
        self.has_moved.set(true);
    }
}
