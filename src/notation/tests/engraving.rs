use std::collections::HashSet;

use super::*;
use crate::files::files_in;
use crate::notation::collisions::collisions;
use crate::notation::item::Role;
use crate::notation::rhythm::quarters;
use crate::notation::{PAPER, assert_engraves, paper_pages};
use crate::synth::demo;

#[test]
fn bar_lines_stand_at_their_time_and_heads_just_after_theirs() {
    let system = system(&demo::score());
    for widening in [1.0, 3.0] {
        let timeline =
            system.engrave(widening * system.plain.density, &Progress::default()).unwrap();
        let (engraving, x) = (&timeline.engraving, |at| quarters(at).0 * timeline.density);
        assert!(engraving.spacing.bars.iter().all(|bar| bar.left == x(bar.span.start)));
        let mut count = 0;
        for (row, item) in (0..)
            .zip(&engraving.rows)
            .flat_map(|(at, row)| row.items.iter().map(move |it| (at, it)))
        {
            let Some((chord, _)) = engraving.head(row, item) else { continue };
            assert!((-0.8..2.0).contains(&(item.bounds.left - x(chord.start))), "{item:?}");
            count += 1;
        }
        assert_eq!(count, demo::score().notes.len());
    }
}

#[test]
fn a_new_key_moves_the_bar_line_back_and_not_the_notes_on() {
    let change = "<attributes><key><fifths>6</fifths></key></attributes>".to_owned();
    let system = system(&written("", &[notes("C5", 48), change + &notes("F#4 G#4 A#4 B4", 12)]));
    let spacing = system.engrave(6.0, &Progress::default()).unwrap().engraving.spacing;
    assert!(
        spacing.bars[1].left < 20.0
            && (24.0..27.0).contains(&spacing.x(spacing.bars[1].span.start))
    );
}

#[test]
fn nothing_collides_in_the_demo_or_in_clusters_and_crossing_voices() {
    let chord = |names: &str, more: &str| -> String {
        let joins = |at| if at > 0 { "<chord/>" } else { "" };
        names
            .split(' ')
            .enumerate()
            .map(|(at, it)| note(it, 12, &format!("{}{more}", joins(at))))
            .collect()
    };
    let upper =
        ["C#5 D#5 F#5 G#5", "B4", "E4", "G4 Bb4"].map(|it| chord(it, "<voice>1</voice>")).concat();
    let lower =
        ["Eb4 F#4 Ab4", "A4", "F4", "A4 C#5"].map(|it| chord(it, "<voice>2</voice>")).concat();
    let crowded = written("", &[upper + "<backup><duration>48</duration></backup>" + &lower]);
    for score in [demo::in_edition(&demo::score()), demo::score(), crowded] {
        let found = collisions(&system(&score).plain.engraving);
        assert!(
            found.is_empty(),
            "{:?}",
            Vec::from_iter(found.iter().map(|it| (it.bar, it.row, it.roles)))
        );
    }
    let squeezed = system(&demo::score()).engrave(1.0, &Progress::default()).unwrap();
    assert!(collisions(&squeezed.engraving).len() > 50);
}

#[test]
fn stems_point_to_the_middle_line_and_a_beam_follows_its_notes() {
    let score = written("", &[notes("E4 F4 G4 A4 G5 F5 E5 D5", 6)]);
    let system = system(&score);
    let ups = Vec::from_iter(system.music().instruments[0].chords.iter().map(|it| it.set.is_up));
    assert_eq!(ups, [true, true, true, true, false, false, false, false]);
    let slants = system.plain.engraving.rows[1].items.iter().filter_map(|item| match item.shape {
        crate::notation::Shape::Beam([from, to], _) if item.role == Role::Beam => {
            Some(to.y - from.y)
        }
        _ => None,
    });
    assert_eq!(Vec::from_iter(slants.map(f64::signum)), [-1.0, 1.0]);
}

#[test]
fn pages_hold_every_bar_once_in_order_within_the_paper() {
    let score = demo::in_edition(&demo::score());
    let pages = paper_pages(&score, 120.0, &Progress::default()).unwrap();
    let bars = || pages.iter().flat_map(|page| &page.bars);
    assert!(
        pages.len() > 1
            && bars().map(|bar| bar.stops[0].0).eq(score.bars.iter().map(|bar| bar.start))
    );
    for page in &pages {
        for [bar, next] in page.bars.array_windows() {
            let is_beside =
                bar.line == next.line && bar.stops[bar.stops.len() - 1] == next.stops[0];
            assert!(is_beside || next.ceiling - 120.0 > bar.heights.end);
        }
    }
    for bar in bars() {
        assert!(
            bar.stops.is_sorted_by(|a, b| a.0 < b.0 && a.1 < b.1)
                && bar.ceiling < bar.heights.start
        );
        assert!(bar.stops[bar.stops.len() - 1].1 < PAPER[0] && bar.heights.end < PAPER[1]);
    }
}

#[test]
fn any_notes_are_engraved_and_each_keeps_a_head() {
    for seed in 0..40 {
        let mut random = fastrand::Rng::with_seed(seed);
        let step = [0.25, 1.0 / 3.0, 0.2, 0.013][seed as usize % 4];
        let mut time = |most: f64| (random.f64() * most / step).round() * step;
        let notes = Vec::from_iter((0..60).map(|at| (time(16.0), time(3.0) + step, 30 + at)));
        let mut score = Score::sketch(notes);
        if seed % 3 == 0 {
            score = score.with_pickup(crate::time::Quarters(0.1 * seed as f64)).unwrap();
        }
        let music = music(&score);
        let heads = music.instruments.iter().flat_map(|it| &it.chords).flat_map(|it| &it.heads);
        assert_eq!(
            std::collections::HashSet::<_>::from_iter(heads.map(|it| it.note)).len(),
            60,
            "{seed}"
        );
        assert_engraves(&score);
    }
}

#[test]
fn a_heard_pitch_is_spelled_for_the_key_and_stands_on_the_staff_of_its_neighbours() {
    let system = system(&demo::score());
    let heard = |pitch| system.plain.engraving.heard_head(&[1, 2], quarters(0), pitch).unwrap();
    let told = [68, 54].map(heard).map(|it| (it.name, it.at.row, it.at.y, it.accidental));
    assert_eq!(
        told,
        [("G♯4".into(), 1, 3.0, Some(signs::accidental(1))), ("F♯3".into(), 2, 1.0, None)]
    );
}

#[test]
#[ignore = "it reads the folder of scores that ATTACCA_SCORES names"]
fn a_folder_of_scores_is_engraved_with_few_collisions() {
    let folder = std::env::var_os("ATTACCA_SCORES").unwrap();
    let files = files_in(folder.as_ref(), &mut Vec::new(), &Progress::default()).unwrap();
    let (mut scores, mut bars, mut colliding) = (0, 0, 0);
    for score in files.iter().filter_map(|file| Score::read(file).ok()) {
        println!("{}", score.name);
        let system = system(&score);
        let engraving = &system.plain.engraving;
        let places: HashSet<_> = collisions(engraving).iter().map(|it| (it.bar, it.row)).collect();
        scores += 1;
        bars += engraving.spacing.bars.len() * (engraving.rows.len() - 1);
        colliding += places.len();
    }
    println!("{scores} scores: signs touch in {colliding} of {bars} bars of a staff");
    assert!(colliding * 50 < bars);
}
