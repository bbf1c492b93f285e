//! The selection and its passes, then all about the active pass and take.

use eframe::egui::{
    Button, CollapsingHeader, Color32, Grid, Label, Response, RichText, Role, ScrollArea, Sense,
    Ui, WidgetInfo, vec2,
};

use crate::comp::Unwritten;
use crate::editor::{CorrectCommand, GoCommand, Lane, TakeCommand, TakeState, Workspace};
use crate::gui::draw::{paint, theme, widgets};
use crate::gui::{Action, Scene, words};
use crate::project::Take;
use crate::take::{Corrections, Standing, Verdict, nth_time};
use crate::text::clock;

/// The number of marks, anchors or files that a list shows at once.
const ROWS_IN_SIGHT: usize = 8;
/// The number of passes that are ranked. The rest are a key away, in the tracks.
const MOST_RANKED: usize = ROWS_IN_SIGHT;
const ROW_HEIGHT: f32 = 22.0;

pub fn show(ui: &mut Ui, scene: Scene) {
    let editor = scene.editor;
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.add_space(4.0);
        for warning in editor.score().iter().flat_map(|score| &score.warnings) {
            notice(ui, scene.colours.doubt, warning);
        }
        ranking(ui, scene);
        super::questions::inspect(ui, scene);
        if editor.workspace() == Workspace::Editing {
            crate::gui::comp::inspect(ui, scene);
        }
        if let Some(lane) = editor.active_lane() {
            section(ui, "Pass", |ui| pass(ui, scene, lane));
        }
        if let Some(take) = editor.active_take() {
            section(ui, "Take", |ui| self::take(ui, scene, take));
            if !take.review.marks.is_empty() {
                section(ui, "Marks", |ui| marks(ui, scene, take));
            }
            if take.corrections != Default::default() {
                section(ui, "Corrections", |ui| corrections(ui, scene, take));
            }
            if editor.workspace() == Workspace::Study {
                super::method::inspect(ui, scene);
            }
        }
        let hidden = editor.decisions().takes.iter().filter(|take| take.hidden).count();
        if hidden > 0 {
            ui.separator();
            let label = format!("Show {}", words::count(hidden, "hidden take", "hidden takes"));
            widgets::button(ui, scene, Action::ShowAll, &label);
        }
    });
}

pub fn section(ui: &mut Ui, name: &str, content: impl FnOnce(&mut Ui)) {
    ui.separator();
    let header = CollapsingHeader::new(RichText::new(name).font(theme::strong(13.0)));
    header.default_open(true).show_unindented(ui, content);
}

pub fn notice(ui: &mut Ui, colour: Color32, text: &str) {
    ui.add(Label::new(RichText::new(text).size(12.0).color(colour)).wrap());
}

/// A line to click, with a sign before it and a remark at its right.
pub fn row(ui: &mut Ui, lit: bool, sign: RichText, text: String, remark: RichText) -> Response {
    use eframe::egui::AtomExt;
    let button =
        Button::selectable(lit, (sign, text.atom_shrink(true))).right_text(remark.size(11.0));
    ui.add(button.truncate().min_size(vec2(ui.available_width(), ROW_HEIGHT)))
}

pub fn list<T>(ui: &mut Ui, name: &str, all: &[T], mut show: impl FnMut(&mut Ui, &T)) {
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        // With no row cut in half, only the bar tells that there are more.
        ui.spacing_mut().scroll = eframe::egui::style::ScrollStyle::solid();
        let height = ROW_HEIGHT * ROWS_IN_SIGHT.min(all.len()) as f32;
        let area =
            ScrollArea::vertical().id_salt(name).max_height(height).min_scrolled_height(height);
        area.show_rows(ui, ROW_HEIGHT, all.len(), |ui, rows| {
            all[rows].iter().for_each(|it| show(ui, it))
        });
    });
}

fn ranking(ui: &mut Ui, scene: Scene) {
    let (editor, colours) = (scene.editor, scene.colours);
    let Some((score, span)) = editor.score().zip(editor.selected_bars()) else {
        widgets::heading(ui, "No score");
        return;
    };
    let played =
        editor.hearing().filter(|_| editor.is_recording()).and_then(|heard| heard.position);
    let span = played.map(|at| score.bar_at(at)).map_or(span, |bar| bar.start..bar.end());
    let ranked = editor.ranked(&span);
    ui.horizontal(|ui| {
        widgets::heading(ui, words::bars(score.bars_label(span.clone())).replacen('b', "B", 1));
        ui.weak(match ranked.len() {
            0 => "no pass covers this".into(),
            1 => "1 pass".into(),
            count if count > MOST_RANKED => format!("best {MOST_RANKED} of {count} passes"),
            count => format!("{count} passes, best first"),
        });
    });
    list(ui, "ranked", &ranked[..ranked.len().min(MOST_RANKED)], |ui, lane| {
        let tally = lane.check.tally(&span);
        let (finding, found) = words::worst(&tally);
        let (remark, colour) = match tally.standing() {
            Standing::MarkedBad => ("marked bad".into(), colours.bad),
            Standing::MarkedGood => ("marked good".into(), colours.good),
            Standing::Partial => ("only in part".into(), colours.doubt),
            _ => (found, colours.finding(finding)),
        };
        let is_active = editor.active_lane().is_some_and(|active| active.id() == lane.id());
        let dot = RichText::new("●").size(10.0).color(colours.take(lane.take.colour));
        let times = lane.times_of(&span);
        let (length, stars) = (times.end - times.start, lane.take.review.rating.unwrap_or(0));
        let (found, stars) = (words::sentence(&tally.words()), "★".repeat(stars.into()));
        let about = format!("{found}. {:.1} s {stars}", length.0);
        let response = row(ui, is_active, dot, lane.name(), RichText::new(&remark).color(colour));
        let response = response.accessible_name(format!("{}: {remark}", lane.name()));
        scene.on_click(response.on_hover_text(about), GoCommand::to(lane));
    });
}

fn pass(ui: &mut Ui, scene: Scene, lane: &Lane) {
    let (pass, times) = (lane.pass(), lane.times());
    /// The least drift that is heard as going flat or sharp, in cents.
    const DRIFT_WORTH_TELLING: f32 = 10.0;
    let nth = pass.time_through.map(|nth| format!(", {}", nth_time(nth.into())));
    let pitch = match pass.pitch.is_transposed() {
        true => format!("{:+} semitones", pass.pitch.semitones()),
        false => format!("A = {:.0} Hz", pass.pitch.a4_hz()),
    };
    let drift = pass.pitch.drift_cents;
    let facts = [
        Some(("Bars", lane.score.bars_label(lane.positions()) + &nth.unwrap_or_default())),
        Some(("Time", [times.start, times.end].map(|time| clock(time, 1)).join(" – "))),
        (!lane.score.stand_in).then(|| {
            ("Tempo", format!("{:.0} beats a minute", pass.tempo(&lane.score, lane.positions())))
        }),
        Some(("Pitch", pitch)),
        (drift.abs() >= DRIFT_WORTH_TELLING).then(|| ("Drift", format!("{drift:+.0} cents"))),
        Some(("Confidence", format!("{:.0} %", pass.confidence * 100.0))),
    ];
    Grid::new("pass").min_row_height(15.0).spacing([12.0, 3.0]).show(ui, |ui| {
        for (name, value) in facts.into_iter().flatten() {
            ui.weak(name);
            ui.label(value);
            ui.end_row();
        }
        for (nth, (finding, phrase)) in lane.check.total().phrases().into_iter().enumerate() {
            ui.weak(if nth == 0 { "Notes" } else { "" });
            ui.colored_label(scene.colours.finding(finding), phrase);
            ui.end_row();
        }
    });
    for music in Unwritten::of(pass) {
        notice(ui, scene.colours.unwritten, &format!("{}.", music.words(&lane.score)));
    }
    if !pass.alternatives.is_empty() {
        notice(ui, scene.colours.doubt, "Ambiguous: the same music stands elsewhere too.");
    }
    for place in &pass.alternatives {
        let score = scene.editor.decisions().scores[place.score].score();
        let other =
            if place.score == pass.score { String::new() } else { format!(" of {}", score.name) };
        let button =
            Button::new(format!("Move to bar {}{other}", score.bar_at(place.position).number));
        let button = ui.add(button.truncate()).on_hover_text(Action::OtherPlace.tooltip(ui));
        scene.on_click(button, CorrectCommand::MovePass(*place));
    }
}

fn take(ui: &mut Ui, scene: Scene, take: &Take) {
    let (editor, colours) = (scene.editor, scene.colours);
    let name = Button::new(&take.name).truncate().frame_when_inactive(false);
    widgets::control(ui, scene, Action::Rename, name);
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        let rating = take.review.rating.unwrap_or(0);
        for stars in 1..=5 {
            let (sign, colour) =
                if stars <= rating { ("★", colours.doubt) } else { ("☆", colours.weak_text) };
            let star =
                ui.add(Button::new(RichText::new(sign).size(15.0).color(colour)).frame(false));
            let star = star.accessible_name(words::count(stars.into(), "star", "stars"));
            let rate = TakeCommand::Rate(if stars == rating { 0 } else { stars });
            scene.on_click(star.on_hover_text(Action::RateHigher.tooltip(ui)), rate);
        }
        ui.add_space(10.0);
        for (index, name) in theme::TAKE_COLOURS.iter().enumerate() {
            let (rect, swatch) = ui.allocate_exact_size(vec2(15.0, 20.0), Sense::click());
            let is_chosen = take.colour % theme::TAKE_COLOURS.len() == index;
            swatch.widget_info(|| WidgetInfo::selected(Role::RadioButton, true, is_chosen, name));
            ui.painter().circle_filled(rect.center(), 4.5, colours.take(index));
            if is_chosen || swatch.has_focus() {
                ui.painter().circle_stroke(rect.center(), 7.0, (1.0, colours.text));
            }
            let swatch = swatch.on_hover_text(format!("{name}. {}", Action::Recolour.tooltip(ui)));
            scene.on_click(swatch, TakeCommand::Colour(index));
        }
    });
    let (length, rate) = (clock(editor.duration(take), 0), f64::from(take.rate) / 1000.0);
    notice(ui, colours.weak_text, &format!("{length} at {rate} kHz"));
    if !take.slate.track_names.is_empty() {
        notice(ui, colours.weak_text, &words::tracks(&take.slate.track_names));
    }
    let files: Vec<_> = take.files().collect();
    list(ui, "files", &files, |ui, file| {
        let name = RichText::new(words::file_name(file)).size(12.0).weak();
        ui.horizontal(|ui| {
            ui.add(Label::new(name).truncate()).on_hover_text(file.display().to_string())
        });
    });
    if let TakeState::Failed(cause) = editor.state_of(take) {
        notice(ui, colours.bad, &cause);
    }
    for warning in editor.project().aligned(take.id).iter().flat_map(|aligned| &aligned.warnings) {
        notice(ui, colours.doubt, warning);
    }
}

fn marks(ui: &mut Ui, scene: Scene, take: &Take) {
    let editor = scene.editor;
    let mut marks: Vec<_> = take.review.marks.iter().collect();
    marks.sort_by(|a, b| a.times.start.total_cmp(&b.times.start));
    list(ui, "marks", &marks, |ui, &mark| {
        let near = editor.lane_near(take.id, mark.times.start);
        let mut lanes = near.into_iter().chain(editor.live_lanes());
        let span = lanes.find_map(|lane| Some((lane, lane.marks().find(|own| own.0 == mark)?.1)));
        let place = match &span {
            Some((lane, span)) => words::bars(lane.score.bars_label(span.clone())),
            None => clock(mark.times.start, 0),
        };
        let (sign, colour) = paint::verdict(scene, mark.verdict);
        let verdict = if mark.verdict == Verdict::Good { "Good" } else { "Bad" };
        let text = if mark.note.is_empty() { verdict.into() } else { mark.note.clone() };
        let (sign, place) = (RichText::new(sign).color(colour), RichText::new(place).weak());
        if row(ui, false, sign, text, place).clicked() {
            scene.send(GoCommand::Time(take.id, mark.times.start));
            scene.send(match span.filter(|_| !editor.is_in_own_time()) {
                Some((_, span)) => GoCommand::Span(span),
                None => GoCommand::Times(take.id, mark.times.clone()),
            });
        }
    });
}

/// Lists the take's corrections. A click goes to one; its cross deletes it.
fn corrections(ui: &mut Ui, scene: Scene, take: &Take) {
    let Corrections { anchors, placements, splits, not_music } = &take.corrections;
    let mut all = Vec::from_iter(splits.iter().map(|time| (*time, "Split", None)));
    all.extend(anchors.iter().map(|it| (it.time, "Anchor at", Some((it.score, it.position)))));
    all.extend(
        placements.iter().map(|it| (it.times.start, "Pass from", Some((it.score, it.start)))),
    );
    all.extend(not_music.iter().map(|times| (times.start, "Not music", None)));
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    list(ui, "corrections", &all, |ui, &(time, kind, place)| {
        let label = place.map(|(id, at)| scene.editor.decisions().scores[id].score().label(at));
        let text = label.map_or(kind.into(), |label| format!("{kind} {label}"));
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            let cross = ui.add(Button::new("×").frame_when_inactive(false));
            let cross = cross.accessible_name(format!("Delete: {text}"));
            scene.on_click(
                cross.on_hover_text("Delete this correction"),
                CorrectCommand::Delete(time),
            );
            let line = row(ui, false, "".into(), text, RichText::new(clock(time, 2)).weak());
            scene.on_click(line, GoCommand::Time(take.id, time));
        });
    });
}
