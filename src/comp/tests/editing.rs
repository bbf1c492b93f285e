use super::choosing::sources;
use crate::comp::fixture::{RATE, Studio, bars, score};
use crate::comp::{Clip, Comp, Edge, FaultKind, bar_lines, faults, swipe};
use crate::take::{PassId, TakeId};
use crate::time::Seconds;

fn swiped(
    studio: &Studio,
    comp: &Comp,
    take: u32,
    span: std::ops::Range<u32>,
    leg: Option<usize>,
) -> Comp {
    swipe(comp, &studio.material, PassId { take: TakeId(take), pass: 0 }, bars(span), leg).unwrap()
}

fn three_takes() -> Studio {
    let mut studio = Studio::new(score(8));
    for _ in 0..3 {
        studio.play(&[bars(0..8)], &[]);
    }
    studio
}

#[test]
fn any_series_of_swipes_keeps_every_note_once_and_in_time() {
    let (studio, mut random) = (three_takes(), fastrand::Rng::with_seed(4));
    let mut comp = swiped(&studio, &Studio::comp(&[bars(0..8)]), 0, 0..8, None);
    for _ in 0..30 {
        let (take, from) = (random.u32(..3), random.u32(..8));
        let to = random.u32(from + 1..=8.min(from + 3));
        let before = sources(&studio, &comp);
        comp = swiped(&studio, &comp, take, from..to, None);
        for (note, (now, then)) in (0..).zip(sources(&studio, &comp).into_iter().zip(before)) {
            let far = note + 4 < from * 4 || note >= to * 4 + 4;
            assert!(if (from..to).contains(&(note / 4)) {
                now == take
            } else {
                !far || now == then
            });
        }
    }
    assert_eq!(swiped(&studio, &comp, 1, 0..8, None).clips.len(), 1);
}

#[test]
fn a_comp_can_be_swiped_together_in_any_order() {
    let (studio, mut comp) = (three_takes(), Studio::comp(&[bars(0..4), bars(0..8)]));
    for (take, span, leg) in [(0, 0..2, 1), (1, 6..8, 1), (2, 0..4, 0)] {
        comp = swiped(&studio, &comp, take, span, Some(leg));
    }
    let holes = faults(&comp, &studio.material);
    assert_eq!(holes.len(), 1);
    assert_eq!((holes[0].bars.clone(), holes[0].leg, holes[0].kind), (2..6, 1, FaultKind::Missing));
    comp = swiped(&studio, &comp, 2, 2..6, None);
    assert_eq!(sources(&studio, &comp).len(), 48);
    let lines: Vec<usize> =
        bar_lines(&comp, &studio.material).iter().map(|line| line.bar).collect();
    assert_eq!(lines, [0, 1, 2, 3, 0, 1, 2, 3, 4, 5, 6, 7]);
}

fn spans(comp: &Comp) -> Vec<(Option<u32>, u32, u32)> {
    let millis = |time: Seconds| (time.0 * 1000.0).round() as u32;
    let span = |c: &crate::comp::Clip| {
        (c.take.map(|id| id.0), millis(c.times().start), millis(c.times().end))
    };
    comp.clips.iter().map(span).collect()
}

#[test]
fn cuts_shifts_and_pauses_do_what_they_say_and_stop_at_the_takes_ends() {
    let mut studio = Studio::new(score(1));
    let mut comp = Comp::of_clips(vec![Clip::within(
        studio.record(&[0.0; 64_000], RATE, 1),
        Seconds(0.0)..Seconds(4.0),
    )]);
    let patch = Clip::within(studio.record(&[0.0; 16_000], RATE, 1), Seconds(0.2)..Seconds(0.7));
    comp.replace(Seconds(1.0)..Seconds(2.0), [patch.clone()]);
    assert_eq!(spans(&comp), [(Some(0), 0, 1000), (Some(1), 200, 700), (Some(0), 2000, 4000)]);

    comp.move_cut(&studio.material, 1, Seconds(-9.0));
    comp.shift(&studio.material, 1, Edge::Out, Seconds(9.0));
    assert_eq!(spans(&comp), [(Some(0), 0, 800), (Some(1), 0, 1000), (Some(0), 2000, 4000)]);

    comp.change_pause(Seconds(1.8), Seconds(0.3), None);
    comp.change_pause(Seconds(1.9), Seconds(0.2), None);
    assert_eq!(spans(&comp)[2], (None, 0, 500));
    comp.change_pause(Seconds(3.3), Seconds(-0.2), None);
    assert_eq!(spans(&comp)[3..], [(Some(0), 2000, 2900), (Some(0), 3100, 4000)]);
    comp.change_pause(Seconds(0.0), Seconds(0.6), Some(&patch));
    assert_eq!(spans(&comp)[..2], [(Some(1), 200, 700), (Some(1), 200, 300)]);
}
