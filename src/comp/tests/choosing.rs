use std::sync::Arc;

use crate::comp::fixture::{RATE, Studio, bars, score};
use crate::comp::{
    Clip, Comp, Fault, FaultKind, Mix, Route, faults, suggest_comp, suggest_splices,
};
use crate::progress::Progress;
use crate::score::Score;
use crate::take::{DismissedSlip, Flaw, FlawKind, Mark, MarkKind, PassId, TakeId, Verdict};
use crate::time::{Quarters, Seconds};

/// Eight bars, a take for each list of slips.
fn studio(slips: &[&[usize]]) -> Studio {
    let mut studio = Studio::new(score(8));
    for slips in slips {
        studio.play(&[bars(0..8)], slips);
    }
    studio
}

fn suggested(studio: &Studio, old: &Comp) -> Comp {
    suggest_comp(old, &studio.material, &Progress::default()).unwrap()
}

fn whole(studio: &Studio) -> Comp {
    suggested(studio, &Studio::comp(&[bars(0..8)]))
}

/// The take of each note, after checking that each comes once, in order and in time.
pub fn sources(studio: &Studio, comp: &Comp) -> Vec<u32> {
    let heard = studio.heard(comp);
    let route = comp.route.legs.iter().flat_map(|leg| leg.start.0 as usize..leg.end.0 as usize);
    assert_eq!(heard.iter().map(|note| note.1).collect::<Vec<_>>(), route.collect::<Vec<_>>());
    for pair in heard.windows(2) {
        assert!(((pair[1].2 - pair[0].2).0 - 0.5).abs() < 0.04, "a stumble at {pair:?}");
    }
    heard.iter().map(|note| note.0).collect()
}

#[test]
fn slips_are_avoided_with_the_fewest_splices() {
    let studio = studio(&[&[20], &[3, 15, 28], &[5]]);
    let comp = whole(&studio);
    let takes = sources(&studio, &comp);
    assert_eq!((comp.clips.len(), takes[5], takes[20]), (2, 0, 2));
    assert_eq!(faults(&comp, &studio.material), []);
}

#[test]
fn the_comp_has_a_lead_in_and_the_whole_decay() {
    let studio = studio(&[&[]]);
    let comp = whole(&studio);
    assert!((studio.heard(&comp)[0].2.0 - 0.5).abs() < 0.001);
    let take = &studio.material.takes[0];
    let rest = Comp::of_clips(vec![Clip::within(take, comp.clips[0].times().end..take.duration())]);
    assert!(rest.duration() > Seconds(0.5));
    assert!(studio.sound_of(&rest, RATE, Mix::Monitor).iter().all(|x| x.abs() < 1e-3));
}

#[test]
fn bars_with_no_clean_source_are_listed() {
    let mut studio = Studio::new(score(8));
    studio.play(&[bars(0..4)], &[5]);
    studio.play(&[bars(6..8)], &[]);
    let comp = whole(&studio);
    let fault = |bars, kind| Fault { bars, leg: 0, kind };
    let expected = [fault(1..2, FaultKind::Slip), fault(4..6, FaultKind::Missing)];
    assert_eq!(faults(&comp, &studio.material), expected);
    assert_eq!(
        comp.clips.iter().map(|clip| clip.take).collect::<Vec<_>>(),
        [0, 1].map(|id| Some(TakeId(id)))
    );
}

#[test]
fn ratings_marks_and_dismissals_are_obeyed() {
    let mut studio = studio(&[&[], &[9]]);
    studio.material.takes[1].review.rating = Some(5);
    assert_eq!(sources(&studio, &whole(&studio))[9], 0);

    let pass = studio.material.takes[1].alignment.passes[0].clone();
    let slip = DismissedSlip { onset: pass.notes[9].onset, pitch: score(8).notes[9].pitch };
    studio.material.takes[1].review.dismissed_slips.push(slip);
    assert_eq!(sources(&studio, &whole(&studio)), [1; 32]);

    for (take, verdict, bar) in [(1, Verdict::Bad, 1), (0, Verdict::Good, 6)] {
        let take = &mut studio.material.takes[take];
        let (map, span) = (&take.alignment.passes[0].map, bars(bar..bar + 1));
        let times = map.time_at(span.start)..map.time_at(span.end);
        take.review.marks.push(Mark::new(times, verdict, ""));
        assert_eq!(sources(&studio, &whole(&studio))[bar as usize * 4..][..4], [0; 4]);
    }
}

#[test]
fn a_good_mark_does_not_bring_in_dropped_input() {
    let mut studio = studio(&[&[], &[]]);
    let take = &mut studio.material.takes[1];
    let pass = &take.alignment.passes[0];
    let (hole, all) = (pass.notes[13].onset, pass.map.times());
    let times = hole - Seconds(0.15)..hole + Seconds(0.15);
    take.review.marks = vec![
        Mark { kind: MarkKind::Dropout, ..Mark::new(times, Verdict::Bad, "") },
        Mark::new(all, Verdict::Good, ""),
    ];
    let takes = sources(&studio, &whole(&studio));
    assert_eq!([takes[0], takes[12], takes[13], takes[31]], [1, 0, 0, 1]);
}

#[test]
fn a_cough_is_avoided_unless_it_is_dismissed() {
    let mut studio = studio(&[&[3], &[]]);
    let pass = &mut Arc::make_mut(&mut studio.material.takes[1].alignment).passes[0];
    let time = pass.notes[20].onset + Seconds(0.2);
    pass.flaws.push(Flaw { time, kind: FlawKind::Noise, chance: 1.0 });
    let takes = sources(&studio, &whole(&studio));
    assert_eq!((takes[3], takes[20]), (1, 0));
    studio.material.takes[1].review.dismissed_slips.push(DismissedSlip { onset: time, pitch: 0 });
    assert_eq!(sources(&studio, &whole(&studio)), [1; 32]);
}

#[test]
fn locked_clips_come_back_to_the_sample() {
    let mut studio = studio(&[&[], &[2, 13, 25]]);
    let map = studio.material.takes[1].alignment.passes[0].map.clone();
    let times = map.time_at(Quarters(11.9))..map.time_at(Quarters(15.9));
    let chosen =
        Clip { locked: true, gain_db: -1.0, ..Clip::within(&studio.material.takes[1], times) };
    let mut old = Comp { clips: vec![chosen.clone()], ..Studio::comp(&[bars(0..8)]) };
    let comp = suggested(&studio, &old);
    assert!(comp.clips.contains(&chosen));
    let takes = sources(&studio, &comp);
    assert_eq!((takes[2], &takes[12..16], takes[25]), (0, &[1; 4][..], 0));

    let cadenza = Clip::within(studio.record(&[0.1; 16_000], RATE, 1), Seconds(0.0)..Seconds(1.0));
    old.clips.push(Clip { locked: true, ..cadenza });
    assert!(suggested(&studio, &old).clips.windows(2).any(|pair| pair == old.clips));
}

#[test]
fn a_clean_run_through_a_repeat_needs_no_splice() {
    let mut studio = Studio::new(score(4));
    let legs = [bars(0..2), bars(0..4)];
    studio.play(&legs, &[]);
    assert_eq!(Route::played(&studio.material, 0).legs, legs);
    let comp = suggested(&studio, &Studio::comp(&legs));
    assert_eq!((comp.clips.len(), sources(&studio, &comp).len()), (1, 24));
    assert_eq!(faults(&comp, &studio.material), []);
}

#[test]
fn an_unwritten_repeat_may_turn_within_a_bar() {
    let mut studio = Studio::new(score(4));
    let legs = [(0.0, 7.0), (0.0, 16.0), (7.0, 16.0)].map(|(a, b)| Quarters(a)..Quarters(b));
    studio.play(&legs, &[]);
    let comp = suggested(&studio, &Comp::new("Edit", &studio.material, 0));
    assert_eq!((&comp.route.legs[..], comp.clips.len()), (&legs[..], 1));
}

#[test]
fn a_repeat_that_nobody_played_is_made_from_one_pass() {
    let studio = studio(&[&[]]);
    let comp = suggested(&studio, &Studio::comp(&[bars(0..4), bars(0..8)]));
    assert_eq!((comp.clips.len(), sources(&studio, &comp).len()), (2, 48));
}

#[test]
fn a_recording_that_stands_in_for_the_score_can_be_comped() {
    let mut studio = Studio::new(Score { stand_in: true, ..score(8) });
    studio.play(&[bars(0..5)], &[2]);
    studio.play(&[bars(3..8)], &[]);
    let route = Route::played(&studio.material, 0);
    let comp = suggested(&studio, &Comp { route, ..Comp::default() });
    assert_eq!((comp.clips.len(), sources(&studio, &comp).len()), (2, 32));
    let unchecked = Fault { bars: 0..8, leg: 0, kind: FaultKind::NotChecked };
    assert_eq!(faults(&comp, &studio.material), [unchecked]);
}

fn pass(take: u32) -> PassId {
    PassId { take: TakeId(take), pass: 0 }
}

#[test]
fn a_rest_is_the_best_place_and_held_or_first_notes_are_poor() {
    let tune = (0..16).filter(|&beat| beat != 9).map(|beat| (f64::from(beat), 1.0, 60 + beat));
    let mut studio = Studio::new(Score::sketch(tune.chain([(11.0, 5.0, 48)])));
    for _ in 0..2 {
        studio.play(&[bars(0..4)], &[]);
    }
    let best =
        |region| suggest_splices(&studio.material, pass(0), pass(1), region).unwrap().remove(0);
    assert_eq!(best(bars(0..4)).position, Quarters(10.0));
    assert!(best(bars(0..4)).reasons().starts_with("in a rest, no note held across"));
    assert!(best(bars(3..4)).faults.contains(&"a note is held across".into()));
    assert!(best(Quarters(0.0)..Quarters(2.0)).faults[0].contains("first notes"));
}

#[test]
fn cuts_are_refined_to_the_sample_despite_an_error_in_the_alignment() {
    let mut studio = studio(&[&[]]);
    let mut copy = studio.material.takes[0].clone();
    copy.id = TakeId(1);
    for placed in &mut Arc::make_mut(&mut copy.alignment).passes[0].notes {
        placed.onset += Seconds(0.011);
    }
    studio.material.takes.push(copy);
    for splice in suggest_splices(&studio.material, pass(0), pass(1), bars(2..6)).unwrap() {
        let clips = splice.audition(&studio.material, Seconds(1.0)).unwrap().clips;
        assert_eq!(clips[0].samples.end, clips[1].samples.start);
    }
}
