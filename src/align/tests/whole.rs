//! Playing that doesn't stop comes back as one pass, whatever is hard to hear in it.

use super::*;

#[track_caller]
fn only_pass(played: &[&SimulatedPass], score: &Arc<Score>) -> Pass {
    let mut found = passes(&hear(played), score);
    let spans: Vec<_> = found.iter().map(|pass| (pass.map.times(), pass.map.positions())).collect();
    assert_eq!(found.len(), 1, "{spans:?}");
    found.remove(0)
}

/// Holds if `found` is `wanted` to within a second at either end.
#[track_caller]
fn assert_about(found: &Range<Seconds>, wanted: &SimulatedPass) {
    let wanted = wanted.map.times();
    let off = found.start.distance(wanted.start).0.max(found.end.distance(wanted.end).0);
    assert!(off < 1.0, "{found:?} for {wanted:?}");
}

/// Bars of other music, in another key.
fn improvised(bars: usize, start: Seconds) -> SimulatedPass {
    play(&piece(40, bars), 0..bars, PlayingStyle { cents: 300.0, ..at(start) })
}

#[test]
fn a_cadenza_stays_inside_its_pass_as_unwritten_music() {
    let score = piece(10, 12);
    let before = play(&score, 0..6, PlayingStyle::default());
    let cadenza = improvised(6, before.map.times().end);
    let after = play(&score, 6..12, at(cadenza.map.times().end));
    let pass = only_pass(&[&before, &cadenza, &after], &score);
    let truth = [&before.truth[..], &after.truth].concat();
    assert_follows(&pass, &SimulatedPass { truth, ..before });
    let [unwritten] = &pass.unwritten[..] else { panic!("{:?}", pass.unwritten) };
    assert_about(unwritten, &cadenza);
}

#[test]
fn a_bass_that_comes_early_and_a_melody_that_comes_late_keep_their_own_onsets() {
    let score = piece(21, 8);
    let mut played = play(&score, 0..8, PlayingStyle { pace: 0.5, ..PlayingStyle::default() });
    let mut moved = Vec::new();
    for (note, (index, onset)) in played.notes.iter_mut().zip(&mut played.truth) {
        let is_bass = score.notes[*index].pitch < 60;
        let by = match (score.notes[*index].start.0, is_bass) {
            (4.0 | 16.0, true) => Seconds(-0.26),
            (10.0 | 24.0, false) => Seconds(0.24),
            _ => continue,
        };
        (note.start, *onset) = (note.start + by, *onset + by);
        moved.push(note.start);
    }
    let pass = only_pass(&[&played], &score);
    assert_eq!(moved.len(), 4);
    for (note, onset) in played.truth {
        let placed = pass.notes.iter().find(|placed| placed.note == note).unwrap();
        if moved.iter().any(|time| time.distance(onset).0 < 0.3) {
            assert!(placed.onset.distance(onset).0 < 0.03, "{placed:?} for {onset:?}");
        }
    }
}

#[test]
fn a_lead_in_and_an_ending_that_are_not_written_belong_to_the_pass() {
    let (score, lead_in) = (piece(11, 8), improvised(3, Seconds(0.5)));
    let written = play(&score, 0..8, at(lead_in.map.times().end));
    let ending = improvised(2, written.map.times().end);
    let pass = only_pass(&[&lead_in, &written, &ending], &score);
    assert_follows(&pass, &written);
    let [first, last] = &pass.unwritten[..] else { panic!("{:?}", pass.unwritten) };
    assert_about(first, &lead_in);
    assert_about(last, &ending);
}

#[test]
fn other_music_after_a_stop_is_no_part_of_the_pass() {
    let (score, tuning) = (piece(11, 8), improvised(2, Seconds(0.5)));
    let written = play(&score, 0..8, at(tuning.map.times().end + Seconds(4.0)));
    let noodling = improvised(2, written.map.times().end + Seconds(5.0));
    let pass = only_pass(&[&tuning, &written, &noodling], &score);
    assert_eq!(pass.unwritten, []);
    assert_about(&pass.playing(), &written);
}

#[test]
fn a_breakdown_and_a_short_pause_end_the_run() {
    let score = piece(11, 10);
    let first = play(&score, 0..5, PlayingStyle::default());
    let muddle = improvised(2, first.map.times().end);
    let second = play(&score, 2..10, at(muddle.map.times().end + Seconds(1.7)));
    let found = passes(&hear(&[&first, &muddle, &second]), &score);
    let spans: Vec<_> = found.iter().map(|pass| (pass.map.times(), &pass.unwritten)).collect();
    assert_eq!(found.iter().map(|pass| pass.run).collect::<Vec<_>>(), [0, 1], "{spans:?}");
}

#[test]
fn a_pass_reaches_a_last_chord_after_bars_in_which_most_notes_do_not_speak() {
    let score = piece(12, 10);
    let soft = score.notes.iter().enumerate().filter(|(_, it)| it.start.0 > 30.0 && it.pitch > 60);
    let slips = soft.map(|(note, _)| crate::synth::Mistake { note, played: None }).collect();
    let played = play(&score, 0..10, PlayingStyle { slips, ..PlayingStyle::default() });
    assert_eq!(only_pass(&[&played], &score).notes.len(), score.notes.len());
}

#[test]
fn repeated_notes_that_sound_as_one_carry_the_pass_on_with_less_confidence() {
    let tune = piece(13, 12);
    let notes = || {
        let outer = tune.notes.iter().filter(|note| !(16.0..32.0).contains(&note.start.0));
        outer.map(|note| (note.start.0, note.length.0, note.pitch))
    };
    let strokes =
        (64..128).flat_map(|nth| [55, 62].map(|pitch| (f64::from(nth) / 4.0, 0.25, pitch)));
    let score = Arc::new(Score::sketch(notes().chain(strokes)));
    let mut held = Score::sketch(notes().chain([(16.0, 16.0, 55), (16.0, 16.0, 62)]));
    held.parts[0].program = 48;
    let played = play(&held, 0..12, PlayingStyle::default());
    let pass = only_pass(&[&played], &score);
    assert_eq!((pass.notes.len(), &pass.unwritten[..]), (score.notes.len(), &[][..]));
    for bar in [2.0, 6.0, 10.0].map(|bar| Quarters(4.0 * bar)) {
        assert!(pass.map.time_at(bar).distance(played.map.time_at(bar)).0 < 0.6, "{bar:?}");
    }
    assert!(pass.bar_confidence[6] < 0.9, "{:?}", pass.bar_confidence);
}

#[test]
fn a_score_of_loud_repeated_chords_is_not_found_by_racing_through_it() {
    let triads = [[48, 52, 55], [47, 50, 55], [45, 48, 52], [45, 48, 53]];
    let notes = (0..256_u32).flat_map(|nth| {
        let pitches =
            triads[nth as usize / 8 % 4].into_iter().flat_map(|it| [it, it + 12, it + 24]);
        pitches.map(move |pitch| (f64::from(nth), 1.0, pitch))
    });
    assert_eq!(passes(&WHOLE.2, &Arc::new(Score::sketch(notes))), []);
}
