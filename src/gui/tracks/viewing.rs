//! Which stretch of the score or the takes is in sight: fitting, following, scrolling and zooming.

use eframe::egui::{PointerButton, Rect, Ui};

use super::{Tracks, notation, selected};
use crate::editor::Editor;
use crate::gui::Scene;
use crate::gui::draw::Viewport;
use crate::time::Quarters;

/// The number of bars that a long score opens on, so that single notes can be made out.
const BARS_AT_FIRST: usize = 40;
/// The seconds by which the view of a take that is being recorded widens at a time.
const ROOM_TO_GROW: f64 = 60.0;

impl Tracks {
    /// Zooms so that notation of this size can be read, if that is due and it has been engraved.
    pub(super) fn fit_notation(&mut self, editor: &Editor, size: [f32; 2]) {
        let Some((score, (system, _))) = editor.score().zip(editor.notation()) else { return };
        let viewport = &mut self.bars.0;
        if self.unread.take() == Some(viewport.length()) && size[1] > 0.0 {
            let (range, here) = (viewport.range(), editor.position_here());
            let place = if range.contains(&here.0) { here } else { Quarters(range.start) };
            let bar = score.bar_at(place).metre.length();
            viewport.resize(notation::reading_length(system, size, place, bar));
            viewport.reveal(place.0);
        }
    }

    pub(super) fn viewport(&mut self, editor: &Editor) -> &mut Viewport {
        if editor.is_in_own_time() { &mut self.seconds.0 } else { &mut self.bars.0 }
    }

    /// Starts afresh when what is shown has changed its length.
    pub(super) fn fit(&mut self, editor: &Editor) {
        let shown = editor.score().map(|score| (editor.selection().score, score.end()));
        if let Some(score) = editor.score().filter(|_| shown != self.bars.1) {
            let end = score.bars.get(BARS_AT_FIRST).map_or(score.end(), |bar| bar.start);
            self.bars.0 = Viewport::of(score.end().0);
            self.bars.0.show(0.0..end.0);
            self.here = f64::NAN;
            self.zoom_to_read();
        }
        self.bars.1 = shown;
        if editor.is_in_own_time() {
            let lengths = editor.rows().iter().map(|row| editor.duration(row.take()).0);
            let mut longest =
                lengths.chain(editor.comp().map(|view| view.comp.duration().0)).fold(1.0, f64::max);
            if editor.is_recording() {
                longest = (longest / ROOM_TO_GROW).ceil() * ROOM_TO_GROW;
            }
            if longest != self.seconds.1 {
                // An edit changes the comp's length, and must not lose the place that was zoomed to.
                let (seen, before) = (self.seconds.0.range(), self.seconds.1);
                self.seconds = (Viewport::of(longest), longest);
                if seen.end - seen.start < before {
                    self.seconds.0.keep(seen);
                }
            }
        }
    }

    /// Keeps the cursor or playhead in sight, unless the user has scrolled away while listening.
    pub(super) fn follow(&mut self, scene: Scene) {
        /// The least jump, in quarters or seconds: more than playing covers in a frame.
        const JUMP: f64 = 2.0;
        let editor = scene.editor;
        let live = editor.hearing().filter(|_| editor.is_recording());
        let here = match (editor.is_in_own_time(), live) {
            (true, _) => editor.edit_clock().map_or(editor.time_here(), |(_, time)| time).0,
            // While the musicians pause, the view stays where they stopped.
            (false, Some(live)) if live.position.is_none() => return,
            (false, _) => editor.position_here().0,
        };
        // A pre-roll does not turn the page back.
        let selected = selected(editor).filter(|_| live.is_none());
        let here = selected.map_or(here, |range| here.max(range.start));
        let before = std::mem::replace(&mut self.here, here);
        let viewport = self.viewport(editor);
        let is_watched =
            viewport.range().contains(&before) || !(0.0..JUMP).contains(&(here - before));
        let is_moving = editor.is_playing() || live.is_some();
        if here != before && (!is_moving || (scene.layout.follow_playhead && is_watched)) {
            if live.is_some() { viewport.lead(here) } else { viewport.reveal(here) }
        }
    }

    /// Lets the mouse scroll and zoom. Above the rows, even the plain wheel scrolls sideways.
    pub fn scroll_and_zoom(&mut self, ui: &Ui, editor: &Editor, canvas: Rect, rows_top: f32) {
        let Some(pointer) = ui.pointer_hover_pos().filter(|_| ui.rect_contains_pointer(canvas))
        else {
            return;
        };
        let (zoom, points) = ui.input(|input| {
            let wheel = input.smooth_scroll_delta();
            let is_panning = input.pointer.button_down(PointerButton::Middle);
            let panned = if is_panning { input.pointer.delta().x } else { 0.0 };
            let turned = if pointer.y < rows_top { wheel.y } else { 0.0 };
            (input.zoom_delta(), wheel.x + panned + turned)
        });
        let viewport = self.viewport(editor);
        if zoom != 1.0 {
            viewport.zoom(zoom.into(), viewport.along(canvas.x_range()).value(pointer.x));
        }
        if points != 0.0 {
            viewport.scroll(-f64::from(points / canvas.width()) * viewport.length());
        }
    }
}
