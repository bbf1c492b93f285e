use super::*;
use crate::pages::{GivenLine, GivenNumber, Line, Place, Sign, System};
use crate::score::{Jump, JumpKind, Note};

/// The notes in each bar of a tune, in which no two stretches are alike.
const TUNE: [usize; 12] = [4, 8, 2, 12, 3, 6, 10, 2, 5, 12, 4, 7];
const SURE: f32 = 9.0;

/// A score in 4/4 with so many short notes in each bar.
fn score(counts: &[usize]) -> Score {
    let bar = |(bar, &count): (usize, &usize)| {
        (0..count).map(move |nth| (4.0 * (bar as f64 + nth as f64 / count as f64), 0.25, 60))
    };
    Score::sketch(counts.iter().enumerate().flat_map(bar))
}

/// A page with four bars to a system, which ends with a final bar line. A bar with no notes is a
/// long rest.
fn page(counts: &[usize]) -> Page {
    let system = |(row, counts): (usize, &[usize])| {
        let (y, mut x) = (0.1 + 0.1 * row as f32, 0.1);
        let (top, bottom) = ([y; 2], [y + 0.03; 2]);
        let mut system =
            System { left: 0.05, top, bottom, staves: 1, space: [0.007; 2], ..System::default() };
        for &count in counts {
            system.notes.extend((1..=count).map(|nth| x + 0.018 * nth as f32));
            system.long_rests.extend((count == 0).then_some(x + 0.01));
            x += 0.018 * (count + 2) as f32;
            system.lines.push(Line { x, odds: SURE, sign: Sign::default() });
        }
        System { right: x, ..system }
    };
    let mut page =
        Page { systems: counts.chunks(4).enumerate().map(system).collect(), ..Page::default() };
    line(&mut page, counts.len() - 1).sign.is_thick = true;
    page
}

fn line(page: &mut Page, bar: usize) -> &mut Line {
    &mut page.systems[bar / 4].lines[bar % 4]
}

fn corrected(pages: &[Page], corrections: &PageCorrections, scores: &[&Score]) -> Vec<PageBar> {
    let scores: Vec<_> = scores.iter().copied().enumerate().collect();
    number(pages, corrections, &scores, &Progress::default()).unwrap()
}

fn bars(pages: &[Page], scores: &[&Score]) -> Vec<PageBar> {
    corrected(pages, &PageCorrections::default(), scores)
}

/// The bars' numbers, each with a question mark if it is unsure.
fn told(bars: &[PageBar]) -> String {
    let one = |bar: &PageBar| {
        let number = if bar.number.is_empty() { "-" } else { &bar.number };
        format!("{number}{}", if bar.doubt.is_some() { "?" } else { "" })
    };
    bars.iter().map(one).collect::<Vec<_>>().join(" ")
}

fn middle(bar: &PageBar) -> Place {
    let Area { left, top, right, bottom } = bar.area;
    Place { page: bar.page, x: (left + right) / 2.0, y: (top + bottom) / 2.0 }
}

#[test]
fn the_score_settles_a_faint_line_and_a_stem_that_looks_like_one() {
    let mut page = page(&TUNE);
    line(&mut page, 1).odds = -1.0;
    let x = line(&mut page, 6).x - 0.1;
    page.systems[1].lines.insert(2, Line { x, odds: 1.0, sign: Sign::default() });
    let pages = [Page::default(), page];
    assert_eq!(told(&bars(&pages, &[])), "1 2? 3 4 5 6? 7 8 9 10 11 12");
    let found = bars(&pages, &[&score(&TUNE)]);
    assert_eq!(told(&found), "1 2 3 4 5 6 7 8 9 10 11 12");
    assert_eq!((found[6].page, found[6].held[0].span()), (1, Quarters(24.0)..Quarters(28.0)));
    let (second_note, head) = (Quarters(24.4), pages[1].systems[1].notes[10]);
    assert!((0.0..0.01).contains(&(head - found[6].held[0].stops.x_at(second_note))));
}

#[test]
fn a_lost_line_shifts_no_later_number_and_a_correction_mends_it() {
    let mut page = page(&TUNE);
    let lost = page.systems[1].lines.remove(1);
    let (pages, score) = ([page], score(&TUNE));
    let found = bars(&pages, &[&score]);
    assert_eq!(told(&found), "1 2 3 4 5 6? 8 9 10 11 12");
    let drawn = GivenLine { place: Place { x: lost.x, ..middle(&found[5]) }, is_bar_line: true };
    let mut corrections = PageCorrections { lines: vec![drawn], numbers: Vec::new() };
    assert_eq!(told(&corrected(&pages, &corrections, &[&score])), "1 2 3 4 5 6 7 8 9 10 11 12");
    corrections.lines.push(GivenLine { is_bar_line: false, ..drawn });
    assert_eq!(corrected(&pages, &corrections, &[&score]), found);
}

#[test]
fn later_bars_count_on_from_a_number_that_was_given() {
    let (pages, score) = ([page(&[4; 8])], score(&[4; 30]));
    let place = middle(&bars(&pages, &[])[2]);
    let numbers = vec![GivenNumber { place, number: "17".into() }];
    let corrections = PageCorrections { numbers, lines: Vec::new() };
    assert_eq!(told(&corrected(&pages, &corrections, &[])), "1 2 17 18 19 20 21 22");
    assert!(told(&corrected(&pages, &corrections, &[&score])).ends_with(" 17 18 19 20 21 22"));
}

#[test]
fn a_part_s_long_rests_take_their_length_from_the_score() {
    let mut score = score(&[6; 20]);
    let plays = [(0, 4), (1, 8), (9, 2), (10, 12), (11, 3), (17, 10), (18, 2), (19, 5)];
    for (bar, count) in plays {
        let start = |nth: i32| Quarters(4.0 * (f64::from(bar) + f64::from(nth) / f64::from(count)));
        let notes =
            (0..count).map(|nth| Note { part: 1, ..Note::new(start(nth), Quarters(0.25), 72) });
        score.notes.extend(notes);
    }
    let score = Score::from_notes("duo", score.notes, score.bars, score.tempo);
    let pages = [page(&[4, 8, 0, 2, 12, 3, 0, 10, 2, 5])];
    let found = bars(&pages, &[&score]);
    assert_eq!(told(&found), "1 2 3 10 11 12 13 18 19 20");
    assert_eq!(found[2].held[0].span(), Quarters(8.0)..Quarters(36.0));
    assert_eq!(bars(&pages, &[])[2].doubt, Some(Doubt::LongRest));
}

#[test]
fn movements_are_found_among_other_music_and_may_be_missing() {
    let (other, second) = ([9, 9, 2, 2, 9, 2], [12, 3, 3, 8, 6, 12, 2]);
    let pages = [page(&other), page(&TUNE), Page::default(), page(&second)];
    let found = bars(&pages, &[&score(&TUNE), &score(&second)]);
    assert_eq!(told(&found), "- - - - - - 1 2 3 4 5 6 7 8 9 10 11 12 1 2 3 4 5 6 7");
    assert_eq!([6, 18].map(|at| found[at].held[0].score), [0, 1]);
    let alone = bars(&[page(&second)], &[&score(&TUNE), &score(&second)]);
    assert!(alone.iter().all(|bar| bar.held[0].score == 1 && bar.doubt.is_none()));
}

#[test]
fn a_repeat_that_the_score_writes_out_gives_each_bar_two_places() {
    let mut page = page(&TUNE);
    line(&mut page, 5).sign = Sign { is_thick: true, ends_repeat: true, ..Sign::default() };
    // The sixth bar is a first ending.
    let played = [&TUNE[..6], &TUNE[..5], &TUNE[6..]].concat();
    let found = bars(&[page], &[&score(&played)]);
    assert_eq!(told(&found), "1 2 3 4 5 6 12 13 14 15 16 17");
    let starts = |bar: &PageBar| bar.held.iter().map(|it| it.span().start.0).collect::<Vec<_>>();
    assert_eq!([starts(&found[1]), starts(&found[5])], [vec![4.0, 28.0], vec![20.0]]);
}

#[test]
fn a_bar_that_a_repeat_sign_splits_keeps_one_number() {
    let mut page = page(&[4, 8, 2, 9, 3, 3, 6, 10, 2]);
    line(&mut page, 3).sign = Sign { is_thick: true, ends_repeat: true, ..Sign::default() };
    let mut score = score(&TUNE[..8]);
    score.jumps.push(Jump { from: Quarters(16.0), to: Quarters(0.0), kind: JumpKind::Repeat });
    let found = bars(&[page], &[&score]);
    assert_eq!(told(&found), "1 2 3 4 4 5 6 7 8");
    assert_eq!(found[3].held[0].span().end, found[4].held[0].span().start);
}

#[test]
fn the_count_holds_where_no_note_can_be_made_out() {
    let mut page = page(&TUNE);
    page.systems.iter_mut().for_each(|system| system.notes.clear());
    line(&mut page, 11).sign = Sign::default();
    assert_eq!(
        told(&bars(&[page], &[&score(&TUNE)])).replace('?', ""),
        "1 2 3 4 5 6 7 8 9 10 11 12"
    );
}

#[test]
fn other_music_of_the_same_length_is_unsure() {
    let found = bars(&[page(&[12, 2, 12, 2, 12, 2, 2, 12, 14, 2, 12, 2])], &[&score(&TUNE)]);
    assert!(found.iter().all(|bar| bar.doubt.is_some() || bar.held.is_empty()), "{}", told(&found));
}

#[test]
fn a_lone_staff_s_bars_are_all_kept_however_ill_they_fit() {
    let mut page = page(&TUNE[..8]);
    for system in &mut page.systems {
        system.notes.clear();
        system.lines.iter_mut().for_each(|line| (line.odds, line.sign) = (3.0, Sign::default()));
    }
    assert_eq!(bars(&[page], &[&score(&[4; 12])]).len(), 8);
}
