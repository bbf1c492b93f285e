use super::*;
use crate::take::Anchor;

fn anchored(anchors: &[(f64, Seconds)]) -> Corrections {
    let anchors = anchors.iter().map(|&(position, time)| Anchor {
        time,
        score: 0,
        position: Quarters(position),
    });
    Corrections { anchors: anchors.collect(), ..Corrections::default() }
}

fn redone(previous: &Alignment, corrections: &Corrections, changed: Seconds) -> Alignment {
    realign(&WHOLE.2, std::slice::from_ref(&WHOLE.0), previous, corrections, changed..changed)
        .unwrap()
}

#[test]
fn an_anchor_is_obeyed_exactly_and_nothing_beyond_its_neighbours_moves() {
    let (score, played, evidence) = &*WHOLE;
    let truly = |position: f64| (position, played.map.time_at(Quarters(position)));
    let neighbours = anchored(&[truly(16.0), truly(48.0)]);
    let before = guided(evidence, score, &neighbours);
    for (position, shift) in [(32.0, 0.04), (32.0, 0.9), (32.25, -2.5)] {
        let time = truly(position).1 + Seconds(shift);
        let corrections = anchored(&[truly(16.0), (position, time), truly(48.0)]);
        let after = redone(&before, &corrections, time);
        for alignment in [&after, &guided(evidence, score, &corrections)] {
            let [pass] = &alignment.passes[..] else { panic!("not one pass") };
            assert!(pass.map.time_at(Quarters(position)).distance(time).0 < 1e-9);
        }
        for (old, new) in before.passes[0].notes.iter().zip(&after.passes[0].notes) {
            let start = score.notes[old.note].start.0;
            assert!((16.0..48.0).contains(&start) || old.onset == new.onset);
            assert_eq!(new.timing == Timing::User, [16.0, position, 48.0].contains(&start));
        }
        assert_follows(&redone(&after, &neighbours, time).passes[0], played);
    }
}

#[test]
fn splits_and_stretches_that_are_not_music_cut_a_pass() {
    let (score, _, evidence) = &*WHOLE;
    let hole = Seconds(25.0)..Seconds(30.0);
    let corrections = Corrections {
        splits: vec![Seconds(12.0)],
        not_music: vec![hole.clone()],
        ..Corrections::default()
    };
    let times: Vec<_> =
        guided(evidence, score, &corrections).passes.iter().map(|pass| pass.map.times()).collect();
    assert_eq!(times.len(), 3);
    assert!(times[0].end <= Seconds(12.0) && times[1].start >= Seconds(12.0));
    assert!(times[1].end <= hole.start && times[2].start >= hole.end);
}

#[test]
fn any_anchor_is_passed_through_and_any_guidance_gives_sound_passes() {
    let (score, _, evidence) = &*WHOLE;
    let plain = guided(evidence, score, &Corrections::default());
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..25 {
        let mut time = || evidence.duration * random.f64();
        let (at, split, a, b) = (time(), time(), time(), time());
        let position = f64::from(random.u8(..126)) / 2.0;
        let mut corrections = anchored(&[(position, at)]);
        let through = |pass: &Pass| pass.map.time_at(Quarters(position)).distance(at).0 < 1e-9;
        let mended = redone(&plain, &corrections, at);
        assert!(mended.passes.iter().any(through), "{at:?} at {position}");
        corrections.splits.push(split);
        corrections.placements.push(Placement {
            times: a.min(b)..a.max(b),
            score: 0,
            start: Quarters(position),
        });
        for Alignment { passes, .. } in [mended, guided(evidence, score, &corrections)] {
            assert!(
                passes.windows(2).all(
                    |pair| pair[0].map.times().end <= pair[1].map.times().start + Seconds(1e-9)
                )
            );
            for pass in passes {
                assert!(pass.unwritten.iter().all(|times| times.start < times.end));
                assert_eq!(pass.bar_confidence.len(), score.bars_in(pass.map.positions()).len());
                assert!(pass.notes.iter().all(|note| note.onset.0 >= 0.0 && note.onset < note.end));
            }
        }
    }
}
