//! The overview, the ruler, the piano roll and the rows beneath it, all on one axis.

pub(super) mod header;
mod lane;
mod overview;
mod roll;
pub(super) mod ruler;
mod slips;
mod timeline;

use std::ops::Range;

use eframe::egui::{
    CursorIcon, Id, PointerButton, Rangef, Rect, ScrollArea, Sense, Ui, UiBuilder, vec2,
};

pub use ruler::dragged_bars;

use super::chrome::toolbar;
use super::draw::{Axis, Grid, Viewport, paint, widgets};
use super::{Scene, comp};
use crate::editor::{Editor, TrackRow};
use crate::project::ScoreId;
use crate::time::Quarters;

/// The width of the rows' headers. Lengths here are in points.
pub const HEADER_WIDTH: f32 = 188.0;
const OVERVIEW_HEIGHT: f32 = 32.0;
const RULER_HEIGHT: f32 = 22.0;
const LEAST_ROLL_HEIGHT: f32 = 48.0;
const BAR_NUMBER_WIDTH: f32 = 34.0;
/// The height that a panel below must leave: the rulers, a low piano roll, the comp and two lanes.
pub const LEAST_HEIGHT: f32 = 264.0;
/// The number of bars that a long score opens on, so that single notes can be made out.
const BARS_AT_FIRST: usize = 40;
/// The seconds by which the view of a take that is being recorded widens at a time.
const ROOM_TO_GROW: f64 = 60.0;

/// The centre of the window, and the part of the score or the takes that it shows.
pub struct Tracks {
    /// The view in quarters, with the score and the length that it was made for.
    bars: (Viewport, Option<(ScoreId, Quarters)>),
    /// The view in seconds, with the length of the longest take.
    seconds: (Viewport, f64),
    /// The playhead or cursor as of the last frame.
    here: f64,
    /// The last frame's active row, with the rows' height: a panel that opens must not hide it.
    active_row: Option<(usize, f32)>,
    active_row_rect: Option<Rect>,
}

impl Default for Tracks {
    fn default() -> Self {
        let (bars, seconds) = ((Viewport::of(1.0), None), (Viewport::of(1.0), 0.0));
        Self { bars, seconds, here: 0.0, active_row: None, active_row_rect: None }
    }
}

impl Tracks {
    pub fn visible_bars(&self) -> Range<Quarters> {
        let Range { start, end } = self.bars.0.range();
        Quarters(start)..Quarters(end)
    }

    pub fn active_row_rect(&self) -> Option<Rect> {
        self.active_row_rect
    }

    pub fn zoom(&mut self, editor: &Editor, factor: f64) {
        let (here, viewport) = (self.here, self.viewport(editor));
        let range = viewport.range();
        let fixed = if range.contains(&here) { here } else { range.start.midpoint(range.end) };
        viewport.zoom(factor, fixed);
    }

    pub fn zoom_to_selection(&mut self, editor: &Editor) {
        let pass = editor.active_lane().map(|lane| match editor.is_in_own_time() {
            true => lane.times().start.0..lane.times().end.0,
            false => lane.positions().start.0..lane.positions().end.0,
        });
        if let Some(range) = selected(editor).or(pass) {
            self.viewport(editor).show(range);
        }
    }

    pub fn show(&mut self, ui: &mut Ui, scene: Scene, roll_height: &mut f32) {
        let (editor, colours, all) = (scene.editor, scene.colours, ui.max_rect());
        let (headers, canvas) = all.split_left_right_at_x(all.left() + HEADER_WIDTH);
        let score = editor.score().filter(|_| !editor.is_in_own_time());
        let strip = |top: f32, height: f32| Rangef::new(top, top + height);
        let overview = strip(all.top(), if score.is_some() { OVERVIEW_HEIGHT } else { 0.0 });
        let ruler = strip(overview.max, RULER_HEIGHT);
        let tallest_roll = ((all.bottom() - ruler.max) * 0.42).max(LEAST_ROLL_HEIGHT);
        let roll = strip(ruler.max, score.map_or(0.0, |_| roll_height.min(tallest_roll)));
        let across = |rect: Rect, y: Rangef| Rect::from_x_y_ranges(rect.x_range(), y);
        let edit = strip(roll.max, score.map_or(0.0, |_| comp::lane_height(editor)));
        let rows = across(all, Rangef::new(edit.max + 1.0, all.bottom()));
        let timed = canvas.with_min_y(ruler.min);

        self.fit(editor);
        self.follow(scene);
        self.scroll_and_zoom(ui, editor, canvas, rows.top());
        let axis = self.viewport(editor).along(canvas.x_range());

        ui.painter().rect_filled(canvas.with_min_y(ruler.max), 0, colours.canvas);
        let grid = if let Some(score) = score {
            let name = across(headers, overview).shrink2(vec2(10.0, 5.0));
            ui.scope_builder(UiBuilder::new().max_rect(name), |ui| {
                ui.horizontal_centered(|ui| toolbar::score_choice(ui, scene));
            });
            overview::summary(ui, scene, across(headers, ruler));
            overview::show(ui, scene, score, across(canvas, overview), &mut self.bars.0);
            let grid = Grid::of_bars(score, axis, BAR_NUMBER_WIDTH);
            roll::parts(ui, scene, score, across(headers, roll));
            roll::show(ui, scene, score, across(canvas, roll), &grid);
            let halves = [across(headers, edit), across(canvas, edit)];
            comp::show_lane(ui, scene, halves, &grid);
            grid
        } else {
            Grid::of_seconds(axis)
        };
        ruler::show(ui, scene, across(canvas, ruler), &grid);
        self.show_rows(ui, scene, rows, &grid);
        paint_cursors(ui, scene, timed, axis);

        for y in [ruler.max, roll.max, edit.max] {
            ui.painter().hline(all.x_range(), y, (1.0, colours.line));
        }
        ui.painter().vline(canvas.left(), all.y_range(), (1.0, colours.line));
        if score.is_some() {
            let edge = across(all, Rangef::point(roll.max).expand(2.0));
            let edge = ui.interact(edge, Id::unique("roll edge"), Sense::DRAG);
            if let Some((_, to)) = widgets::drag(&edge.on_hover_cursor(CursorIcon::ResizeVertical))
            {
                *roll_height = (to.y - roll.min).clamp(LEAST_ROLL_HEIGHT, tallest_roll);
            }
        }
    }

    fn viewport(&mut self, editor: &Editor) -> &mut Viewport {
        if editor.is_in_own_time() { &mut self.seconds.0 } else { &mut self.bars.0 }
    }

    /// Starts afresh when what is shown has changed its length.
    fn fit(&mut self, editor: &Editor) {
        let shown = editor.score().map(|score| (editor.selection().score, score.end()));
        if let Some(score) = editor.score().filter(|_| shown != self.bars.1) {
            let end = score.bars.get(BARS_AT_FIRST).map_or(score.end(), |bar| bar.start);
            self.bars.0 = Viewport::of(score.end().0);
            self.bars.0.show(0.0..end.0);
            self.here = f64::NAN;
        }
        self.bars.1 = shown;
        if editor.is_in_own_time() {
            let lengths = editor.rows().iter().map(|row| editor.duration(row.take()).0);
            let mut longest = lengths.fold(1.0, f64::max);
            if editor.is_recording() {
                longest = (longest / ROOM_TO_GROW).ceil() * ROOM_TO_GROW;
            }
            if longest != self.seconds.1 {
                self.seconds = (Viewport::of(longest), longest);
            }
        }
    }

    /// Keeps the cursor or playhead in sight, unless the user has scrolled away while listening.
    fn follow(&mut self, scene: Scene) {
        /// The least jump, in quarters or seconds: more than playing covers in a frame.
        const JUMP: f64 = 2.0;
        let editor = scene.editor;
        let live = editor.hearing().filter(|_| editor.is_recording());
        let here = match (editor.is_in_own_time(), live) {
            (true, _) => editor.time_here().0,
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

    /// Shows the rows. Only those in sight are laid out.
    fn show_rows(&mut self, ui: &mut Ui, scene: Scene, area: Rect, grid: &Grid) {
        let (rows, height) = (scene.editor.rows(), scene.layout.lane_height.max(1.0));
        let active = scene.editor.active_row();
        let place = active.map(|index| (index, area.height()));
        let has_moved = std::mem::replace(&mut self.active_row, place) != place;
        self.active_row_rect = None;
        let canvas = area.with_min_x(area.left() + HEADER_WIDTH);
        if rows.is_empty() {
            return header::explain_emptiness(ui, scene, canvas);
        }
        let mut ui = ui.new_child(UiBuilder::new().id_salt("rows").max_rect(area));
        ui.set_clip_rect(area);
        let list = ScrollArea::vertical().auto_shrink(false).animated(false);
        list.show_viewport(&mut ui, |ui, seen| {
            ui.set_height(rows.len() as f32 * height);
            let top = ui.max_rect().top();
            let row = Rect::from_x_y_ranges(area.x_range(), top..=top + height);
            let rect_of = |index: usize| row.translate(vec2(0.0, index as f32 * height));
            if let Some(rect) = active.map(rect_of) {
                if has_moved {
                    ui.scroll_to_rect(rect, None);
                }
                self.active_row_rect = area.intersects(rect).then_some(rect);
                ui.painter().rect_filled(rect.with_min_x(canvas.left()), 0, scene.colours.band);
            }
            grid.paint(&ui.painter_at(canvas), scene, canvas.y_range());
            let first = (seen.top() / height) as usize;
            let shown =
                rows.iter().enumerate().skip(first).take((seen.height() / height) as usize + 2);
            for (index, row) in shown {
                let (head, body) = rect_of(index).split_left_right_at_x(canvas.left());
                let is_active = active == Some(index);
                header::show(ui, scene, row, head, is_active);
                match row {
                    TrackRow::Pass(lane) => lane::show(ui, scene, lane, body, grid.axis, is_active),
                    TrackRow::Take(take) => timeline::show(ui, scene, take, body, grid.axis),
                }
                ui.painter().hline(area.x_range(), body.bottom(), (1.0, scene.colours.line));
            }
            comp::show_over_rows(ui, scene, canvas, grid.axis, rect_of);
        });
    }
}

/// The selection, in the unit of the axis.
fn selected(editor: &Editor) -> Option<Range<f64>> {
    let selection = editor.selection();
    match editor.is_in_own_time() {
        true => selection.times.as_ref().map(|times| times.start.0..times.end.0),
        false => selection.span.as_ref().map(|span| span.start.0..span.end.0),
    }
}

/// Paints the cursor and playhead across the tracks. In their own time, each take paints its own.
fn paint_cursors(ui: &Ui, scene: Scene, rect: Rect, axis: Axis) {
    let editor = scene.editor;
    if !editor.is_in_own_time() {
        let playhead = editor.hearing().and_then(|heard| heard.position).map(|position| position.0);
        let (painter, cursor) = (ui.painter_at(rect), editor.selection().cursor.0);
        paint::cursors(&painter, scene, rect, axis, selected(editor), cursor, playhead);
    }
}
