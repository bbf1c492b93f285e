use super::*;
use crate::score::{Jump, JumpKind};
use crate::synth::Mistake;
use crate::time::TimeMap;

#[test]
fn a_whole_performance_is_one_confident_pass_with_no_slip() {
    let (score, played, evidence) = &*WHOLE;
    let [pass] = &passes(evidence, score)[..] else { panic!("not one pass") };
    assert_follows(pass, played);
    assert!(
        pass.confidence > 0.9 && (pass.pace - 0.8).abs() < 0.05 && pass.pitch.cents.abs() < 10.0
    );
    assert!(pass.notes.iter().all(|note| note.status == Status::Played));
    assert_eq!((&pass.flaws[..], &pass.alternatives[..]), (&[][..], &[][..]));
}

#[test]
fn the_marked_tempo_is_only_a_hint() {
    let (score, played, evidence) = &*WHOLE;
    for quarter in [0.2, 1.5] {
        let points = [(Seconds(0.0), Quarters(0.0)), (Seconds(quarter), Quarters(1.0))];
        let score = Score { tempo: TimeMap::through(points).unwrap(), ..(**score).clone() };
        assert_follows(&passes(evidence, &Arc::new(score))[0], played);
    }
}

#[test]
fn other_music_in_the_same_key_has_no_pass() {
    for seed in 2..8 {
        assert_eq!(passes(&WHOLE.2, &piece(seed, 64)), []);
    }
}

#[test]
fn a_reel_falls_into_its_passes_each_in_its_own_score() {
    let scores = [piece(2, 24), piece(3, 24)];
    let (mut played, mut start) = (Vec::new(), Seconds(1.0));
    for (score, bars, pause) in [(0, 0..2, 2.0), (0, 0..6, 0.0), (0, 4..8, 4.0), (1, 17..21, 0.0)] {
        played.push(play(&scores[score], bars, at(start)));
        start = played[played.len() - 1].map.times().end + Seconds(pause);
    }
    let evidence = hear(&played.iter().collect::<Vec<_>>());
    let found =
        align(&evidence, &scores, &Corrections::default(), &Progress::default()).unwrap().passes;
    let labels: Vec<_> = found.iter().map(|pass| (pass.score, pass.run)).collect();
    // The players go back without a stop, so that is still one run.
    assert_eq!(labels, [(0, 0), (0, 1), (0, 1), (1, 2)]);
    found.iter().zip(&played).for_each(|(pass, played)| assert_follows(pass, played));
    assert!(found.windows(2).all(|pair| pair[0].map.times().end <= pair[1].map.times().start));

    let library: Vec<_> = (0..12).map(|seed| Fingerprint::of(&piece(seed, 24))).collect();
    assert_eq!(Fingerprint::from_bytes(&library[2].to_bytes()).as_ref(), Some(&library[2]));
    assert_eq!(shortlist(&evidence, &library)[0], 2);
}

#[test]
fn a_repeat_is_one_run_with_or_without_its_sign() {
    let plain = piece(4, 8);
    let first = play(&plain, 0..4, PlayingStyle::default());
    let second = play(&plain, 0..8, at(first.map.times().end));
    let evidence = hear(&[&first, &second]);
    let jumps = vec![Jump { from: Quarters(16.0), to: Quarters(0.0), kind: JumpKind::Repeat }];
    for score in [Arc::new(Score { jumps, ..(*plain).clone() }), plain] {
        let found = passes(&evidence, &score);
        let labels: Vec<_> = found.iter().map(|pass| (pass.run, pass.time_through)).collect();
        assert_eq!(labels, [(0, Some(1)), (0, Some(2))]);
        assert_follows(&found[0], &first);
        assert_follows(&found[1], &second);
    }
}

#[test]
fn a_turn_between_sections_that_begin_alike_gives_their_first_chord_to_one() {
    let plain = piece(4, 8);
    let notes = plain.notes.iter().filter(|note| note.start.0 != 16.0);
    let opening = plain.notes.iter().filter(|note| note.start.0 == 0.0);
    let notes = notes.map(|note| (note.start.0, note.length.0, note.pitch));
    let score = Arc::new(Score::sketch(
        notes.chain(opening.map(|note| (16.0, note.length.0, note.pitch + note.pitch / 60))),
    ));
    let first = play(&score, 0..4, PlayingStyle::default());
    let second = play(&score, 0..8, at(first.map.times().end));
    let spans: Vec<_> =
        passes(&hear(&[&first, &second]), &score).iter().map(|pass| pass.map.positions()).collect();
    assert_eq!((spans.len(), spans[0].end, spans[1].start), (2, Quarters(16.0), Quarters(0.0)));
}

#[test]
fn tuning_and_transposition_are_found_and_reported() {
    let score = piece(5, 4);
    for cents in [-200.0, -101.0, -48.0, 23.0, 300.0] {
        let played = play(&score, 0..4, PlayingStyle { cents, ..PlayingStyle::default() });
        let pass = &passes(&hear(&[&played]), &score)[0];
        assert_follows(pass, &played);
        assert!((pass.pitch.cents - cents).abs() < 10.0, "{:?} for {cents}", pass.pitch);
    }
}

#[test]
fn music_that_stands_twice_is_said_to_and_can_be_moved() {
    let once = piece(6, 6);
    let notes = [0.0, 24.0].into_iter().flat_map(|from| {
        once.notes.iter().map(move |note| (from + note.start.0, note.length.0, note.pitch))
    });
    let score = Arc::new(Score::sketch(notes));
    let evidence = hear(&[&play(&score, 1..5, PlayingStyle::default())]);
    let pass = &passes(&evidence, &score)[0];
    let [other] = pass.alternatives[..] else { panic!("{:?}", pass.alternatives) };
    assert_eq!(other.position.distance(pass.map.positions().start).0, 24.0);

    let placements = vec![Placement { times: pass.map.times(), score: 0, start: other.position }];
    let moved =
        guided(&evidence, &score, &Corrections { placements, ..Corrections::default() }).passes;
    assert_eq!((moved.len(), moved[0].map.positions().start), (1, other.position));
    assert_eq!(moved[0].notes.len(), pass.notes.len());
}

#[test]
fn wrong_missed_and_extra_notes_are_told_apart() {
    let score = piece(7, 8);
    let alone = |from: f64| {
        let offbeat = |note: &crate::score::Note| note.start.0 > from && note.start.0 % 1.0 == 0.5;
        score.notes.iter().position(offbeat).unwrap()
    };
    let (wrong, missed) = (alone(8.0), alone(16.0));
    let slips = vec![
        Mistake { note: wrong, played: Some(score.notes[wrong].pitch + 1) },
        Mistake { note: missed, played: None },
    ];
    let mut played = play(&score, 0..8, PlayingStyle { slips, ..PlayingStyle::default() });
    let extra = crate::synth::TimedNote { pitch: 58.0, ..played.notes[alone(24.0)] };
    played.notes.push(extra);
    let pass = &passes(&hear(&[&played]), &score)[0];
    let flagged = pass.notes.iter().filter(|note| note.status != Status::Played);
    let flagged: Vec<_> = flagged.map(|note| (note.note, note.status)).collect();
    assert_eq!(flagged, [(wrong, Status::Wrong), (missed, Status::Missed)]);
    let [flaw] = pass.flaws[..] else { panic!("{:?}", pass.flaws) };
    assert_eq!(flaw.kind, FlawKind::ExtraNote { pitch: 58 });
    assert!(flaw.time.distance(extra.start).0 < 0.03);
}

#[test]
fn another_take_aligns_to_a_recording_that_stands_in_for_the_score() {
    let (score, played, evidence) = &*WHOLE;
    let other = play(score, 5..11, PlayingStyle { seed: 9, ..PlayingStyle::default() });
    let other_evidence = hear(&[&other]);
    let taps: Vec<_> = score.bars.iter().map(|bar| played.map.time_at(bar.start)).collect();
    for taps in [&taps[..], &taps[3..], &[]] {
        let (heard, own) = stand_in(evidence, "take 1", taps).unwrap();
        let [pass] = &passes(&other_evidence, &Arc::new(heard))[..] else { panic!("not one pass") };
        for bar in &score.bars[5..11] {
            let position = own.passes[0].map.position_at(played.map.time_at(bar.start));
            assert!(pass.map.time_at(position).distance(other.map.time_at(bar.start)).0 < 0.05);
        }
    }
}

#[test]
fn the_cost_is_lowest_along_the_path() {
    let (score, played, evidence) = &*WHOLE;
    let tile = Tile {
        times: played.map.times(),
        positions: played.map.positions(),
        time_cells: 300,
        position_cells: 128,
    };
    let costs = cost_tile(evidence, score, 0, &tile);
    let on_path = costs.chunks(128).enumerate().map(|(row, costs)| {
        let time =
            tile.times.start + (tile.times.end - tile.times.start) * ((row as f64 + 0.5) / 300.0);
        costs[(2.0 * played.map.position_at(time).0) as usize]
    });
    assert!(on_path.sum::<f32>() / 300.0 < 0.6 * costs.iter().sum::<f32>() / costs.len() as f32);
}

#[test]
fn a_late_first_tap_is_no_pickup() {
    let (score, played, evidence) = &*WHOLE;
    let mut taps: Vec<_> = score.bars.iter().map(|bar| played.map.time_at(bar.start)).collect();
    taps[0] += Seconds(0.2);
    let (heard, _) = stand_in(evidence, "take 1", &taps).unwrap();
    assert_eq!((heard.bars[0].number.as_str(), heard.notes[0].start), ("1", Quarters(0.0)));
}
