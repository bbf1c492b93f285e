//! Examples for fitting the networks that judge slips. Notes are changed in the score of a good
//! performance, so that the recording has slips at known places.

use super::chords::Chords;
use super::features::evidence::{Evidence, TICK};
use super::slips::{self, BEYOND_DOUBT, FAINTEST_EXTRA, HeardNotes};
use super::{search, timing};
use crate::error::Result;
use crate::progress::Progress;
use crate::score::{Note, Score};
use crate::take::Corrections;
use crate::time::{Quarters, Seconds};

/// The share of the notes that are tried, and the least time between two slips.
const TRIED: f32 = 0.15;
const APART: Seconds = Seconds(2.0);
/// A planted pitch must not be played within this time anyway.
const NEAR: Seconds = Seconds(0.12);
/// Player pianos drop softer notes, so nobody knows whether those were played.
const SOFTEST: u8 = 40;

/// What a note is, as the networks number it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum SlipLabel {
    Right = 0,
    Wrong = 1,
    Missed = 2,
    Extra = 3,
    /// An extra note with no onset to judge.
    Unheard = 4,
}

struct Planted {
    label: SlipLabel,
    position: Quarters,
    /// The pitch as it is written, or would be.
    pitch: u8,
}

/// The label and signs of each doubtful note and each stray, after planting slips by `seed`.
pub fn examples(
    evidence: &Evidence,
    score: &Score,
    seed: u64,
) -> Result<Vec<(SlipLabel, Vec<f32>)>> {
    let (score, planted) =
        plant(score, &mut fastrand::Rng::with_seed(seed + 100 * score.notes.len() as u64));
    let chords = [Chords::of(&score)];
    let mut examples = Vec::new();
    for mut found in search::find(evidence, &chords, &Corrections::default(), &Progress::default())?
    {
        let (rough, room) = (&mut found.rough, 0.0..evidence.duration / TICK);
        let (fine, timed) = timing::timed(evidence, &chords[0], rough, &room, &[]);
        let placed = timing::place(&fine, &timed);
        let heard = HeardNotes::of(&fine, &rough.ticks, &placed);
        for (index, note) in
            (0..).zip(&placed).flat_map(|(index, all)| all.iter().map(move |it| (index, it)))
        {
            let chord = heard.chord(index);
            let mut own =
                chord.notes.iter().map(|&it| &score.notes[it]).filter(|it| it.pitch == note.pitch);
            let Some(own) = own.find(|it| it.velocity >= SOFTEST) else { continue };
            let slip = planted.iter().find(|it| (it.position, it.pitch) == (own.start, own.pitch));
            if note.strength < BEYOND_DOUBT && !heard.is_free(index, note.pitch) {
                let signs = slips::of_written(&heard, index, note).to_vec();
                examples.push((slip.map_or(SlipLabel::Right, |it| it.label), signs));
            }
        }
        let span = heard.chord(0).position..heard.chord(timed.len() - 1).position;
        let mut extras: Vec<_> = planted
            .iter()
            .filter(|it| it.label == SlipLabel::Extra && span.contains(&it.position))
            .collect();
        let tick_of = |position| {
            let index = chords[0].at(position) - rough.first;
            let (from, to) = (heard.chord(index).position, heard.chord(index + 1).position);
            rough.ticks[index]
                + (rough.ticks[index + 1] - rough.ticks[index]) * ((position - from) / (to - from))
        };
        for stray in heard.strays.iter().filter(|it| it.strength >= FAINTEST_EXTRA) {
            let is_it = |it: &mut &Planted| {
                it.pitch == stray.pitch && (tick_of(it.position) - stray.tick).abs() < NEAR / TICK
            };
            let is_extra = extras.extract_if(.., is_it).count() > 0;
            examples.push((
                if is_extra { SlipLabel::Extra } else { SlipLabel::Right },
                slips::of_stray(&heard, stray).to_vec(),
            ));
        }
        examples.extend(extras.iter().map(|_| (SlipLabel::Unheard, Vec::new())));
    }
    Ok(examples)
}

fn plant(score: &Score, random: &mut fastrand::Rng) -> (Score, Vec<Planted>) {
    let time = |position| score.tempo.time_at(position);
    let (mut notes, mut planted) = (score.notes.clone(), Vec::<Planted>::new());
    for note in score.notes.iter().filter(|note| note.grace == 0 && note.velocity >= SOFTEST) {
        let is_soon =
            planted.last().is_some_and(|last| time(note.start) - time(last.position) < APART);
        if is_soon || random.f32() > TRIED {
            continue;
        }
        let label = [SlipLabel::Wrong, SlipLabel::Wrong, SlipLabel::Missed, SlipLabel::Extra]
            [random.usize(..4)];
        // A missed note may have stood alone, between two others.
        let is_alone = label == SlipLabel::Missed && random.bool();
        let position = if is_alone { note.start + note.length * 0.5 } else { note.start };
        let within = |reach: Seconds| {
            score.notes.iter().filter(move |it| time(it.start).distance(time(position)) < reach)
        };
        let is_held =
            |it: &Note, pitch| it.pitch == pitch && it.start <= position && position < it.end();
        // What is really written mostly suits the harmony, and so is half heard without being played.
        let is_harmonic = random.bool();
        let steps: &[i8] = if label == SlipLabel::Wrong {
            &[-2, -1, 1, 2]
        } else {
            &[-12, -9, -8, -7, -6, -5, -4, -3, -2, 2, 3, 4, 5, 6, 7, 8, 9, 12]
        };
        let pitches =
            steps.iter().map(|&step| note.pitch.saturating_add_signed(step)).filter(|&pitch| {
                let is_played = within(NEAR).any(|it| it.pitch == pitch)
                    || within(APART).any(|it| is_held(it, pitch));
                !is_played
                    && (!is_harmonic || within(NEAR * 3.0).any(|it| it.pitch % 12 == pitch % 12))
            });
        let Some(mut pitch) = random.choice(pitches.collect::<Vec<_>>()) else { continue };
        if label == SlipLabel::Extra {
            pitch = note.pitch;
        } else {
            notes.push(Note {
                start: position,
                length: note.end() - position,
                pitch,
                ..note.clone()
            });
        }
        if label != SlipLabel::Missed {
            notes.retain(|it| {
                it.pitch != note.pitch || time(it.start).distance(time(note.start)).0 > NEAR.0 / 3.0
            });
        }
        planted.push(Planted { label, position, pitch });
    }
    notes.sort_by(|a, b| {
        a.start.total_cmp(&b.start).then((b.grace, a.pitch).cmp(&(a.grace, b.pitch)))
    });
    (Score { notes, ..score.clone() }, planted)
}
