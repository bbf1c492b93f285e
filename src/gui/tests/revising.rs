//! From the first edit through a listener's list to the second.

use eframe::egui::{Event, Key, Modifiers};

use super::audition::found_in;
use super::day::{RATE, bar};
use super::sonata::{self, MICROPHONES};
use super::studio::Studio;
use crate::audio::{Reader, Source};
use crate::comp::{Attention, Fade, differences};
use crate::editor::Tab;
use crate::gui::Action;
use crate::revision::Outcome;
use crate::time::{Samples, Seconds};

const CTRL_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

pub const LIST: &str = "Dear Anna, thank you!
0:05 wrong note LH
0.15-0.16 noise?
bar 14 rushed
0’37” pedal
bars 24-25 not together
at 0:58 a chair creaks
1:10 late
II, bar 3 rushed
0:15 flat
m. 14 too loud
0:37 click
bar 25.2 accent
1.00 breath
3rd movement
- 0:05 smudge
- 0:15 and 0:27 page turn
- bar 20 uneven
- 0:52 thump
- last chord short";

impl Studio {
    fn shift(&mut self, key: Key) {
        self.press_with(Modifiers::SHIFT, key);
    }

    /// The sonata with a comp of each movement.
    pub fn edited() -> Self {
        let mut studio = Self::empty();
        studio.drop_files(&[sonata::write_project(&studio.path("day"))]);
        for _ in 0..3 {
            studio.shift(Key::W);
            studio.press(&[Key::PageDown]);
        }
        studio
    }

    /// The same, sent as WAV files named `first`.
    pub fn sent() -> Self {
        let mut studio = Self::edited();
        studio.send("first");
        studio
    }

    fn send(&mut self, name: &str) {
        self.press_with(CTRL_SHIFT, Key::R);
        self.press(&[Key::Enter]);
        self.answer_path(&format!("{name}.wav"));
    }

    pub fn paste(&mut self, text: &str) {
        self.screen.event(Event::Paste(text.into()));
        self.settle();
    }

    fn outcomes(&self) -> Vec<Outcome> {
        self.editor().decisions().remarks().map(|(_, remark)| remark.outcome).collect()
    }

    fn samples_of(&self, name: &str) -> Vec<f32> {
        let mut reader = Reader::open(&Source::file(self.path(name))).unwrap();
        let mut sound = vec![0.0; reader.length().0 as usize * MICROPHONES];
        assert_eq!(reader.read(&mut sound).unwrap() * MICROPHONES, sound.len());
        sound
    }
}

#[test]
fn twenty_remarks_are_answered_by_keyboard_and_nothing_else_changes() {
    let mut studio = Studio::sent();
    studio.paste(LIST);
    assert!(studio.shows("II, bar 3") && studio.shows("not placed: it names no time or bar"));
    studio.press_with(Modifiers::COMMAND, Key::Enter);
    assert_eq!(studio.outcomes(), [Outcome::Open; 20]);
    let listed = studio.editor().decisions().clone();

    // The greeting is left with three actions, and each of the others is mended with three.
    studio.shift(Key::N);
    studio.press_with(Modifiers::COMMAND, Key::Enter);
    studio.answer("Thank you too");
    for _ in 1..20 {
        studio.shift(Key::N);
        assert!(studio.editor().comp_playhead().is_some(), "the place plays as it is");
        studio.shift(Key::X);
        assert!(studio.editor().edit_clock().unwrap().0.starts_with("With Take"));
        studio.press(&[Key::Enter]);
    }
    assert_eq!(studio.outcomes(), [&[Outcome::Left][..], &[Outcome::Done; 19]].concat());
    studio.send("second");

    let revisions = studio.editor().decisions().revisions.clone();
    let names = ["01-I. Allegro", "02-II. Andante", "03-III. Presto"];
    for (movement, (name, count)) in names.into_iter().zip([7, 6, 6]).enumerate() {
        let [old, new] =
            ["first", "second"].map(|stem| studio.samples_of(&format!("{stem}-{name}.wav")));
        let changes = differences(&revisions[0].comps[movement], &revisions[1].comps[movement]);
        assert_eq!(changes.len(), count, "{name}");
        assert!(changes.iter().all(|it| (it.new.end - it.new.start).0 < 8.5), "{changes:?}");
        let at = |time: Seconds| Samples::at(time, RATE).0 as usize * MICROPHONES;
        let (fade, mut from) = (at(Fade::default().length), (0, 0));
        for change in &changes {
            assert!(
                old[from.0..at(change.old.start) - fade]
                    == new[from.1..at(change.new.start) - fade]
            );
            from = (
                (at(change.old.end) + fade).min(old.len()),
                (at(change.new.end) + fade).min(new.len()),
            );
        }
        assert!(old[from.0..] == new[from.1..]);
    }
    let list = std::fs::read_to_string(studio.path("second.changes.txt")).unwrap();
    assert!(
        list.matches("Done: bar").count() == 19 && list.contains("Left as it is: Thank you too"),
        "{list}"
    );

    let finished = studio.editor().decisions().clone();
    (0..21).for_each(|_| studio.press_with(Modifiers::COMMAND, Key::Z));
    assert!(*studio.editor().decisions() == listed);
    (0..21).for_each(|_| studio.press_with(CTRL_SHIFT, Key::Z));
    studio.editor_mut().autosave_now();
    let mut studio = studio.restarted();
    studio.click("Recover");
    let recovered = studio.editor().decisions();
    assert!((&recovered.revisions, &recovered.comps) == (&finished.revisions, &finished.comps));
}

#[test]
fn a_remark_that_was_not_placed_is_placed_by_hand_and_a_list_is_added_once() {
    let mut studio = Studio::comped();
    for _ in 0..2 {
        studio.paste("the trill is slow\n0:03 click");
        studio.press_with(Modifiers::COMMAND, Key::Enter);
    }
    assert_eq!((studio.outcomes().len(), studio.editor().decisions().revisions.len()), (2, 1));
    studio.shift(Key::N);
    assert!(studio.shows("This line was not placed"));
    studio.answer("5-6");
    studio.press_with(CTRL_SHIFT, Key::N);
    assert_eq!(studio.editor().mend_place().unwrap().span, bar(5)..bar(7));
    studio.command(Action::RemoveTake);
    assert_eq!(studio.editor().decisions().takes.len(), 3);
}

#[test]
fn an_alternative_is_heard_in_the_edit_and_two_revisions_at_the_same_place() {
    let mut studio = Studio::comped();
    studio.press_with(Modifiers::COMMAND, Key::B);
    studio.press(&[Key::Enter]);
    studio.answer_path("edit");
    studio.answer("3");
    studio.shift(Key::X);
    let (_, found) = studio.editor().need_alternative().unwrap();
    let (patch, first) = (found.comp.clips[1].clone(), studio.comp());
    assert!(found.fault.is_none() && studio.editor().alternatives().unwrap().len() == 2);
    let lead = found.comp.clips[0].times().end - found_in(1, &studio.listen(1.0)[0]);
    assert!((lead.0 - 2.0).abs() < 0.01, "the music before it plays first: {lead:?}");
    studio.listen(1.2);
    let within =
        found_in(patch.take.unwrap().0 as usize, &studio.listen(0.3)[0]) - patch.times().start;
    assert!((within.0 - 0.2).abs() < 0.01 && studio.comp() == first, "{within:?}");
    studio.press(&[Key::Enter]);
    assert_eq!(studio.comp().clips[1].samples, patch.samples);

    studio.shift(Key::D);
    assert!(studio.shows("now from") && studio.editor().edit_clock().unwrap().0 == "The edit now");
    studio.listen(2.5);
    let here = studio.editor().position_here();
    studio.shift(Key::A);
    assert_eq!(studio.editor().edit_clock().unwrap().0, "Revision 1");
    assert!(
        studio.editor().position_here().distance(here).0 < 0.05
            && studio.lane().name() == "Bravo · 2"
    );
}

#[test]
fn the_splices_play_by_themselves_and_a_change_takes_a_tick_away() {
    let mut studio = Studio::comped();
    studio.drag(
        studio.in_bar("Waveform of Alpha", 7),
        studio.in_bar("Waveform of Alpha", 7) + [2.0, 8.0].into(),
    );
    studio.press(&[Key::W, Key::Escape]);
    let states = |studio: &Studio| {
        let (editor, all) = (studio.editor(), studio.editor().checkpoints().unwrap());
        Vec::from_iter(all.iter().map(|it| it.attention(&editor.decisions().listened)))
    };
    studio.shift(Key::C);
    assert_eq!(
        (studio.editor().tab(), states(&studio)),
        (Some(Tab::Checks), vec![Attention::Unheard; 4])
    );
    studio.listen(4.5);
    assert_eq!(
        (studio.editor().current_checkpoint(), states(&studio)[0]),
        (Some(1), Attention::Heard)
    );
    // This tick comes late for the first, and the next in time for the second.
    studio.press(&[Key::Enter]);
    studio.listen(3.0);
    studio.press(&[Key::Enter]);
    assert_eq!(
        states(&studio),
        [Attention::Ticked, Attention::Ticked, Attention::Unheard, Attention::Unheard]
    );
    studio.press(&[Key::Space]);
    studio.press_with(Modifiers::ALT, Key::J);
    studio.click("Tick 3");
    studio.command(Action::LongerFade);
    let count = |state| states(&studio).iter().filter(|own| **own == state).count();
    assert_eq!([count(Attention::Changed), count(Attention::Ticked)], [1, 2]);
}
