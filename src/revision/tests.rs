use std::sync::Arc;

use super::{ChangeList, Movement, Outcome, Reading, Remark, Revision};
use crate::comp::fixture::{self, Studio, bars};
use crate::comp::{Clip, Comp, Timeline, suggest_comp, swipe};
use crate::progress::Progress;
use crate::take::{PassId, TakeId};
use crate::text::clock;
use crate::time::{Quarters, Seconds};

/// Two takes of bars 1–4, again, and on to bar 12; and a revision that is all of the first.
fn sent() -> (Studio, Revision) {
    let (mut studio, legs) = (Studio::new(fixture::score(12)), [bars(0..4), bars(0..12)]);
    studio.play(&legs, &[]);
    let comp = suggest_comp(&Studio::comp(&legs), &studio.material, &Progress::default()).unwrap();
    studio.play(&legs, &[]);
    (studio, Revision { number: 1, comps: vec![comp], remarks: Vec::new() })
}

fn read(studio: &Studio, revision: &Revision, text: &str) -> Vec<Remark> {
    let movements = Movement::all_of([(0, &*studio.material.scores[0])].into_iter());
    Reading::new(revision, movements, &studio.material).remarks(text, 0).unwrap()
}

fn timeline(studio: &Studio, comp: &Comp) -> Timeline {
    Timeline::new(Arc::new(comp.clone()), studio.material.clone())
}

#[test]
fn a_time_finds_its_note_and_keeps_it_when_the_times_move() {
    let (studio, revision) = sent();
    let old = &revision.comps[0];
    // The second time through bar 2, a little after its second note.
    let (_, note, onset) = studio.heard(old)[16 + 5];
    let time = onset + Seconds(0.1);
    let passage =
        read(&studio, &revision, &format!("{} late", clock(time, 2)))[0].passage.clone().unwrap();
    assert_eq!((passage.position.0.floor(), passage.time_through), (note as f64, Some(1)));
    assert_eq!(passage.words_in(&timeline(&studio, old)), "bar 2, second time");

    let mut new = old.clone();
    new.replace(Seconds(3.0)..Seconds(3.0), [Clip::pause(Seconds(7.0))]);
    assert!(
        passage.time_in(&timeline(&studio, &new)).unwrap().distance(time + Seconds(7.0)).0 < 0.01
    );
    let other = PassId { take: TakeId(1), pass: 1 };
    let new = swipe(&new, &studio.material, other, bars(1..2), Some(1)).unwrap();
    let (take, _, onset) = studio.heard(&new)[16 + 5];
    let after = passage.time_in(&timeline(&studio, &new)).unwrap() - onset;
    assert!(take == 1 && (0.07..0.13).contains(&after.0), "{after:?}");
}

#[test]
fn a_line_that_cannot_be_placed_is_kept_with_the_reason() {
    let (studio, revision) = sent();
    let text = "Dear Anna\n9:00 click\nbar 99 flat\nletter Q\n0:02, bar 11: late\nII 0:05 noise";
    let remarks = read(&studio, &revision, text);
    assert_eq!(
        Vec::from_iter(remarks.iter().map(|it| it.text.as_str())),
        Vec::from_iter(text.lines())
    );
    let reasons = [
        "names no time",
        "after the end",
        "has no bar 99",
        "no rehearsal mark Q",
        "in bar 1, not 11",
        "no movement II",
    ];
    for (remark, reason) in remarks.iter().zip(reasons) {
        assert!(remark.passage.is_none() && remark.obstacle.contains(reason), "{remark:?}");
    }
}

#[test]
fn bars_beats_ends_and_a_spreadsheets_hours_are_placed() {
    let (studio, revision) = sent();
    let passage = |text: &str| read(&studio, &revision, text).remove(0).passage.unwrap();
    assert_eq!(passage("bars 5-6").span, bars(4..6));
    assert_eq!(passage("bar 5.2").span, Quarters(17.0)..Quarters(18.0));
    assert_eq!(
        [passage("first chord").span, passage("last chord").span],
        [bars(0..1), bars(11..12)]
    );
    assert_eq!(
        passage("bar 2").words_in(&timeline(&studio, &revision.comps[0])),
        "bar 2, either time"
    );
    assert!(passage("00:20:00 click").position.distance(passage("0:20 click").position).0 < 1e-9);
    // A range over the repeat sign ends at the sign.
    assert_eq!(passage("0:07-0:12 drags").span.end, bars(0..4).end);
}

#[test]
fn the_change_list_is_in_the_new_times_and_answers_every_remark() {
    let (studio, mut first) = sent();
    first.remarks = read(&studio, &first, "bar 9 wrong note\nbar 11 too loud?\nbar 6 late\nThanks");
    (first.remarks[0].outcome, first.remarks[0].closed_after) = (Outcome::Done, 1);
    (first.remarks[1].outcome, first.remarks[1].closed_after) = (Outcome::Left, 1);
    first.remarks[1].answer = "so in every take".into();
    let mut comp = swipe(
        &first.comps[0],
        &studio.material,
        PassId { take: TakeId(1), pass: 1 },
        bars(8..9),
        None,
    )
    .unwrap();
    comp.replace(Seconds(3.0)..Seconds(3.0), [Clip::pause(Seconds(60.0))]);
    let bar_nine = clock(Seconds(studio.heard(&comp)[16 + 32].2.0.floor()), 0);
    let second = Revision { number: 2, comps: vec![comp], remarks: Vec::new() };
    let text = ChangeList::of(&[Arc::new(first)], 1, &second, &studio.material).to_string();
    for line in [
        "0:03–1:03  bar 2, first time: 60.00 s more pause",
        ": now from take 1",
        &format!("{bar_nine}  bar 9: “bar 9 wrong note”\n      Done."),
        "“bar 11 too loud?”\n      Left as it is: so in every take",
        "“bar 6 late”\n      Still open.",
        "Other remarks\n-------------\n  “Thanks”",
    ] {
        assert!(text.contains(line), "{line}\n{text}");
    }
}
