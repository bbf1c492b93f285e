//! The overview, the ruler, the notation, the piano roll and the rows beneath them, all on one axis.

pub(super) mod header;
mod lane;
mod notation;
mod overview;
mod roll;
pub(super) mod ruler;
mod slips;
mod timeline;
mod viewing;

use std::ops::Range;

use eframe::egui::{CursorIcon, Id, Rangef, Rect, ScrollArea, Sense, Ui, UiBuilder, vec2};

pub use ruler::dragged_bars;

use super::chrome::toolbar;
use super::draw::{Axis, Grid, Viewport, paint, widgets};
use super::{Scene, WindowLayout, comp};
use crate::editor::{Editor, TrackRow};
use crate::project::ScoreId;
use crate::time::Quarters;
use notation::{Heights, NotationStrip};

/// The width of the rows' headers. Lengths here are in points.
pub const HEADER_WIDTH: f32 = 188.0;
const OVERVIEW_HEIGHT: f32 = 32.0;
const RULER_HEIGHT: f32 = 22.0;
const BAR_NUMBER_WIDTH: f32 = 34.0;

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
    pub notation: NotationStrip,
    /// The length of a view that is to give way to one in which notation can be read, unless the
    /// user zooms before that has been engraved.
    unread: Option<f64>,
}

impl Default for Tracks {
    fn default() -> Self {
        let (bars, seconds) = ((Viewport::of(1.0), None), (Viewport::of(1.0), 0.0));
        Self {
            bars,
            seconds,
            here: 0.0,
            active_row: None,
            active_row_rect: None,
            notation: Default::default(),
            unread: None,
        }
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

    pub fn zoom_to_read(&mut self) {
        self.unread = Some(self.bars.0.length());
    }

    pub fn show(&mut self, ui: &mut Ui, scene: Scene, layout: &mut WindowLayout) {
        let (editor, colours, all) = (scene.editor, scene.colours, ui.max_rect());
        let (headers, canvas) = all.split_left_right_at_x(all.left() + HEADER_WIDTH);
        let score = editor.score().filter(|_| !editor.is_in_own_time());
        let strip = |top: f32, height: f32| Rangef::new(top, top + height);
        let overview = strip(all.top(), if score.is_some() { OVERVIEW_HEIGHT } else { 0.0 });
        let ruler = strip(overview.max, RULER_HEIGHT);
        let across = |rect: Rect, y: Rangef| Rect::from_x_y_ranges(rect.x_range(), y);
        let timed = canvas.with_min_y(ruler.min);
        let edit_height = comp::lane_height(editor);
        let system = score.and(editor.notation()).map(|notation| notation.0);
        let share = |system| {
            let room = all.bottom() - ruler.max - edit_height;
            score.map_or_else(Heights::default, |_| Heights::share(room, scene.layout, system))
        };
        let readable = |axis| system.filter(|system| !notation::is_smear(system, axis));

        self.fit(editor);
        self.fit_notation(editor, [canvas.width(), share(system).notation]);
        self.follow(scene);
        let shown = readable(self.viewport(editor).along(canvas.x_range()));
        let heights = share(shown);
        let music = strip(ruler.max, heights.notation);
        // Over staves that scroll, the wheel is theirs.
        let scrolls = shown.is_some_and(|system| notation::overflows(system, heights.notation))
            && ui.rect_contains_pointer(across(all, music));
        let rows_top = if scrolls { music.min } else { music.max + heights.roll + edit_height };
        self.scroll_and_zoom(ui, editor, canvas, rows_top);
        let axis = self.viewport(editor).along(canvas.x_range());
        let heights = share(readable(axis));
        let music = strip(ruler.max, heights.notation);
        let roll = strip(music.max, heights.roll);
        let edit = strip(roll.max, edit_height);
        let rows = across(all, Rangef::new(edit.max + 1.0, all.bottom()));

        ui.painter().rect_filled(canvas.with_min_y(ruler.max), 0, colours.canvas);
        let grid = if let Some(score) = score {
            let name = across(headers, overview).shrink2(vec2(10.0, 5.0));
            ui.scope_builder(UiBuilder::new().max_rect(name), |ui| {
                ui.horizontal_centered(|ui| toolbar::score_choice(ui, scene));
            });
            overview::summary(ui, scene, across(headers, ruler));
            overview::show(ui, scene, score, across(canvas, overview), &mut self.bars.0);
            let grid = Grid::of_bars(score, axis, BAR_NUMBER_WIDTH);
            if music.span() > 0.0 {
                self.notation.show(ui, scene, score, across(all, music), axis);
            }
            self.notation.ask(scene);
            if roll.span() > 0.0 {
                let hidden = self.notation.hidden_parts(editor);
                roll::parts(ui, scene, score, across(headers, roll));
                roll::show(ui, scene, score, across(canvas, roll), &grid, &hidden);
                if music.span() == 0.0 && share(system).notation > 0.0 {
                    roll::offer_notation(ui, scene, across(canvas, roll));
                }
            }
            grid
        } else {
            Grid::of_seconds(axis)
        };
        comp::show_lane(ui, scene, [across(headers, edit), across(canvas, edit)], &grid);
        ruler::show(ui, scene, across(canvas, ruler), &grid);
        self.show_rows(ui, scene, rows, &grid);
        paint_cursors(ui, scene, timed, axis);

        for y in [ruler.max, music.max, roll.max, edit.max] {
            ui.painter().hline(all.x_range(), y, (1.0, colours.line));
        }
        // The staves run on from the headers into the music.
        for y in [all.top()..=music.min, music.max..=all.bottom()] {
            ui.painter().vline(canvas.left(), y, (1.0, colours.line));
        }
        if let Some((system, height)) =
            system.zip(dragged_height(ui, "notation edge", across(all, music)))
        {
            layout.notation_height =
                Some(height.min(heights.most).max(notation::least_height(system)));
        }
        if let Some(height) = dragged_height(ui, "roll edge", across(all, roll)) {
            layout.roll_height =
                height.min(heights.most - heights.notation).max(notation::LEAST_ROLL);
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

/// The height that a panel below must leave: the rulers, the comp, two lanes and a low piano roll.
pub fn least_height(editor: &Editor) -> f32 {
    OVERVIEW_HEIGHT + RULER_HEIGHT + comp::lane_height(editor) + notation::LEAST_BENEATH_RULER
}

/// The height to which the lower edge of `strip` is being dragged.
fn dragged_height(ui: &Ui, name: &str, strip: Rect) -> Option<f32> {
    let edge = Rect::from_x_y_ranges(strip.x_range(), Rangef::point(strip.bottom()).expand(2.0));
    let edge = (strip.height() > 0.0).then(|| ui.interact(edge, Id::unique(name), Sense::DRAG))?;
    let (_, to) = widgets::drag(&edge.on_hover_cursor(CursorIcon::ResizeVertical))?;
    Some(to.y - strip.top())
}

/// The selection, in the unit of the axis.
fn selected(editor: &Editor) -> Option<Range<f64>> {
    let selection = editor.selection();
    match editor.is_in_own_time() {
        true => (selection.times.clone().or(editor.comp_times()))
            .filter(|times| !times.is_empty())
            .map(|times| times.start.0..times.end.0),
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
