use super::*;
use crate::notation::model::{BarLine, DirectionKind};
use crate::notation::pitch::Clef;
use crate::notation::rhythm::QUARTER;
use crate::score::{PackedFile, ScoreSource};
use crate::synth::demo;
use crate::time::Quarters;

const TIE: &str = r#"<tie type="start"/>"#;

fn accidentals(music: &Music) -> Vec<bool> {
    let heads = music.instruments[0].chords.iter().flat_map(|chord| &chord.heads);
    heads.map(|head| head.set.accidental.is_some()).collect()
}

fn two_keys() -> Score {
    let change =
        "<attributes><key><fifths>-3</fifths></key><clef><sign>F</sign></clef></attributes>";
    let measures =
        [notes("Gb4 F#4", 24), change.to_owned() + &notes("Cb3 D#3", 24), notes("Fb3 Eb3", 24)];
    written("<key><fifths>2</fifths></key>", &measures)
}

#[test]
fn an_accidental_holds_through_its_bar_and_a_tie_carries_it_for_one_note() {
    let first = notes("F#4 F4 F4", 12) + &note("G#4", 12, TIE);
    let score = written("<key><fifths>1</fifths></key>", &[first, notes("G#4 G#4 F#4 G4", 12)]);
    assert_eq!(accidentals(&music(&score)), [false, true, false, true, false, true, false, true]);
    assert_linked(&score, &music(&score));
}

#[test]
fn a_clarinet_is_shown_as_written_or_as_it_sounds() {
    let in_a = "<key><fifths>0</fifths></key><transpose><diatonic>-2</diatonic><chromatic>-3</chromatic></transpose>";
    let score = written(in_a, &[notes("C5 Eb5", 24)]);
    for (in_c, told, key) in [(false, "C5/2 Eb5/2", 0), (true, "A4/2 C5/2", 3)] {
        let music = Music::of(&score, in_c).unwrap();
        assert_eq!((&voices(&music)[0][..], music.instruments[0].staves[0].key_at(0)), (told, key));
        assert_linked(&score, &music);
    }
}

#[test]
fn a_movement_that_is_split_off_keeps_its_spelling_key_and_clef() {
    let (first, second) = two_keys().split_at(2).unwrap();
    assert_eq!(voices(&music(&first)), ["Gb4/2 F#4/2 Cb3/2 D#3/2"]);
    let later = music(&second.renumbered(0, 7));
    assert_eq!(voices(&later), ["Fb3/2 Eb3/2"]);
    let staff = &later.instruments[0].staves[0];
    assert_eq!((staff.key_at(0), staff.clef_at(0)), (-3, Clef::BASS));
    assert_linked(&second, &later);
}

#[test]
fn a_new_pickup_ties_the_written_notes_over_the_moved_bar_lines() {
    let score = two_keys().with_pickup(Quarters(1.0)).unwrap();
    let music = music(&score);
    let told = "Gb4/4~ Gb4/4 F#4/2 Cb3/4~ Cb3/4 D#3/2 Fb3/4~ Fb3/4 Eb3/2";
    assert_eq!((music.is_inferred, &voices(&music)[0][..]), (false, told));
    assert_linked(&score, &music);
}

#[test]
fn a_source_that_is_damaged_or_of_other_music_leaves_the_notation_to_be_inferred() {
    let damaged =
        ScoreSource { file: Arc::new(PackedFile::new(vec![1, 2, 3])), start: Quarters(0.0) };
    for source in [Some(damaged), written("", &[notes("C6", 48)]).source, None] {
        let score = Score { source, ..two_keys() };
        assert!(music(&score).is_inferred);
        assert_linked(&score, &music(&score));
    }
}

#[test]
fn senseless_details_are_left_out_and_the_notes_stay() {
    let attributes = "<key><fifths>99</fifths></key><staves>1e9</staves><clef><sign>Q</sign><line>-7</line></clef>";
    let details = r#"<type>1024th</type><stem>sideways</stem><beam>end</beam><dot/><dot/><dot/><dot/><dot/>
        <time-modification><actual-notes>0</actual-notes><normal-notes>0</normal-notes></time-modification>
        <notations><slur type="stop"/><tuplet type="stop"/><tied type="start"/><ornaments><tremolo>-4</tremolo>
        </ornaments></notations><lyric number="9999"><text>la</text></lyric>"#;
    let wedge = r#"<direction><direction-type><wedge type="stop"/></direction-type><offset>-1e30</offset></direction>"#;
    let score = written(attributes, &[note("C4", 24, details) + wedge + &note("D4", 24, details)]);
    assert!(!music(&score).is_inferred);
    assert_linked(&score, &music(&score));
    crate::notation::assert_engraves(&score);
}

#[test]
fn words_for_all_go_to_the_top_and_a_bare_tempo_for_playback_is_not_printed() {
    let words = |text: &str, more: &str| {
        format!(
            "<direction><direction-type><words>{text}</words></direction-type>{more}</direction>"
        )
    };
    let opening =
        words("Allegro", "") + &words("dolce", "") + &words("52", r#"<sound tempo="52"/>"#);
    let repeat = r#"<barline><repeat direction="backward"/></barline>"#;
    let score =
        written("", &[opening + &notes("C4", 48) + repeat, notes("D4", 48) + &words("D.C.", "")]);
    let music = music(&score);
    let told = Vec::from_iter(
        music.directions.iter().map(|it| (it.span.start / QUARTER, it.kind.clone())),
    );
    assert_eq!(
        told,
        [(0, DirectionKind::Tempo("Allegro".into())), (8, DirectionKind::Jump("D.C.".into()))]
    );
    assert_eq!(
        (music.instruments[0].directions.len(), music.bars[0].closing),
        (1, BarLine::Repeat)
    );
}

#[test]
fn the_demo_s_edition_has_the_notes_of_its_score() {
    let score = demo::in_edition(&demo::score());
    let music = music(&score);
    assert!(!music.is_inferred && music.instruments.iter().all(|it| it.slurs.len() > 5));
    assert_linked(&score, &music);
}
