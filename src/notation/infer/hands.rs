//! Sharing a keyboard's notes between the hands, by a beam search for the easiest way to play them.

use crate::score::{Note, Score};
use crate::time::Quarters;

/// The number of ways that the search keeps.
const WAYS: usize = 12;
/// The most notes of a chord that are weighed one by one.
const MOST_NOTES: usize = 16;
/// The costs of a semitone: that a hand moves, that it lies on the other's side of the keyboard,
/// that it stretches beyond an octave, and that the hands are nearer than a fourth.
const MOVE: f64 = 0.15;
const WRONG_SIDE: f64 = 0.07;
const STRETCH: f64 = 1.8;
const CROSSING: f64 = 0.15;
/// The pitch that divides the keyboard.
const DIVIDE: f64 = 60.0;
/// The share of the way to its latest notes that a hand's centre goes.
const FOLLOWING: f64 = 0.45;
/// The costs of a hand's striking while it holds a note, and of striking notes of unlike lengths.
const SECOND_VOICE: f64 = 2.4;
const UNLIKE: f64 = 1.6;
/// The cost of a note beyond a hand's fourth, and of each note more or fewer than it last struck.
const CROWDING: f64 = 1.5;
const THICKENING: f64 = 0.5;
/// The cost of a hand's falling silent while the other plays on.
const BREAKING_OFF: f64 = 0.5;
/// The overlap of two notes that is only legato.
const LEGATO: Quarters = Quarters(0.12);

/// The chords among `notes`, which are in order: those struck at once, or rolled and held.
pub fn together<'a>(score: &'a Score, notes: &'a [usize]) -> impl Iterator<Item = &'a [usize]> {
    /// The longest wait between two notes of one chord.
    const SPREAD: Quarters = Quarters(0.1);
    notes.chunk_by(|&a, &b| {
        let (a, b) = (&score.notes[a], &score.notes[b]);
        let wait = b.start - a.start;
        a.grace == b.grace && wait < SPREAD && wait * 3.0 <= a.length
    })
}

#[derive(Clone, Copy)]
struct Hand {
    /// The pitch around which it has lately played.
    centre: f64,
    /// The pitch of its longest note, and when that ends.
    held: (f64, Quarters),
    /// The number of notes that it last struck.
    count: usize,
}

#[derive(Clone, Copy)]
struct Way {
    cost: f64,
    /// The right hand and the left.
    hands: [Hand; 2],
    /// The way that it came from, and the number of the chord's notes that the right hand took.
    step: (u8, u8),
}

impl Hand {
    /// Plays `notes`, which are from the top down, and gives the cost. `side` is 1 for the right.
    fn play(&mut self, notes: &[&Note], now: Quarters, side: f64) -> f64 {
        let (Some(top), Some(bottom)) = (notes.first(), notes.last()) else {
            return if self.held.1.distance(now) < LEGATO { BREAKING_OFF } else { 0.0 };
        };
        let (mut high, mut low) = (f64::from(top.pitch), f64::from(bottom.pitch));
        let middle = high.midpoint(low);
        let mut cost = MOVE * ((middle - self.centre).abs() - 2.0).max(0.0)
            + CROWDING * notes.len().saturating_sub(4) as f64
            + THICKENING
                * std::mem::replace(&mut self.count, notes.len()).abs_diff(notes.len()) as f64;
        for note in notes {
            cost += WRONG_SIDE * (side * (DIVIDE - f64::from(note.pitch))).max(0.0);
        }
        if self.held.1 > top.start + LEGATO {
            (high, low) = (high.max(self.held.0), low.min(self.held.0));
            cost += SECOND_VOICE;
        }
        if notes.iter().any(|note| note.length.distance(top.length) > top.length * 0.3 + LEGATO) {
            cost += UNLIKE;
        }
        for note in notes {
            if note.end() > self.held.1 {
                self.held = (note.pitch.into(), note.end());
            }
        }
        self.centre += FOLLOWING * (middle - self.centre);
        cost + STRETCH * (high - low - 12.0).clamp(0.0, 12.0)
    }
}

/// The notes of the right hand and of the left, each in order.
pub fn divide(score: &Score, notes: &[usize]) -> [Vec<usize>; 2] {
    let hand = |centre| Hand { centre, held: (centre, Quarters(0.0)), count: 1 };
    let mut ways = vec![Way { cost: 0.0, hands: [hand(70.0), hand(52.0)], step: (0, 0) }];
    let mut trail = Vec::new();
    for chord in together(score, notes).flat_map(|chord| chord.chunks(MOST_NOTES)) {
        let mut chord = chord.to_vec();
        chord.sort_by_key(|&note| std::cmp::Reverse(score.notes[note].pitch));
        let struck: Vec<&Note> = chord.iter().map(|&note| &score.notes[note]).collect();
        let (now, mut next) = (struck[0].start, Vec::new());
        for (from, way) in ways.iter().enumerate() {
            for split in 0..=struck.len() {
                let [mut right, mut left] = way.hands;
                let cost =
                    right.play(&struck[..split], now, 1.0) + left.play(&struck[split..], now, -1.0);
                let crossing = CROSSING * (left.centre + 5.0 - right.centre).max(0.0);
                let step = (from as u8, split as u8);
                next.push(Way { cost: way.cost + cost + crossing, hands: [right, left], step });
            }
        }
        next.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        ways.clear();
        for way in next {
            let is_alike = |kept: &Way| {
                let mut pairs = kept.hands.iter().zip(&way.hands);
                pairs.all(|(a, b)| (a.centre - b.centre).abs() < 0.5 && a.held == b.held)
            };
            if ways.len() < WAYS && !ways.iter().any(is_alike) {
                ways.push(way);
            }
        }
        trail.push((chord, Vec::from_iter(ways.iter().map(|way| way.step))));
    }
    let (mut hands, mut way) = ([Vec::new(), Vec::new()], 0);
    for (chord, steps) in trail.iter().rev() {
        let (right, left) = chord.split_at(steps[way].1.into());
        hands[0].extend(right);
        hands[1].extend(left);
        way = steps[way].0.into();
    }
    for hand in &mut hands {
        hand.sort_unstable();
    }
    hands
}
