//! The bars of one page: their tints, the playhead, and what the mouse does to them.

use eframe::egui::{
    Align2, Color32, CursorIcon, FontId, Painter, Pos2, Rect, Response, StrokeKind, Ui, pos2, vec2,
};

use crate::editor::{EditionView, GoCommand, PageCommand};
use crate::gui::dialogs::Prompt;
use crate::gui::draw::{theme, widgets};
use crate::gui::{Scene, words};
use crate::pages::{Area, GivenLine, GivenNumber, Held, PageBar, Place};
use crate::take::{self, BarCoverage, Standing};

/// The distance in points within which the pointer is on a bar line, or on a system.
const ON_LINE: f32 = 5.0;
const NEAR_SYSTEM: f32 = 8.0;
const NUMBER_SIZE: f32 = 10.0;

pub fn on_page(page: Rect, Area { left, top, right, bottom }: Area) -> Rect {
    Rect::from_min_max(page.lerp_inside([left, top]), page.lerp_inside([right, bottom]))
}

/// One page as it lies on the screen.
struct Leaf<'a> {
    scene: Scene<'a>,
    view: EditionView<'a>,
    index: usize,
    rect: Rect,
}

pub fn show(ui: &Ui, scene: Scene, view: EditionView, index: usize, response: &Response) {
    let is_correcting = scene.layout.pages.is_correcting;
    let (leaf, painter) = (Leaf { scene, view, index, rect: response.rect }, ui.painter());
    let mut numbers = Vec::new();
    for (at, bar) in leaf.bars().enumerate() {
        leaf.paint(painter, bar);
        let opens = at == 0
            || numbers.last().is_some_and(|(last, _): &(&PageBar, _)| last.system != bar.system);
        let is_shown = is_correcting || opens || bar.doubt.is_some() || bar.is_given;
        numbers.push((bar, is_shown.then(|| leaf.paint_number(painter, bar))));
        if is_correcting {
            let rect = leaf.rect_of(bar);
            painter.vline(rect.right(), rect.y_range(), (2.0, theme::ON_PAPER.accent));
        }
    }
    let number_at = |at: Pos2| {
        numbers.iter().find(|it| it.1.is_some_and(|rect| rect.contains(at))).map(|it| it.0)
    };

    if let Some(at) = response.hover_pos() {
        if is_correcting && number_at(at).is_none() {
            if let Some((line, rect)) = leaf.line_at(at) {
                let colour =
                    if line.is_bar_line { theme::ON_PAPER.good } else { theme::ON_PAPER.bad };
                painter.rect_filled(rect.expand(1.5), 0, colour);
            }
        } else if let Some(bar) = number_at(at).or(leaf.bar_at(at)) {
            painter.rect_stroke(
                leaf.rect_of(bar),
                2,
                (1.0, theme::ON_PAPER.accent),
                StrokeKind::Inside,
            );
            response
                .clone()
                .on_hover_cursor(CursorIcon::PointingHand)
                .on_hover_text_at_pointer(leaf.words(bar));
        }
    }
    if let Some(at) = widgets::click(response) {
        match (number_at(at), leaf.bar_at(at)) {
            (Some(bar), _) if is_correcting || bar.doubt.is_some() => leaf.ask_for_number(bar),
            _ if is_correcting => {
                if let Some((line, _)) = leaf.line_at(at) {
                    scene.send(PageCommand::Line(line));
                }
            }
            (Some(bar), _) | (None, Some(bar)) => leaf.play(bar),
            (None, None) => {}
        }
    }
    if let Some((from, to)) = widgets::drag(response).filter(|_| !is_correcting) {
        leaf.select(from, to);
    }
    if response.secondary_clicked() {
        ui.data_mut(|data| {
            data.insert_temp(response.id.with("menu"), response.interact_pointer_pos())
        });
    }
    let asked = ui.data(|data| data.get_temp::<Option<Pos2>>(response.id.with("menu"))).flatten();
    if let Some(at) = asked.filter(|at| leaf.line_at(*at).is_some()) {
        response.context_menu(|ui| leaf.menu(ui, at));
    }
}

impl<'a> Leaf<'a> {
    fn bars(&self) -> impl Iterator<Item = &'a PageBar> + use<'a> {
        let index = self.index;
        self.view.bars.iter().filter(move |bar| bar.page == index)
    }

    fn rect_of(&self, bar: &PageBar) -> Rect {
        on_page(self.rect, bar.area)
    }

    fn bar_at(&self, at: Pos2) -> Option<&'a PageBar> {
        self.bars().find(|bar| self.rect_of(bar).expand2(vec2(0.0, NEAR_SYSTEM)).contains(at))
    }

    fn place(&self, at: Pos2) -> Place {
        let share = (at - self.rect.min) / self.rect.size();
        Place { page: self.index, x: share.x, y: share.y }
    }

    /// What a bar stands for: of several stretches, the one that is nearest to the music.
    fn held(&self, bar: &'a PageBar) -> Option<&'a Held> {
        let here = self.scene.editor.position_here();
        bar.held
            .iter()
            .min_by(|a, b| a.span().start.distance(here).total_cmp(&b.span().start.distance(here)))
    }

    /// The coverage of the bars of the shown score that a printed bar stands for.
    fn coverage(&self, bar: &PageBar) -> Vec<BarCoverage> {
        let editor = self.scene.editor;
        let own = bar.held.iter().filter(|held| held.score == editor.selection().score);
        let own =
            own.filter_map(|held| editor.coverage().bars.get(editor.score()?.bars_in(held.span())));
        own.flatten().copied().collect()
    }

    fn paint(&self, painter: &Painter, bar: &PageBar) {
        let (editor, colours, rect) = (self.scene.editor, &theme::ON_PAPER, self.rect_of(bar));
        let coverage = self.coverage(bar);
        let is_good = |it: &BarCoverage| it.best == Some(Standing::MarkedGood);
        let tint = match &coverage {
            all if all.iter().any(BarCoverage::needs_take) => colours.bad.gamma_multiply(0.2),
            all if all.iter().any(BarCoverage::needs_hearing) => {
                theme::HIGHLIGHTER.gamma_multiply(0.3)
            }
            all if !all.is_empty() && all.iter().all(is_good) => colours.good.gamma_multiply(0.16),
            _ => Color32::TRANSPARENT,
        };
        painter.rect_filled(rect, 0, tint);
        let (selection, x) = (editor.selection(), |x: f32| self.rect.lerp_inside([x, 0.0]).x);
        for held in bar.held.iter().filter(|held| held.score == selection.score) {
            let Some(span) = &selection.span else { break };
            if span.start < held.span().end && held.span().start < span.end {
                let [left, right] = [span.start, span.end].map(|at| x(held.stops.x_at(at)));
                let own = rect.with_min_x(left).with_max_x(right);
                painter.rect_filled(own, 0, colours.accent.gamma_multiply(0.16));
                painter.hline(own.x_range(), own.bottom(), (2.0, colours.accent));
            }
        }
        let heard = editor.hearing().and_then(|hearing| hearing.position);
        for (position, width) in [(Some(selection.cursor), 1.0), (heard, 2.5)] {
            let held =
                position.and_then(|at| Some(bar.holding(selection.score, at)?.stops.x_at(at)));
            if let Some(at) = held {
                painter.vline(x(at), rect.y_range().expand(3.0), (width, colours.accent));
            }
        }
    }

    /// Paints a bar's number under its start, and gives its rectangle.
    fn paint_number(&self, painter: &Painter, bar: &PageBar) -> Rect {
        let colours = &theme::ON_PAPER;
        let number = if bar.number.is_empty() { "–" } else { &bar.number };
        let (text, ink, plate) = match bar.doubt {
            Some(_) => (format!("{number}?"), colours.text, theme::HIGHLIGHTER),
            None if bar.is_given => (number.into(), Color32::WHITE, colours.accent),
            None => (number.into(), colours.accent, Color32::WHITE.gamma_multiply(0.6)),
        };
        let text = painter.layout_no_wrap(text, FontId::proportional(NUMBER_SIZE), ink);
        let rect = Align2::LEFT_TOP
            .anchor_size(self.rect_of(bar).left_bottom() + vec2(2.0, 0.0), text.size());
        let plate_rect = rect.expand2(vec2(2.0, 0.0));
        painter.rect_filled(plate_rect, 2, plate);
        if painter.clip_rect().contains_rect(rect) {
            painter.galley(rect.min, text, ink);
        }
        plate_rect
    }

    fn words(&self, bar: &PageBar) -> String {
        let mut text = match bar.number.as_str() {
            "" => "This bar is in no score of the project.".into(),
            number => format!("Bar {number}"),
        };
        if let Some(BarCoverage { passes, clean, .. }) =
            self.coverage(bar).iter().min_by_key(|it| it.clean)
        {
            text +=
                &format!(": {}, {clean} clean", words::count(*passes as usize, "pass", "passes"));
        }
        if let Some(doubt) = bar.doubt {
            text += &format!("\nUnsure: {}. Right-click to correct.", doubt.words());
        }
        text
    }

    fn play(&self, bar: &'a PageBar) {
        let Some(held) = self.held(bar) else { return };
        let (score, position) = (held.score, held.span().start);
        if !self.scene.editor.is_recording() {
            self.scene.send(PageCommand::Play(take::Place { score, position }));
        } else if score == self.scene.editor.selection().score {
            self.scene.send(GoCommand::Position(position));
        }
    }

    /// Selects from the bar at one point to that at another.
    fn select(&self, from: Pos2, to: Pos2) {
        let selection = self.scene.editor.selection();
        let span = |at: Pos2| {
            Some(self.held(self.bar_at(at)?).filter(|it| it.score == selection.score)?.span())
        };
        if let Some((from, to)) = span(from).zip(span(to)) {
            let span = from.start.min(to.start)..from.end.max(to.end);
            if selection.span.as_ref() != Some(&span) {
                self.scene.send(GoCommand::Span(span));
            }
        }
    }

    /// The correction that a click at a point would make, and the line that it is about.
    fn line_at(&self, at: Pos2) -> Option<(GivenLine, Rect)> {
        let place = self.place(at);
        let system =
            self.view.pages[self.index].systems.iter().find(|it| it.holds(place.x, place.y))?;
        let reach = system.same_line().max(ON_LINE / self.rect.width());
        let is_near = |bar: &&PageBar| {
            (bar.area.right - place.x).abs() < reach
                && (bar.area.top..=bar.area.bottom).contains(&place.y)
        };
        let old = self.bars().find(is_near).map(|bar| bar.area.right);
        let place = Place { x: old.unwrap_or(place.x), ..place };
        let rect = on_page(self.rect, system.area(place.x, place.x));
        Some((GivenLine { place, is_bar_line: old.is_none() }, rect))
    }

    fn middle(&self, bar: &PageBar) -> Place {
        let rect = self.rect_of(bar);
        self.place(pos2(rect.right() - rect.width() / 3.0, rect.center().y))
    }

    fn ask_for_number(&self, bar: &PageBar) {
        let place = self.middle(bar);
        let given = move |number| PageCommand::Number(GivenNumber { place, number });
        self.scene.send(Prompt::text("The number of this bar", given));
    }

    fn menu(&self, ui: &mut Ui, at: Pos2) {
        let (scene, editor) = (self.scene, self.scene.editor);
        if let Some((line, _)) = self.line_at(at) {
            let name =
                if line.is_bar_line { "Add a bar line here" } else { "Remove this bar line" };
            scene.on_click(ui.button(name), PageCommand::Line(line));
        }
        let Some(bar) = self.bar_at(at) else { return };
        let at_cursor =
            editor.score().map(|score| score.bar_at(editor.selection().cursor).number.clone());
        let own =
            Some(bar.number.clone()).filter(|number| bar.doubt.is_some() && !number.is_empty());
        let offers = [
            (own, "Yes, this is bar"),
            (at_cursor.filter(|it| *it != bar.number), "This is the cursor's bar,"),
        ];
        for (number, words) in
            offers.into_iter().filter_map(|(number, words)| Some((number?, words)))
        {
            let button = ui.button(format!("{words} {number}"));
            scene.on_click(
                button,
                PageCommand::Number(GivenNumber { place: self.middle(bar), number }),
            );
        }
        if ui.button("Give this bar its number…").clicked() {
            self.ask_for_number(bar);
        }
    }
}
