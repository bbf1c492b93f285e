//! Comparing passes with each other. A note that is usually heard at a place, and is not heard in
//! one pass, is better evidence of a slip than anything that the pass can tell alone.

use std::collections::BTreeMap;

use super::{Pass, PlacedNote, SlipKind, Status, Trace};

/// The log-odds of a slip are `BASE`, plus these weights times: the pass's own log-odds; the
/// logarithms of how much fainter the note is than usual, and than at its faintest; and how much
/// clearer a rival is. They were fitted to takes of sampled piano in halls, with slips played in.
const BASE: f32 = -3.7;
const WEIGHTS: [f32; 4] = [0.77, 1.35, 1.15, 3.5];
/// A project keeps chances in whole per cent, so nothing finer may count.
const LEAST_CHANCE: f32 = 0.01;
/// The tenths by which a rival is clearer than usual if it was played for the note.
const INSTEAD: u8 = 4;
const TENTHS: usize = 10;

/// What is usually heard at each written note that several passes play.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct UsualTraces {
    /// What is usual, by score and then by note.
    scores: BTreeMap<usize, Vec<Option<UsualTrace>>>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct UsualTrace {
    middle: Trace,
    /// The least that is heard of the note, leaving out the faintest pass or quarter of them.
    faintest: u8,
}

impl UsualTraces {
    pub fn of(passes: &[&Pass]) -> Self {
        let mut counts: BTreeMap<usize, Vec<[[u32; TENTHS]; 2]>> = BTreeMap::new();
        for pass in passes {
            let notes = counts.entry(pass.score).or_default();
            for (note, trace) in pass.notes.iter().filter_map(|it| Some((it.note, it.trace?))) {
                notes.resize(notes.len().max(note + 1), Default::default());
                notes[note][0][usize::from(trace.own)] += 1;
                notes[note][1][usize::from(trace.rival)] += 1;
            }
        }
        // Of two middle values the one that is more like the score, as slips are the exception.
        let usual = |[own, rival]: [[u32; TENTHS]; 2]| {
            let passes: u32 = own.iter().sum();
            (passes > 1).then(|| UsualTrace {
                middle: Trace {
                    own: nth(own, passes / 2),
                    rival: nth(rival, (passes - 1) / 2),
                    rival_interval: 0,
                },
                // Of two passes the other is the middle too, and one witness must not count twice.
                faintest: if passes > 2 { nth(own, (passes / 4).max(1)) } else { 0 },
            })
        };
        let each = counts
            .into_iter()
            .map(|(score, notes)| (score, notes.into_iter().map(usual).collect()));
        Self { scores: each.collect() }
    }

    /// The kind of slip that `placed` would be, and the chance that it is one. The comparison never
    /// lowers that chance: most passes may share a slip at a hard place.
    pub fn judge(&self, score: usize, placed: &PlacedNote) -> (SlipKind, f32) {
        let alone = if placed.status == Status::Wrong { SlipKind::Wrong } else { SlipKind::Missed };
        let usual = self.scores.get(&score).and_then(|notes| *notes.get(placed.note)?);
        let Some((trace, usual)) =
            placed.trace.zip(usual).filter(|(trace, usual)| *trace != usual.middle)
        else {
            return (alone, placed.slip_chance);
        };
        let chance = placed.slip_chance.clamp(LEAST_CHANCE, 1.0 - LEAST_CHANCE);
        let fainter = |than: u8| (f32::from(than + 1) / f32::from(trace.own + 1)).ln().max(0.0);
        let clearer = trace.rival.saturating_sub(usual.middle.rival);
        let signs = [
            (chance / (1.0 - chance)).ln(),
            fainter(usual.middle.own),
            fainter(usual.faintest),
            f32::from(clearer) / (TENTHS - 1) as f32,
        ];
        let log_odds =
            BASE + signs.iter().zip(WEIGHTS).map(|(sign, weight)| sign * weight).sum::<f32>();
        let kind = if clearer >= INSTEAD { SlipKind::Wrong } else { alone };
        (kind, placed.slip_chance.max(1.0 / (1.0 + (-log_odds).exp())))
    }
}

/// The value that has `rank` others below it, from the count of each value.
fn nth(counts: [u32; TENTHS], rank: u32) -> u8 {
    let totals = counts.iter().scan(0, |total, count| {
        *total += count;
        Some(*total)
    });
    totals.take_while(|total| *total <= rank).count() as u8
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::take::{POSSIBLE_SLIP, SURE_SLIP, Timing};
    use crate::time::{Quarters, Seconds, TimeMap};

    /// A half-heard note beside a clear rival, judged among passes that have `others` there.
    fn judged(others: &[Trace]) -> (SlipKind, f32) {
        let map = TimeMap::through([(Seconds(0.0), Quarters(0.0)), (Seconds(2.0), Quarters(4.0))]);
        let note = |note| PlacedNote::unchecked(note, Seconds(0.0), Seconds(1.0), Timing::Heard);
        let pass = Pass { notes: (0..4).map(note).collect(), ..Pass::along(0, map.unwrap()) };
        let with = |trace: &Trace| {
            let mut pass = pass.clone();
            (pass.notes[3].trace, pass.notes[3].slip_chance) = (Some(*trace), 0.2);
            pass
        };
        let passes: Vec<Pass> = [Trace { own: 1, rival: 9, rival_interval: 0 }]
            .iter()
            .chain(others)
            .map(with)
            .collect();
        UsualTraces::of(&passes.iter().collect::<Vec<_>>()).judge(0, &passes[0].notes[3])
    }

    #[test]
    fn a_doubt_becomes_a_sure_wrong_note_where_other_passes_are_clear() {
        for others in [2, 5] {
            let (kind, chance) =
                judged(&vec![Trace { own: 9, rival: 0, rival_interval: 0 }; others]);
            assert!(kind == SlipKind::Wrong && chance >= SURE_SLIP, "{kind:?} {chance}");
        }
    }

    #[test]
    fn it_stays_a_doubt_with_fewer_witnesses_and_where_other_passes_sound_the_same() {
        assert_eq!(judged(&[]).1, 0.2);
        assert!(
            (0.5..SURE_SLIP).contains(&judged(&[Trace { own: 9, rival: 0, rival_interval: 0 }]).1)
        );
        assert!(judged(&[Trace { own: 2, rival: 8, rival_interval: 0 }; 3]).1 < POSSIBLE_SLIP);
    }
}
