//! The mixer, slow playing, and matching a clip to its neighbours.

use eframe::egui::{Event, Key, Modifiers, PointerButton, vec2};
use egui_kittest::kittest::Queryable;

use super::day::{RATE, SCORE, TAKES};
use super::studio::Studio;
use crate::audio::{SampleFormat, Spec, Strip, Writer};
use crate::editor::FileCommand;
use crate::formats::track_list;
use crate::gui::Action;
use crate::time::Seconds;

/// The day's score and ten seconds of one take with these microphones, each softer than the last,
/// and the mixer open.
pub fn miked(names: &[&str]) -> Studio {
    let mut studio = Studio::empty();
    let (score, take) = (studio.path(SCORE), studio.path("Take 1.wav"));
    std::fs::write(&score, crate::synth::demo::score_file()).unwrap();
    let spec = Spec { rate: RATE, channels: names.len(), format: SampleFormat::Float };
    let mut writer = Writer::create(&take, spec, spec.format).unwrap();
    writer.set_ixml(&track_list(&Vec::from_iter(names.iter().map(|&it| it.into()))).unwrap());
    let sound = TAKES[0].sound[..10 * RATE as usize].iter();
    let frames = sound.flat_map(|x| (1..=names.len()).map(move |nth| x / nth as f32));
    writer.write(&Vec::from_iter(frames)).unwrap();
    writer.finish().unwrap();
    studio.drop_files(&[score, take]);
    studio.press_with(Modifiers::SHIFT, Key::M);
    studio
}

const QUARTET: [&str; 4] = ["Violin", "Main L", "Main R", "Cello"];

fn strip(studio: &Studio, index: usize) -> Strip {
    studio.editor().mixer().setups[0].strips[index].clone()
}

/// Whether the left ear hears anything, and the right, once a change has had time to be heard.
fn ears(studio: &mut Studio) -> [bool; 2] {
    studio.listen(0.1);
    studio.listen(0.1);
    studio.listen(0.2).map(|ear| ear.iter().any(|sample| sample.abs() > 1e-4))
}

#[test]
fn the_keys_work_every_control_while_the_music_plays_and_all_of_it_is_saved() {
    let mut studio = miked(&QUARTET);
    studio.press(&[Key::Space, Key::S]);
    assert!(ears(&mut studio) == [true; 2] && studio.shows("End the solo"));
    (0..10).for_each(|_| studio.press_with(Modifiers::SHIFT, Key::ArrowLeft));
    assert_eq!(ears(&mut studio), [true, false]);
    studio.press_with(Modifiers::ALT, Key::ArrowRight);
    studio.press(&[Key::ArrowRight, Key::I, Key::F2]);
    studio.answer("Viola");
    let Strip { name, gain_db, delay, is_inverted, .. } = strip(&studio, 0);
    assert_eq!((&*name, gain_db, delay, is_inverted), ("Viola", -11.5, Seconds(0.0005), true));
    studio.press_with(Modifiers::ALT, Key::M);
    assert_eq!(ears(&mut studio), [true; 2]);
    studio.press(&[Key::P, Key::ArrowDown, Key::ArrowDown, Key::M]);
    assert!(strip(&studio, 3).partner == Some(0) && strip(&studio, 2).is_muted);
    studio.press(&[Key::Escape, Key::M]);
    assert!(studio.editor().transport().match_loudness && strip(&studio, 2).is_muted);

    let path = studio.path("day.attacca");
    studio.editor_mut().apply(FileCommand::Save(path.clone()));
    studio.settle();
    assert_eq!(&crate::ops::open(&path).unwrap().project.decisions.mixer, studio.editor().mixer());
    studio.command(Action::ResetMixer);
    assert_eq!(strip(&studio, 0).name, "Violin");
}

#[test]
fn a_drag_is_heard_while_it_lasts_and_is_one_step_of_undo() {
    let mut studio = miked(&QUARTET);
    let before = studio.editor().need_undo();
    let from = studio.screen.get_by_label("Cello fader").rect().center();
    let button = |pos, pressed| Event::PointerButton {
        pos,
        button: PointerButton::Primary,
        pressed,
        modifiers: Modifiers::NONE,
    };
    let moves = [0.0, 20.0, 40.0].map(|by| Event::PointerMoved(from + vec2(by, 0.0)));
    for event in [moves[0].clone(), button(from, true)].into_iter().chain(moves) {
        studio.screen.event(event);
        studio.screen.step();
    }
    let dragged = strip(&studio, 3).gain_db;
    assert!(dragged > -10.0 && studio.editor().need_undo() == before);
    studio.screen.event(button(from + vec2(40.0, 0.0), false));
    studio.settle();
    assert_eq!(studio.editor().decisions().mixer.setups[0].strips[3].gain_db, dragged);
    studio.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!((strip(&studio, 3).gain_db, studio.editor().need_undo()), (-12.0, before));
}

#[test]
fn a_key_slows_the_comp_where_it_is_and_the_clock_follows() {
    let mut studio = Studio::comped();
    studio.press(&[Key::P]);
    studio.listen(0.5);
    for gone_by in [0.75, 0.5, 1.0] {
        let before = studio.editor().comp_playhead().unwrap();
        studio.press_with(Modifiers::ALT, Key::S);
        studio.listen(1.0);
        let after = studio.editor().comp_playhead().unwrap();
        assert!((after - before).distance(Seconds(gone_by)).0 < 1e-6, "{before:?} {after:?}");
    }
}

#[test]
fn a_quiet_patch_is_offered_a_match_by_button_and_by_key() {
    let mut studio = Studio::comped();
    studio.click("Splice 1");
    let before = studio.comp();
    studio.click("Match the incoming clip");
    let gain_db = studio.comp().clips[1].gain_db;
    assert!((11.0..13.0).contains(&gain_db), "{gain_db}");
    assert!(!studio.shows("Match the incoming clip") && !studio.shows("Match the outgoing clip"));
    studio.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!(studio.comp(), before);
    studio.press_with(Modifiers::ALT, Key::L);
    assert_eq!(studio.comp().clips[1].gain_db, gain_db);
}
