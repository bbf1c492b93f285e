use eframe::egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::studio::Studio;
use crate::gui::Action;

impl Studio {
    fn fill_in(&mut self, field: &str, text: &str) {
        self.screen.get_by_label(field).focus();
        self.settle();
        self.answer(text);
    }

    fn titles(&self) -> Vec<String> {
        self.editor().programme().unwrap().tracks.iter().map(|it| it.track.title.clone()).collect()
    }
}

#[test]
fn an_album_is_arranged_heard_undone_and_written() {
    let mut studio = Studio::edited();
    studio.press_with(Modifiers::COMMAND | Modifiers::SHIFT, Key::A);
    assert!(
        studio.titles() == ["I. Allegro", "II. Andante", "III. Presto"] && studio.shows(" LUFS")
    );
    studio.fill_in("ISRC of the track", "zz-abc-26-1");
    assert!(studio.shows("is no ISRC"));
    studio.fill_in("ISRC of the track", "zz-abc-26-00001");
    studio.fill_in("Title of the album", "Sonata");
    studio.command(Action::TrackLater);
    assert_eq!(studio.titles(), ["II. Andante", "I. Allegro", "III. Presto"]);

    let mark =
        |studio: &Studio| studio.editor().programme().unwrap().tracks[2].frames.start.seconds();
    let before = mark(&studio);
    (0..4).for_each(|_| studio.press_with(Modifiers::ALT, Key::Period));
    assert!(((mark(&studio) - before).0 - 1.0).abs() < 0.02);
    let (name, time) = studio.editor().edit_clock().unwrap();
    assert!(name == "Album" && ((mark(&studio) - time).0 - 11.5).abs() < 0.05, "{time:?}");
    (0..4).for_each(|_| studio.press_with(Modifiers::COMMAND, Key::Z));
    assert_eq!(mark(&studio), before);

    studio.command(Action::WriteAlbum);
    studio.press(&[Key::Enter]);
    std::fs::create_dir(studio.path("album")).unwrap();
    studio.answer_path("album");
    let cue = std::fs::read_to_string(studio.path("album/Sonata.cue")).unwrap();
    assert!(
        cue.contains("TRACK 02 AUDIO\n    TITLE \"I. Allegro\"\n    ISRC ZZABC2600001"),
        "{cue}"
    );
    assert!(studio.path("album/01 II. Andante.wav").is_file());
}
