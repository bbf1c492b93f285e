use std::ops::Range;

use eframe::egui::{Key, Modifiers};

use super::day::{self, RATE, TAKES, bar, true_time};
use super::studio::{INPUT, Studio};
use crate::audio::Reader;
use crate::editor::{InputState, RecordCommand};
use crate::follow::State;
use crate::gui::commands::actions::Action;
use crate::take::{BarCoverage, Verdict};
use crate::time::{Samples, Seconds};

const ALPHA: usize = 0;
const BRAVO: usize = 1;
const PATCH: usize = 2;

/// Three microphones, each quieter than the one before.
fn microphones(sound: &[f32]) -> Vec<f32> {
    sound.iter().flat_map(|sample| [1.0, 0.5, 0.25].map(|gain| sample * gain)).collect()
}

fn stretch(take: usize, times: Range<Seconds>) -> &'static [f32] {
    let [start, end] = [times.start, times.end].map(|time| Samples::at(time, RATE).0 as usize);
    &TAKES[take].sound[start..end.min(TAKES[take].sound.len())]
}

fn in_bar(take: usize, number: usize) -> Seconds {
    (true_time(take, number) + true_time(take, number + 1)) * 0.5
}

impl Studio {
    fn with_score() -> Self {
        let mut studio = Self::empty();
        studio.drop_files(&day::write_files(&studio.path("day"))[..1]);
        studio
    }

    fn record(&mut self) {
        self.press(&[Key::F9]);
        self.wait_for_the_take();
    }

    /// A take begins with its first sound, so it is given single frames of silence.
    fn wait_for_the_take(&mut self) {
        self.wait_until(|studio| matches!(studio.editor().input(), InputState::Open(..)));
        while self.editor().hearing().is_none() {
            self.input.play(&[0.0; INPUT.channels]);
            self.screen.step();
        }
    }

    /// Returns once the follower has caught up.
    fn play(&mut self, sound: &[f32]) {
        let end = self.editor().time_here() + Samples(sound.len() as u64).seconds(RATE);
        self.input.play(&microphones(sound));
        self.wait_until(|studio| {
            studio.editor().time_here() >= end - Seconds(1e-6)
                && studio.editor().duration(studio.take()) > end - Seconds(0.31)
        });
    }

    fn stop_recording(&mut self) {
        self.press(&[Key::F9]);
        self.wait_until(|studio| !studio.editor().is_recording());
        self.settle();
    }

    /// The active take's file, from its first sound on.
    fn recorded(&self) -> Vec<f32> {
        let mut reader = Reader::open(&self.take().source).unwrap();
        let mut sound = vec![0.0; reader.length().0 as usize * INPUT.channels];
        reader.read(&mut sound).unwrap();
        assert_eq!((reader.spec(), reader.warnings()), (INPUT, &[][..]));
        sound.split_off(sound.iter().position(|sample| *sample != 0.0).unwrap())
    }

    /// Each mark's bars, verdict and note.
    fn marks(&self) -> Vec<(String, Verdict, String)> {
        let lanes = self.editor().lanes_of_active_take().chain(self.editor().live_lanes());
        let marks = lanes.flat_map(|lane| lane.marks().map(move |mark| (lane, mark)));
        marks
            .map(|(lane, (mark, span))| {
                (lane.score.bars_label(span), mark.verdict, mark.note.clone())
            })
            .collect()
    }
}

#[test]
fn a_take_is_followed_and_marked_while_it_grows_and_aligned_when_it_stops() {
    let mut studio = Studio::with_score();
    studio.select(2, 3);
    studio.press(&[Key::Z]);
    studio.record();
    assert!(studio.shows("Waiting for music") && studio.rows() == ["Take 1"]);

    studio.play(stretch(PATCH, Seconds(0.0)..in_bar(PATCH, 14)));
    let playhead = studio.editor().hearing().unwrap().position.unwrap();
    assert!((bar(14)..bar(15)).contains(&playhead), "{playhead:?}");
    assert!(studio.window().tracks.visible_bars().contains(&playhead));
    assert!(studio.editor().following() == Some(State::Following) && studio.shows("Following"));
    assert!(studio.editor().live_lanes().last().unwrap().covers(&(bar(13)..bar(14))));
    assert_eq!(studio.editor().coverage().bars[12], BarCoverage::default());

    studio.press(&[Key::G, Key::B]);
    studio.play(stretch(PATCH, in_bar(PATCH, 14)..in_bar(PATCH, 15)));
    studio.press(&[Key::N]);
    studio.answer("early");
    studio.play(stretch(PATCH, in_bar(PATCH, 15)..in_bar(PATCH, 17)));
    studio.press(&[Key::N]);
    studio.play(stretch(PATCH, in_bar(PATCH, 17)..in_bar(PATCH, 19)));
    studio.answer("chair");
    let marks = [("14", "early"), ("17", "chair")];
    let marks = marks.map(|(bar, note)| (bar.to_owned(), Verdict::Bad, note.to_owned()));
    assert_eq!(studio.marks(), marks);

    studio.play(stretch(PATCH, in_bar(PATCH, 19)..Seconds(1000.0)));
    studio.stop_recording();
    assert!(!studio.lane().is_live && studio.editor().live_lanes().count() == 0);
    assert_eq!(studio.marks(), marks);
    let start = studio.take().review.marks[0].times.start;
    assert!((start - studio.lane().time_at(bar(14))).0.abs() < 1e-6);
    assert!(studio.shows("No clean pass yet in bars 1–8, 14, 17, 21–32"));
    assert!(studio.shows("22 bars lack a clean pass"));
    assert!(microphones(&TAKES[PATCH].sound).ends_with(&studio.recorded()));
    assert_eq!(studio.take().length.seconds(RATE), studio.editor().duration(studio.take()));
}

#[test]
fn a_restart_gets_a_lane_of_its_own_and_a_named_bar_is_followed_at_once() {
    let mut studio = Studio::with_score();
    studio.record();
    studio.play(stretch(BRAVO, Seconds(0.0)..in_bar(BRAVO, 8)));
    assert_eq!(studio.rows(), ["Take 1 · 1", "Take 1 · 2"]);
    assert_eq!(studio.editor().active_row(), Some(1));
    studio.stop_recording();

    // Bars 9 and 10 are the same as bars 1 and 2.
    studio.press_with(Modifiers::SHIFT, Key::F9);
    studio.answer("9");
    studio.wait_for_the_take();
    studio.play(stretch(PATCH, Seconds(0.0)..in_bar(PATCH, 10)));
    let playhead = studio.editor().hearing().unwrap().position.unwrap();
    assert!((bar(10)..bar(11)).contains(&playhead), "{playhead:?}");
}

#[test]
fn a_mark_just_after_they_break_off_is_on_their_last_bar_and_f9_keeps_its_note() {
    let mut studio = Studio::with_score();
    studio.record();
    studio.play(stretch(ALPHA, Seconds(0.0)..in_bar(ALPHA, 5)));
    studio.play(&[0.0; 2 * RATE as usize]);
    studio.press(&[Key::B, Key::N]);
    studio.screen.event(eframe::egui::Event::Text("stumble".into()));
    studio.settle();
    studio.stop_recording();
    assert_eq!(studio.marks(), [("5".into(), Verdict::Bad, "stumble".into())]);
}

#[test]
fn a_take_asked_for_while_the_last_one_ends_is_recorded() {
    let mut studio = Studio::with_score();
    studio.record();
    let editor = studio.editor_mut();
    editor.apply(RecordCommand::Stop);
    assert!(editor.is_recording() && !editor.is_rolling());
    editor.apply(RecordCommand::Start(None));
    studio.wait_until(|studio| studio.editor().hearing().is_none());
    studio.wait_for_the_take();
    assert_eq!(studio.rows(), ["Take 1", "Take 2"]);
}

#[test]
fn levels_show_before_recording_and_an_input_of_zeros_is_warned_of() {
    let mut studio = Studio::with_score();
    studio.press(&[Key::F8]);
    studio.wait_until(|studio| studio.editor().meter().levels.len() == 3);
    studio.input.play(&microphones(&[0.0; 2 * RATE as usize]));
    studio.wait_until(|studio| studio.shows("only zeros"));
    studio.input.play(&microphones(&[-0.5]));
    studio.wait_until(|studio| !studio.shows("only zeros") && studio.shows("−6.0 dB"));
    let levels = studio.editor().meter().levels;
    assert_eq!(levels.iter().map(|level| level.now).collect::<Vec<_>>(), [0.5, 0.25, 0.125]);
    studio.input.play(&microphones(&[1.0]));
    studio.wait_until(|studio| studio.shows("Clipped"));
    assert!(studio.editor().decisions().takes.is_empty() && !studio.path("music").exists());
}

#[test]
fn dropped_input_keeps_time_and_outlasts_undo_a_good_mark_and_saving() {
    let mut studio = Studio::with_score();
    let (gap, lost) = (in_bar(ALPHA, 4), Seconds(0.125));
    studio.record();
    studio.play(stretch(ALPHA, Seconds(0.0)..gap));
    studio.press(&[Key::R]);
    studio.input.overrun(lost);
    studio.play(stretch(ALPHA, gap + lost..in_bar(ALPHA, 6)));
    assert!(studio.shows("Input dropped in 1 place: 125 ms"));
    studio.press_with(Modifiers::COMMAND, Key::Z);
    studio.stop_recording();
    let mut expected = stretch(ALPHA, Seconds(0.0)..in_bar(ALPHA, 6)).to_vec();
    expected[Samples::at(gap, RATE).0 as usize..][..2000].fill(0.0);
    assert!(microphones(&expected).ends_with(&studio.recorded()));

    studio.select(3, 5);
    studio.press(&[Key::G]);
    studio.press_with(Modifiers::COMMAND, Key::S);
    studio.answer_path("day.attacca");
    let mut studio = studio.restarted();
    studio.drop_files(&[studio.path("day.attacca")]);
    assert!(studio.marks().contains(&("4".into(), Verdict::Bad, "Input dropped: 125 ms".into())));
    let clean: Vec<_> = studio.editor().coverage().bars[2..5].iter().map(|bar| bar.clean).collect();
    assert_eq!((clean, studio.take().review.rating), (vec![1, 0, 1], None));
}

#[test]
fn input_that_the_system_loses_without_a_word_is_marked_too() {
    let mut studio = Studio::with_score();
    studio.record();
    studio.play(stretch(ALPHA, Seconds(0.0)..Seconds(9.0)));
    studio.input.skip(Seconds(1.5));
    studio.play(stretch(ALPHA, Seconds(10.5)..Seconds(16.0)));
    assert!(studio.shows("Input dropped in 1 place: 1.5 s"));
    let [mark] = &studio.take().review.marks[..] else { panic!("one mark") };
    assert!(mark.times.contains(&Seconds(9.0)) && mark.times.end - mark.times.start < Seconds(4.5));
}

#[test]
fn a_take_that_a_crash_cut_short_is_recovered_with_the_project() {
    let mut studio = Studio::with_score();
    studio.record();
    studio.settle();
    studio.play(stretch(ALPHA, Seconds(0.0)..true_time(ALPHA, 7)));
    let mut studio = studio.restarted();
    studio.click("Recover");
    assert!(studio.lane().covers(&(bar(1)..bar(7))), "{:?}", studio.lane().positions());
    assert_eq!(studio.editor().problems(), &[] as &[String]);
}

#[test]
fn an_unplugged_input_ends_the_take_and_the_next_one_opens_it_again() {
    let mut studio = Studio::with_score();
    studio.record();
    studio.input.play(&microphones(stretch(ALPHA, Seconds(0.0)..Seconds(8.0))));
    studio.input.unplug();
    studio.wait_until(|studio| studio.shows("Try again"));
    studio.settle();
    assert!(studio.shows("Recording stopped: the input was unplugged. The 8.0 s until then are"));
    assert!(studio.lane().covers(&(bar(1)..bar(4))));
    studio.record();
    assert_eq!(studio.rows(), ["Take 1", "Take 2"]);
}

#[test]
fn nothing_plays_or_takes_the_take_away_and_closing_asks_first() {
    let mut studio = Studio::aligned();
    studio.record();
    studio.play(stretch(ALPHA, Seconds(0.0)..Seconds(6.0)));
    let before = studio.editor().decisions().clone();
    studio.press_with(Modifiers::COMMAND, Key::Z);
    assert!(studio.shows("Stop recording first"));
    studio.press(&[Key::ArrowUp, Key::P]);
    for action in [Action::RemoveTake, Action::Hide, Action::RemoveScore] {
        studio.command(action);
        assert!(studio.shows("No such command can be used now"), "{action:?}");
        studio.press(&[Key::Escape]);
    }
    studio.press_with(Modifiers::SHIFT, Key::H);
    assert!(studio.shows("Stop recording first"));
    studio.click_at(studio.in_bar("Waveform of Patch", 10));
    assert!(!studio.editor().is_playing() && studio.editor().decisions() == &before);

    studio.press_with(Modifiers::COMMAND, Key::Q);
    studio.press(&[Key::Enter]);
    assert!(studio.editor().is_recording() && !studio.shows("Stop recording?"));
    studio.press_with(Modifiers::COMMAND, Key::Q);
    studio.click("Stop and close");
    studio.wait_until(|studio| studio.shows("Save your work?"));
    studio.settle();
    studio.press(&[Key::Enter]);
    assert!(studio.editor().has_quit());
    let saved = crate::ops::open(&studio.path("day/day.attacca")).unwrap();
    assert!(saved.project.decisions.takes[3].length.seconds(RATE) >= Seconds(6.0));
}

#[test]
fn takes_go_beside_the_project_or_to_the_music_folder_and_replace_no_file() {
    let mut studio = Studio::with_score();
    let record = |studio: &mut Studio| {
        studio.record();
        studio.stop_recording();
        studio.take().files().next().unwrap().clone()
    };
    assert_eq!(record(&mut studio), studio.path("music/Minuet in G/Take 1.wav"));
    studio.press_with(Modifiers::COMMAND, Key::S);
    studio.answer_path("op. 1.attacca");
    std::fs::create_dir(studio.path("op. 1 takes")).unwrap();
    std::fs::write(studio.path("op. 1 takes/Take 2.wav"), "precious").unwrap();
    assert_eq!(record(&mut studio), studio.path("op. 1 takes/Take 3.wav"));
    assert_eq!(std::fs::read(studio.path("op. 1 takes/Take 2.wav")).unwrap(), b"precious");

    std::fs::create_dir(studio.path("card")).unwrap();
    studio.command(Action::RecordInto);
    studio.answer_path("card");
    assert_eq!(record(&mut studio), studio.path("card/Take 4.wav"));
    std::fs::rename(studio.path("card"), studio.path("ejected")).unwrap();
    std::fs::write(studio.path("card"), "no folder").unwrap();
    studio.press(&[Key::F9]);
    studio.wait_until(|studio| studio.shows("Nothing was recorded"));
    assert!(!studio.editor().is_recording() && studio.rows().len() == 3);
}
