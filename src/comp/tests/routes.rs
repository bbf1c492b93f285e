//! The route that takes agree on, and the route as a row of sections.
#![expect(clippy::single_range_in_vec_init, reason = "a route may have one leg")]

use std::ops::Range;

use super::whole::{is_all_of, suggested};
use crate::comp::fixture::{Studio, bars, score};
use crate::comp::{Route, Row, RowEdit};
use crate::score::{Heading, Jump, JumpKind, Score};
use crate::time::Quarters;

fn route(legs: &[Range<u32>]) -> Route {
    Route { legs: legs.iter().cloned().map(bars).collect() }
}

fn heading(bar: u32, name: &str) -> Heading {
    Heading { start: bars(bar..bar).start, name: name.into() }
}

fn with_jumps(mut score: Score, jumps: &[(u32, u32, JumpKind)]) -> Score {
    let line = |bar: u32| bars(bar..bar).start;
    score.jumps = jumps
        .iter()
        .map(|&(from, to, kind)| Jump { from: line(from), to: line(to), kind })
        .collect();
    score
}

/// A minuet of 4 bars, and 4 with two endings of a bar each; then a trio of twice 3 bars.
fn minuet() -> Score {
    use JumpKind::*;
    let jumps = [
        (4, 0, Repeat),
        (8, 9, Ending),
        (9, 4, Repeat),
        (10, 16, Fine),
        (13, 10, Repeat),
        (16, 0, DaCapo),
    ];
    Score { headings: vec![heading(10, "Trio")], ..with_jumps(score(16), &jumps) }
}

fn row_of(score: &Score, route: &Route) -> Row {
    Row::of(score, route, &Route::default())
}

fn played(score: Score, takes: &[&[Range<u32>]]) -> Route {
    let mut studio = Studio::new(score);
    for take in takes {
        studio.play(&route(take).legs, &[]);
    }
    Route::played(&studio.material, 0)
}

#[test]
fn takes_that_agree_overrule_the_signs_or_the_lack_of_them() {
    let da_capo = [0..16, 0..6];
    let wrong_fine = with_jumps(
        score(16),
        &[(10, 16, JumpKind::Fine), (16, 0, JumpKind::DaCapo), (6, 0, JumpKind::Repeat)],
    );
    for score in [score(16), minuet(), wrong_fine] {
        let expected = if score.headings.is_empty() { da_capo.clone() } else { [0..16, 4..10] };
        assert_eq!(played(score, &[&expected, &expected, &[0..16]]), route(&expected));
    }
    assert_eq!(played(score(16), &[&da_capo, &[8..16]]), route(&da_capo));
}

#[test]
fn takes_agree_though_they_turn_a_beat_apart() {
    let mut studio = Studio::new(score(12));
    for turn in [24.0, 23.0] {
        studio.play(&[Quarters(0.0)..Quarters(turn), bars(0..12)], &[]);
    }
    studio.play(&[bars(0..6), bars(0..12), bars(6..12)], &[]);
    assert_eq!(Route::played(&studio.material, 0).legs.len(), 2);
}

#[test]
fn takes_that_break_off_in_a_repeat_do_not_shorten_the_piece() {
    let signs = with_jumps(score(16), &[(16, 4, JumpKind::Repeat)]);
    let (broken, whole) = ([0..16, 4..9], [0..16, 4..16]);
    assert_eq!(played(signs, &[&broken, &broken, &whole]), route(&whole));
}

#[test]
fn each_movement_goes_the_way_of_its_own_takes() {
    let movements = vec![heading(0, ""), heading(8, "")];
    let suite = Score { movements, ..score(20) };
    let (first, second) = ([0..4, 0..8], [8..20, 8..14]);
    let takes: [&[_]; 5] = [&first, &first, &second, &second, &[0..20]];
    assert_eq!(played(suite.clone(), &takes), route(&[0..4, 0..20, 8..14]));

    // A take that goes back across a movement's start shows that it is none.
    let mut studio = Studio::new(suite);
    studio.play(&[bars(0..20), bars(0..8)], &[]);
    assert!(is_all_of(&studio, &suggested(&studio), 0));
}

#[test]
fn a_row_names_the_sections_and_takes_the_endings_with_them() {
    let score = minuet();
    let all = Route::written(&score, |_| true);
    let row = row_of(&score, &all);
    assert_eq!(row.text(&score), "A A B B Trio-A Trio-A Trio-B A B");
    assert_eq!(row.legend(&score), "A 1–4, B 5–10, Trio-A 11–13, Trio-B 14–16");
    assert_eq!((row.route(), row.parse(&row.text(&score), &score).unwrap()), (all.clone(), all));
    for (typed, legs) in [
        ("a, b trio", &[0..8, 9..16][..]),
        ("B B B", &[4..9, 4..9, 4..8, 9..10]),
        ("B.1 Trio-B", &[4..9, 13..16]),
        ("1-2 A 16", &[0..2, 0..4, 15..16]),
    ] {
        assert_eq!(row.parse(typed, &score).unwrap(), route(legs), "{typed}");
    }
    assert_eq!(row_of(&score, &route(&[4..9, 13..16])).text(&score), "B.1 Trio-B");
    for (typed, words) in [
        ("A C", "no section “C”. The sections are A 1–4"),
        ("B.3", "“B.3”"),
        ("9-3", "“9-3”"),
        (" ", "at least one"),
    ] {
        let error = row.parse(typed, &score).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_section_is_removed_repeated_moved_or_put_in() {
    let score = minuet();
    let row = row_of(&score, &route(&[0..9, 4..8, 9..13]));
    let insert = |span, after| RowEdit::Insert { span: bars(span), after };
    for (edit, text, legs) in [
        (RowEdit::Remove(2), "A B Trio-A", &[0..8, 9..13][..]),
        (RowEdit::Repeat(0), "A A B B Trio-A", &[0..4, 0..9, 4..8, 9..13]),
        (RowEdit::Move { from: 3, to: 2 }, "A B Trio-A B", &[0..8, 9..13, 4..8, 9..10]),
        (insert(13..16, None), "A B B Trio-A Trio-B", &[0..9, 4..8, 9..16]),
        (insert(0..4, Some(2)), "A B B A Trio-A", &[0..9, 4..8, 9..10, 0..4, 10..13]),
        (insert(2..4, None), "A B B C C Trio-A", &[0..4, 2..9, 4..8, 9..13]),
    ] {
        let edited = row.edited(edit).unwrap();
        assert_eq!((row_of(&score, &edited).text(&score), edited), (text.into(), route(legs)));
    }
    assert!(row.edited(RowEdit::Remove(4)).is_err());
    assert!(row_of(&score, &route(&[0..4])).edited(RowEdit::Remove(0)).is_err());
}

#[test]
fn a_score_with_no_signs_keeps_the_sections_that_its_takes_play() {
    let (score, played) = (score(12), route(&[0..4, 0..12]));
    assert_eq!(Row::of(&score, &played, &played).text(&score), "A A B");
    assert_eq!(Row::of(&score, &route(&[0..12]), &played).text(&score), "A B");
}

#[test]
fn a_typed_row_changes_only_the_movements_that_it_names() {
    let movements = vec![heading(0, "Allegro"), heading(4, ""), heading(8, "")];
    let score = Score { movements, ..score(12) };
    let row = row_of(&score, &route(&[0..12]));
    assert_eq!(row.text(&score), "I: A  II: A  III: A");
    assert_eq!(row.legend(&score), "I. Allegro: A 1–4; II: A 5–8; III: A 9–12");
    assert_eq!(row.parse("ii:A A", &score).unwrap(), route(&[0..8, 4..12]));
    assert_eq!(row.parse("II:", &score).unwrap(), route(&[0..4, 8..12]));
    assert!(row.parse("A A", &score).unwrap_err().to_string().contains("which movement"));
}

#[test]
fn any_route_comes_back_from_its_row_and_its_text() {
    let (score, mut random) = (minuet(), fastrand::Rng::with_seed(17));
    for _ in 0..300 {
        let mut route = Route::default();
        for _ in 0..random.usize(1..6) {
            let start = random.u32(..16);
            let leg = bars(start..random.u32(start + 1..=16));
            match route.legs.last_mut() {
                Some(last) if last.end == leg.start => last.end = leg.end,
                _ => route.legs.push(leg),
            }
        }
        let row = row_of(&score, &route);
        assert_eq!(row.parse(&row.text(&score), &score).unwrap(), route);
    }
}
