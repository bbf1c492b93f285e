//! Notation from MusicXML and from bare notes, told as text and checked for collisions.

mod engraving;
mod inferring;
mod reading;

use std::sync::Arc;

use super::model::{Chord, Music};
use super::{System, signs};
use crate::progress::Progress;
use crate::score::Score;

/// A score of one part from the content of its measures, in quarters of 12 divisions.
fn written(attributes: &str, measures: &[String]) -> Score {
    let measure = |(at, content): (usize, &String)| {
        let opening = format!("<attributes><divisions>12</divisions>{attributes}</attributes>");
        format!(
            r#"<measure number="{}">{}{content}</measure>"#,
            at + 1,
            if at == 0 { &opening } else { "" }
        )
    };
    let measures: String = measures.iter().enumerate().map(measure).collect();
    let text = format!(r#"<score-partwise><part id="P">{measures}</part></score-partwise>"#);
    Score::from_bytes(text.as_bytes(), "test").unwrap()
}

/// A note such as "F#4" or "Bb3", or a rest for "r".
fn note(name: &str, duration: u32, more: &str) -> String {
    let alter = i32::from(name.contains('#')) - i32::from(name.contains('b'));
    let (step, octave) = (&name[..1], &name[name.len() - 1..]);
    let pitch = format!(
        "<pitch><step>{step}</step><alter>{alter}</alter><octave>{octave}</octave></pitch>"
    );
    let pitch = if name == "r" { "<rest/>" } else { &pitch };
    format!("<note>{pitch}<duration>{duration}</duration>{more}</note>")
}

fn notes(names: &str, duration: u32) -> String {
    names.split(' ').map(|name| note(name, duration, "")).collect()
}

fn music(score: &Score) -> Music {
    Music::of(score, false).unwrap()
}

fn system(score: &Score) -> System {
    let music = Arc::new(music(score));
    System::new(music.clone(), (0..music.instruments.len()).collect(), &Progress::default())
        .unwrap()
}

/// A chord as in "C4+E4/8.~t": its heads, its value, a tie, and "t" in a tuplet or "g" as a grace.
fn tell(chord: &Chord) -> String {
    if chord.filler == Some(signs::rest(0, true)) {
        return "R".into();
    }
    let heads: Vec<String> = chord
        .heads
        .iter()
        .rev()
        .map(|head| head.pitch.name().replace('♭', "b").replace('♯', "#"))
        .collect();
    let heads = if chord.is_rest() { "r".into() } else { heads.join("+") };
    let flags = [
        (chord.heads.iter().any(|head| head.set.tied_to.is_some()), "~"),
        (chord.tuplet.is_some(), "t"),
        (chord.grace > 0, "g"),
    ];
    let flags: String = flags.iter().filter(|flag| flag.0).map(|flag| flag.1).collect();
    format!("{heads}/{}{}{flags}", 1 << chord.value.halvings, ".".repeat(chord.value.dots.into()))
}

/// The chords of each voice of the first instrument.
fn voices(music: &Music) -> Vec<String> {
    let mut chords: Vec<&Chord> = music.instruments[0].chords.iter().collect();
    chords.sort_by_key(|chord| chord.voice);
    let voice = |chords: &[&Chord]| Vec::from_iter(chords.iter().map(|it| tell(it))).join(" ");
    chords.chunk_by(|a, b| a.voice == b.voice).map(voice).collect()
}

/// Checks that each note has a head, and that each head has a note of its own pitch and time.
fn assert_linked(score: &Score, music: &Music) {
    let mut has_head = vec![false; score.notes.len()];
    for chord in music.instruments.iter().flat_map(|instrument| &instrument.chords) {
        for head in &chord.heads {
            let (index, at) = (head.note.unwrap(), super::rhythm::quarters(chord.start).0);
            let note = &score.notes[index];
            assert_eq!(note.pitch, head.sounding);
            assert!((note.start.0 - 0.3..=note.end().0 + 0.3).contains(&at), "{note:?} at {at}");
            has_head[index] = true;
        }
    }
    assert!(has_head.iter().all(|has| *has));
}
