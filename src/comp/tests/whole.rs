//! A performance comes back whole.

use std::ops::Range;

use crate::comp::fixture::{RATE, Studio, bars, score, spoil, uncheck};
use crate::comp::{Comp, FaultKind, Route, Unwritten, faults, layout, suggest_comp};
use crate::progress::Progress;
use crate::score::{Jump, JumpKind};
use crate::take::{Mark, TakeId, Verdict};
use crate::time::{Quarters, Seconds, TimeMap};

/// Along the route that the takes play.
pub fn suggested(studio: &Studio) -> Comp {
    let blank = Comp::new("Edit", &studio.material, 0);
    suggest_comp(&blank, &studio.material, &Progress::default()).unwrap()
}

/// Each fault's bars, counted from 0, and its kind.
pub fn listed(studio: &Studio, comp: &Comp) -> Vec<(Range<usize>, FaultKind)> {
    faults(comp, &studio.material).into_iter().map(|fault| (fault.bars, fault.kind)).collect()
}

/// Whether the comp is one clip that holds all of a take's playing.
pub fn is_all_of(studio: &Studio, comp: &Comp, take: usize) -> bool {
    let ([clip], passes) = (&comp.clips[..], &studio.material.takes[take].alignment.passes) else {
        return false;
    };
    clip.take == Some(TakeId(take as u32))
        && clip.times().start < passes[0].playing().start
        && clip.times().end >= passes[passes.len() - 1].playing().end
}

/// Eight bars with a first ending in the fourth; or a da capo to a fine there; or with no sign.
fn studio_with(signs: usize) -> Studio {
    use JumpKind::*;
    let all: [&[_]; 3] = [&[], &[(3, 4, Ending), (4, 0, Repeat)], &[(4, 8, Fine), (8, 0, DaCapo)]];
    let mut score = score(8);
    let jump =
        |&(from, to, kind)| Jump { from: bars(from..from).start, to: bars(to..to).start, kind };
    score.jumps = all[signs].iter().map(jump).collect();
    Studio::new(score)
}

#[test]
fn one_run_is_one_clip_whatever_its_jumps_gaps_doubts_and_slips() {
    let mut random = fastrand::Rng::with_seed(14);
    for round in 0..150 {
        let mut studio = studio_with(round % 3);
        let spans: Vec<_> = (0..random.usize(1..6))
            .map(|_| {
                let start = if random.bool() { 4 * random.u8(..8) } else { random.u8(..32) };
                Quarters(start.into())..Quarters(random.u8(start + 1..=32).into())
            })
            .collect();
        let unwritten: Vec<_> =
            (0..=spans.len()).map(|_| [0.0, 0.0, 2.0][random.usize(..3)]).collect();
        studio.play_around(&spans, &[], &unwritten);
        for pass in studio.passes(0) {
            let notes = pass.notes.len();
            uncheck(pass, 0..random.usize(..notes));
            spoil(pass, random.usize(..notes), 0.5 + 0.5 * random.f32());
            pass.bar_confidence.fill_with(|| random.f32().sqrt());
            pass.pace = 0.5 + random.f32();
            // An alignment that loses a stretch of the playing leaves a gap.
            if random.bool() {
                pass.unwritten.clear();
            }
        }
        let comp = suggested(&studio);
        assert!(is_all_of(&studio, &comp, 0), "{round}: {spans:?} gave {comp:?}");
    }
}

#[test]
fn what_an_excerpt_lacks_or_skips_is_listed() {
    use FaultKind::{Missing, Skipped};
    let mut studio = studio_with(0);
    studio.play(&[bars(1..3), bars(5..7)], &[]);
    let comp = suggested(&studio);
    assert!(is_all_of(&studio, &comp, 0));
    assert_eq!(listed(&studio, &comp), [(0..1, Missing), (3..5, Skipped), (7..8, Missing)]);
}

#[test]
fn bars_that_the_only_performance_skips_come_from_a_take_that_has_them() {
    let mut studio = Studio::new(score(16));
    studio.play(&[bars(0..6), bars(9..16)], &[]);
    studio.play(&[bars(5..10)], &[]);
    let comp = suggested(&studio);
    assert_eq!((&comp.route.legs[..], comp.clips.len()), (&[bars(0..16)][..], 3));
    assert_eq!(listed(&studio, &comp), []);
}

#[test]
fn a_stumble_of_the_alignment_is_no_jump_and_no_reason_to_splice() {
    // Two bars are lost though their time passes; then the alignment goes back by three chords.
    for (resumes, gap) in [(32.0, 4.0), (21.0, 0.0)] {
        let mut studio = Studio::new(score(16));
        studio.play_around(&[bars(0..6), Quarters(resumes)..Quarters(64.0)], &[], &[0.0, gap]);
        studio.passes(0)[1].unwritten.clear();
        studio.play(&[bars(4..10)], &[]);
        let comp = suggested(&studio);
        assert_eq!(comp.route.legs, [bars(0..16)]);
        assert!(is_all_of(&studio, &comp, 0));
        let [(bars, FaultKind::NotChecked)] = &listed(&studio, &comp)[..] else { panic!("one") };
        assert!(bars.start == 5 && bars.end <= 8, "{bars:?}");
    }
}

#[test]
fn bars_lost_between_two_runs_of_a_take_stay_unless_the_players_stopped() {
    for (has_stopped, clips) in [(false, 1), (true, 2)] {
        let mut studio = studio_with(0);
        studio.play_around(&[bars(0..3), bars(5..8)], &[], &[0.0, 4.0]);
        (studio.passes(0)[1].unwritten, studio.passes(0)[1].run) = (Vec::new(), 1);
        if has_stopped {
            let silence = vec![0.0; studio.material.takes[0].length.0 as usize];
            studio.material.takes[0].source = studio.record(&silence, RATE, 1).source.clone();
        }
        let comp = suggested(&studio);
        assert_eq!(
            (comp.clips.len(), listed(&studio, &comp)),
            (clips, vec![(3..5, FaultKind::Missing)])
        );
    }
}

#[test]
fn a_held_chord_that_ends_a_run_is_not_shortened() {
    let mut studio = studio_with(0);
    studio.play(&[bars(0..4), bars(4..8)], &[]);
    studio.passes(0)[1].run = 1;
    let map = &mut studio.passes(0)[0].map;
    let mut points = map.points().to_vec();
    points.last_mut().unwrap().0 += Seconds(-0.4);
    *map = TimeMap::through(points).unwrap();
    assert!(is_all_of(&studio, &suggested(&studio), 0));
}

#[test]
fn last_notes_that_are_found_in_the_wrong_place_do_not_cut_the_end_off() {
    let mut studio = studio_with(0);
    studio.play(&[bars(0..7), Quarters(8.0)..Quarters(11.0)], &[]);
    studio.passes(0)[1].run = 1;
    assert!(is_all_of(&studio, &suggested(&studio), 0));
}

#[test]
fn a_false_start_and_a_second_try_after_a_stop_are_still_edited() {
    for (spans, clips) in [([bars(0..2), bars(0..8)], 1), ([bars(0..6), bars(3..8)], 2)] {
        let mut studio = studio_with(0);
        studio.play(&spans, &[]);
        studio.passes(0)[1].run = 1;
        let comp = suggested(&studio);
        let notes: Vec<_> = studio.heard(&comp).iter().map(|note| note.1).collect();
        assert_eq!((comp.clips.len(), notes), (clips, (0..32).collect()));
    }
}

#[test]
fn a_piece_recorded_in_sections_keeps_the_repeats_that_they_take() {
    let mut score = score(12);
    let repeat =
        |span: Range<Quarters>| Jump { from: span.end, to: span.start, kind: JumpKind::Repeat };
    score.jumps = vec![repeat(bars(0..6)), repeat(bars(6..12))];
    let mut studio = Studio::new(score);
    studio.play(&[bars(0..6), bars(0..6)], &[]);
    studio.play(&[bars(6..12), bars(6..12)], &[]);
    assert_eq!(Route::played(&studio.material, 0).legs, [bars(0..6), bars(0..12), bars(6..12)]);
    assert_eq!(suggested(&studio).clips.len(), 2);
}

/// The unwritten music that a comp holds, in words.
pub fn unwritten(studio: &Studio, comp: &Comp) -> Vec<String> {
    let held = Unwritten::in_comp(comp, &studio.material, &layout(comp, &studio.material));
    held.iter().map(|(_, music)| music.words(&studio.material.scores[0])).collect()
}

#[test]
fn unwritten_music_stays_and_is_named_unless_it_is_marked_bad() {
    let mut studio = studio_with(0);
    studio.play(&[bars(0..8)], &[]);
    studio.play_around(&[bars(0..4), bars(4..8)], &[], &[3.0, 12.0, 5.0]);
    let comp = suggested(&studio);
    assert!(is_all_of(&studio, &comp, 1));
    let names = [
        "3 s of unwritten music before bar 1",
        "12 s of unwritten music in bar 4",
        "5 s of unwritten music after bar 8",
    ];
    assert_eq!(unwritten(&studio, &comp), names);

    studio.material.takes.remove(0);
    let stretches = studio.passes(0)[0].unwritten.clone();
    for times in [&stretches[0], &stretches[2]] {
        let mark = Mark::new(times.clone(), Verdict::Bad, "");
        studio.material.takes[0].review.marks.push(mark);
    }
    let comp = suggested(&studio);
    assert_eq!(unwritten(&studio, &comp), names[1..2]);
    assert!(comp.clips[0].times().end < stretches[2].start + Seconds(0.5));
}
