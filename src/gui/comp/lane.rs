//! The comp above the takes, with a row for each time through the repeats.

use std::ops::Range;

use eframe::egui::{
    Align, Color32, ComboBox, Id, Layout, Painter, Pos2, Rangef, Rect, Shape, Stroke, StrokeKind,
    Ui, UiBuilder, pos2, vec2,
};

use super::{overlay, own_time};
use crate::comp::{Clip, Edge, FaultKind};
use crate::editor::{
    CompCommand, CompView, Editor, GoCommand, Piece, PlayCommand, SpliceCommand, Spot, Tab,
    Workspace,
};
use crate::gui::draw::{Axis, Grid, paint, theme, widgets};
use crate::gui::tracks::{header, ruler};
use crate::gui::{Action, Scene, words};
use crate::score::Score;
use crate::take::nth_time;
use crate::text::clock;
use crate::time::{Quarters, Seconds};

/// The height of the lane while there is no comp. Lengths here are in points.
const EMPTY_HEIGHT: f32 = 32.0;
const ONE_ROW: f32 = 54.0;
const IN_OWN_TIME: f32 = 68.0;
const EACH_OF_SEVERAL: f32 = 38.0;
/// The greatest height: however many verses there are, the takes must stay in sight.
const TALLEST: f32 = 152.0;
pub(super) const LABEL_HEIGHT: f32 = 14.0;
const SPLICE_RADIUS: f32 = 6.0;
/// What a right click on a clip offers.
pub(super) const MENU: &[Action] = {
    use Action::*;
    &[
        Mend,
        PlaceRemark,
        MatchLevel,
        MatchTuning,
        LockClip,
        ReleaseClip,
        SplitClip,
        ChangePause,
        InPoint,
        OutPoint,
        CutIn,
        CutOut,
    ]
};

pub fn height(editor: &Editor) -> f32 {
    if editor.workspace() != Workspace::Editing || editor.score().is_none() {
        return 0.0;
    }
    if editor.is_in_own_time() {
        return editor.need_splice().map_or(0.0, |_| IN_OWN_TIME);
    }
    let rows =
        |view: &CompView| (view.times_through as f32 * EACH_OF_SEVERAL).clamp(ONE_ROW, TALLEST);
    editor.comp().map_or(EMPTY_HEIGHT, |view| rows(view))
}

pub fn show(ui: &mut Ui, scene: Scene, [head, body]: [Rect; 2], grid: &Grid) {
    let (editor, colours) = (scene.editor, scene.colours);
    if body.height() == 0.0 {
        return;
    }
    let Some((score, view)) = editor.score().zip(editor.comp()) else {
        let (at, width) = (head.left_center() + vec2(12.0, 0.0), head.width());
        widgets::line(ui.painter(), at, width, "No comp yet", theme::body(), colours.weak_text);
        return invite(ui, scene, body);
    };
    show_header(ui, scene, view, head);
    if view.comp.clips.is_empty() {
        return invite(ui, scene, body);
    }
    grid.paint(&ui.painter_at(body), scene, body.y_range());
    if editor.is_in_own_time() {
        return own_time::show(ui, scene, view, body, grid.axis);
    }
    let height = body.height() / view.times_through as f32;
    for time_through in 0..view.times_through {
        let top = body.top() + time_through as f32 * height;
        let rect = Rect::from_x_y_ranges(body.x_range(), top..=top + height);
        CompRow { scene, score, view, time_through, rect, axis: grid.axis }.show(ui);
    }
}

fn invite(ui: &mut Ui, scene: Scene, rect: Rect) {
    let ui = &mut widgets::row_in(ui, "no comp", rect.shrink2(vec2(8.0, 2.0)));
    ui.set_clip_rect(rect);
    widgets::button(ui, scene, Action::SuggestComp, Action::SuggestComp.name());
    ui.weak("or Shift+drag over bars of a pass to put them in");
}

fn show_header(ui: &mut Ui, scene: Scene, view: &CompView, rect: Rect) {
    let (editor, colours) = (scene.editor, scene.colours);
    if editor.is_in_comp() {
        ui.painter().rect_filled(rect, 0, colours.selection());
    }
    let stripe = rect.with_max_x(rect.left() + if editor.is_in_comp() { 5.0 } else { 3.0 });
    ui.painter().rect_filled(stripe.shrink2(vec2(0.0, 1.0)), 0, colours.text);
    let line = Rect::from_min_size(rect.min + vec2(11.0, 6.0), vec2(rect.width() - 19.0, 22.0));
    let builder = UiBuilder::new().id_salt("comp header").max_rect(line);
    let ui = &mut ui.new_child(builder.layout(Layout::right_to_left(Align::Center)));
    ui.spacing_mut().item_spacing.x = 4.0;
    widgets::button(ui, scene, Action::PlayComp, "▶");
    let choice = ComboBox::from_id_salt("comp").width(ui.available_width()).truncate();
    let choice = choice.selected_text(&view.comp.name).show_ui(ui, |ui| {
        for (index, comp) in editor.comps() {
            let item = ui.selectable_label(index == view.index, &comp.name);
            scene.on_click(item, CompCommand::Show(index));
        }
        ui.separator();
        for action in [Action::NewComp, Action::CopyComp, Action::RenameComp, Action::DeleteComp] {
            widgets::menu_item(ui, scene, action);
        }
    });
    choice.response.accessible_name("Shown comp").on_hover_text(Action::NextComp.tooltip(ui));

    let splices = words::count(view.comp.clips.len().saturating_sub(1), "splice", "splices");
    let facts = format!("{} · {splices} · ", clock(view.comp.duration(), 0));
    let (painter, at) = (ui.painter_at(rect), line.left_bottom() + vec2(1.0, 12.0));
    let facts = widgets::line(&painter, at, line.width(), facts, theme::small(), colours.weak_text);
    let (state, colour) = match view.faults.iter().filter(|fault| fault.kind.is_sure()).count() {
        0 if view.faults.is_empty() => ("no slip found".into(), colours.weak_text),
        0 => ("check by ear".into(), colours.doubt),
        sure => (words::count(sure, "fault", "faults"), colours.bad),
    };
    let room = rect.right() - facts.right();
    widgets::line(&painter, facts.right_center(), room, state, theme::small(), colour);
}

/// Paints the band along the top of a clip, with `name` and what is set for the clip.
pub(super) fn paint_label(painter: &Painter, scene: Scene, clip: &Clip, name: String, rect: Rect) {
    let (colours, label) = (scene.colours, rect.with_max_y(rect.top() + LABEL_HEIGHT));
    painter.rect_filled(label, 3, colours.canvas.lerp_to_gamma(scene.clip_colour(clip), 0.42));
    let text =
        if clip.is_adjusted() { format!("{name}  ·  {}", clip.adjustment_words()) } else { name };
    let mut at = label.left_center() + vec2(10.0, 0.0);
    if clip.locked {
        paint_padlock(&painter.with_clip_rect(label), at + vec2(4.0, 0.0), colours.text);
        at.x += 12.0;
    }
    let room = label.right() - 8.0 - at.x;
    if room > LABEL_HEIGHT {
        widgets::line(painter, at, room, text, theme::small(), colours.text);
    }
}

/// Paints the sign of an open remark, which stands on `foot`.
pub(super) fn paint_remark(painter: &Painter, scene: Scene, foot: Pos2) {
    let corners = vec![foot - vec2(0.0, 10.0), foot + vec2(6.0, 0.0), foot - vec2(6.0, 0.0)];
    painter.add(Shape::convex_polygon(corners, scene.colours.doubt, (1.0, scene.colours.canvas)));
}

fn is_chosen(scene: Scene, splice: usize) -> bool {
    let editor = scene.editor;
    (editor.is_in_comp() || editor.tab() == Some(Tab::Splice)) && editor.splice() == Some(splice)
}

/// Paints a splice, and gives the area that takes its clicks.
pub(super) fn paint_bow_tie(
    painter: &Painter,
    scene: Scene,
    splice: usize,
    x: f32,
    y: Rangef,
) -> Rect {
    let (width, ink) = if is_chosen(scene, splice) {
        (2.0, scene.colours.accent)
    } else {
        (1.0, scene.colours.text)
    };
    let centre = pos2(x, y.min + LABEL_HEIGHT / 2.0);
    painter.vline(x, y, (width, ink));
    for reach in [-SPLICE_RADIUS, SPLICE_RADIUS] {
        let wing = vec![centre, centre + vec2(reach, -reach), centre + vec2(reach, reach)];
        painter.add(Shape::convex_polygon(wing, ink, Stroke::NONE));
    }
    Rect::from_x_y_ranges(Rangef::point(x).expand(SPLICE_RADIUS), y)
}

/// Lets a click on `grip` open a splice in its editor, and a right click offer what can be done.
pub(super) fn splice_handle(ui: &Ui, scene: Scene, splice: usize, grip: Rect, name: &str) {
    let response =
        widgets::hotspot(ui, grip, Id::unique(("splice", splice)), name, is_chosen(scene, splice));
    if response.clicked() || response.secondary_clicked() {
        scene.send(SpliceCommand::Choose(splice));
    }
    if response.clicked() && scene.editor.tab() != Some(Tab::Splice) {
        scene.send(Tab::Splice);
    }
    use Action::*;
    let actions = [
        HearSplice,
        SpliceEditor,
        SuggestSplices,
        LongerFade,
        ShorterFade,
        FadeShape,
        MatchLevel,
        MatchTuning,
        ChangePause,
    ];
    header::menu(&response, scene, &actions);
    let key = HearSplice.shortcut_text(ui);
    response.on_hover_text(format!("{name}. Click to edit it; {key} then plays across it."));
}

fn paint_padlock(painter: &Painter, centre: Pos2, colour: Color32) {
    painter.circle_stroke(centre - vec2(0.0, 2.0), 2.2, (1.2, colour));
    painter.rect_filled(Rect::from_center_size(centre + vec2(0.0, 2.0), vec2(8.0, 6.0)), 1, colour);
}

/// The row of the comp for one time through.
#[derive(Clone, Copy)]
struct CompRow<'a> {
    scene: Scene<'a>,
    score: &'a Score,
    view: &'a CompView,
    time_through: usize,
    rect: Rect,
    axis: Axis,
}

impl CompRow<'_> {
    fn show(&self, ui: &Ui) {
        let (editor, view, painter) = (self.scene.editor, self.view, ui.painter_at(self.rect));
        let pieces = || view.pieces.iter().filter(|piece| piece.time_through == self.time_through);
        pieces().for_each(|piece| self.paint_piece(&painter, piece));
        self.paint_faults(&painter);
        for (_, music) in view.unwritten.iter().filter(|it| it.0 == self.time_through) {
            let row = self.rect.shrink2(vec2(0.0, 3.0));
            paint::unwritten(&painter, self.scene, row, self.axis, music);
        }
        let remarked = editor.open_passages().into_iter();
        for passage in
            remarked.filter(|it| it.time_through.is_none_or(|time| time == self.time_through))
        {
            if view.comp.route.legs_through(passage.position).count() > self.time_through {
                paint_remark(
                    &painter,
                    self.scene,
                    pos2(self.x(passage.spot()), self.rect.bottom() - 3.0),
                );
            }
        }
        let changes =
            editor.compared_revisions().into_iter().flat_map(|compared| &compared.changes);
        for change in changes.filter(|change| change.time_through == self.time_through) {
            let x = Rangef::new(
                self.axis.point(change.span.start.0),
                self.axis.point(change.span.end.0),
            );
            painter.hline(
                x.expand(1.5),
                self.rect.bottom() - 3.0,
                (4.0, self.scene.colours.accent),
            );
        }
        let destination = editor.points().destination;
        for (edge, time) in [(Edge::In, destination.start), (Edge::Out, destination.end)] {
            if let Some(spot) =
                time.map(|time| view.spot_at(time)).filter(|s| s.time_through == self.time_through)
            {
                overlay::point(&painter, self.scene, self.x(spot), self.rect.y_range(), edge);
            }
        }
        if view.times_through > 1 {
            let is_chosen = editor.chosen_time_through() == Some(self.time_through);
            let text =
                format!("{}{}", if is_chosen { "▶ " } else { "" }, nth_time(self.time_through + 1));
            widgets::tag(&painter, self.scene, self.rect.left_bottom() - vec2(0.0, 10.0), text);
        }
        self.take_pointer(ui);
        for splice in
            (0..view.splices.len()).filter(|at| view.splices[*at].time_through == self.time_through)
        {
            self.show_splice(ui, splice);
        }
    }

    fn x(&self, spot: Spot) -> f32 {
        self.axis.point(spot.position.0)
    }

    fn part(&self, span: &Range<Quarters>) -> Option<Rect> {
        self.axis.cut(self.rect.shrink2(vec2(0.0, 3.0)), span.start.0, span.end.0)
    }

    fn paint_piece(&self, painter: &Painter, piece: &Piece) {
        let (Some(rect), editor) = (self.part(&piece.positions), self.scene.editor) else { return };
        let (clip, colours) = (&self.view.comp.clips[piece.clip()], self.scene.colours);
        let colour = self.scene.clip_colour(clip);
        painter.rect_filled(rect, 3, colours.canvas.lerp_to_gamma(colour, 0.2));
        let lane = editor.lane_of(piece.pass());
        if let Some((lane, peaks)) = lane.and_then(|lane| Some((lane, editor.peaks(&lane.take)?))) {
            let mut walker = lane.walker();
            let time_at = |x| walker(Quarters(self.axis.value(x)));
            let below = rect.with_min_y(rect.top() + LABEL_HEIGHT).shrink2(vec2(0.0, 1.0));
            paint::waveform(painter, below, peaks, colour, time_at);
        }
        let name = lane.map_or_else(|| self.scene.clip_name(clip), |lane| lane.name());
        paint_label(painter, self.scene, clip, name, rect);
        if editor.is_in_comp() && editor.clip_here() == Some(piece.clip()) {
            painter.rect_stroke(rect, 3, (1.0, colour), StrokeKind::Inside);
        }
    }

    fn paint_faults(&self, painter: &Painter) {
        let route = &self.view.comp.route;
        for fault in &self.view.faults {
            let (leg, bars) = (&route.legs[fault.leg], &self.score.bars[fault.bars.clone()]);
            let spans = bars.iter().map(|bar| match fault.kind {
                FaultKind::Skipped => bar.start.max(leg.end)..bar.end(),
                _ => bar.start.max(leg.start)..bar.end().min(leg.end),
            });
            let own =
                spans.filter(|span| route.times_before(fault.leg, span.start) == self.time_through);
            if let Some(rect) = own.filter_map(|span| self.part(&span)).reduce(Rect::union) {
                let colours = self.scene.colours;
                let (x, foot) = (rect.x_range(), rect.bottom());
                match fault.kind {
                    FaultKind::NotChecked => paint::unchecked(painter, self.scene, x, foot),
                    FaultKind::PossibleSlip => _ = painter.hline(x, foot, (2.0, colours.doubt)),
                    kind => {
                        let is_hole = matches!(kind, FaultKind::Missing | FaultKind::Skipped);
                        let colour = if is_hole { colours.weak_text } else { colours.bad };
                        paint::hatch(painter, rect, colour);
                        painter.hline(x, foot, (3.0, colours.bad));
                    }
                }
            }
        }
    }

    /// Shows a splice as a bow tie, or as a plate for a clip that has no place in the score.
    fn show_splice(&self, ui: &Ui, splice: usize) {
        let (view, colours) = (self.view, self.scene.colours);
        let is_unscored = |clip: &usize| *clip < view.comp.clips.len() && view.is_unscored(*clip);
        let (x, y) = (self.x(view.splices[splice]), self.rect.y_range().shrink(3.0));
        let is_end = splice == 0 || splice == view.comp.clips.len();
        // Of several unscored clips in a row, as of room tone, the first stands for all.
        let follows_unscored = splice > 0 && is_unscored(&(splice - 1));
        if !self.rect.x_range().contains(x) || (follows_unscored || is_end) && !is_unscored(&splice)
        {
            return;
        }
        let is_chosen = is_chosen(self.scene, splice);
        let (painter, ink) =
            (ui.painter_at(self.rect), if is_chosen { colours.accent } else { colours.text });
        let (grip, name) = if !is_unscored(&splice) {
            (paint_bow_tie(&painter, self.scene, splice, x, y), format!("Splice {splice}"))
        } else if follows_unscored {
            return;
        } else {
            let clips = (splice..).take_while(is_unscored).map(|clip| &view.comp.clips[clip]);
            let length = clips.fold(Seconds(0.0), |sum, clip| sum + clip.duration());
            let name =
                format!("{} {:.1} s", self.scene.clip_name(&view.comp.clips[splice]), length.0);
            painter.vline(x, y, (2.0, ink));
            let text = painter.layout_no_wrap(name.clone(), theme::small(), colours.text);
            let size = text.size() + vec2(8.0, 2.0);
            let corner = pos2(x.min(self.rect.right() - size.x), y.max - size.y);
            let plate = Rect::from_min_size(corner, size);
            painter.rect(plate, 2, colours.panel, (1.0, ink), StrokeKind::Inside);
            painter.galley(plate.min + vec2(4.0, 1.0), text, colours.text);
            (plate, name)
        };
        splice_handle(ui, self.scene, splice, grip, &name);
    }

    fn take_pointer(&self, ui: &Ui) {
        let (scene, time_through) = (self.scene, self.time_through);
        let name = match time_through {
            0 => "Comp lane".into(),
            _ => format!("Comp lane, {}", nth_time(time_through + 1)),
        };
        let response = widgets::canvas(ui, self.rect, Id::unique(("comp", time_through)), &name);
        if let Some(span) = ruler::dragged_bars(ui, scene, &response, self.score, self.axis) {
            scene.send(CompCommand::Enter(time_through));
            scene.send(GoCommand::Span(span));
        }
        if let Some(pointer) = response.interact_pointer_pos()
            && (response.clicked() || response.secondary_clicked())
        {
            // Not before the clip that was clicked, which may begin within the bar.
            let under = Spot { time_through, position: Quarters(self.axis.value(pointer.x)) };
            let clip = self.view.piece_from(under).map(|piece| piece.positions.start);
            let bar = ruler::bar_under(ui, self.score, self.axis, pointer.x).start;
            let position = clip.filter(|start| *start <= under.position).unwrap_or(bar).max(bar);

            scene.send(PlayCommand::Stop);
            scene.send(CompCommand::Enter(time_through));
            if response.clicked() || !scene.editor.selection().spans(bar) {
                scene.send(GoCommand::Position(position));
            }
            scene.on_click(response.clone(), CompCommand::Play);
        }
        header::menu(&response, scene, MENU);
    }
}
