//! What in a finished comp wants hearing: how audible each splice is, and the slips that it keeps.

use super::suggest::candidate::{Candidate, Factor};
use super::suggest::chords::CutChords;
use super::suggest::cut_analysis::CutAnalysis;
use super::suggest::source::SourcePass;
use super::suggest::splice::source_pass;
use super::{Clip, Stretch, Timeline};
use crate::error::Result;
use crate::progress::Progress;
use crate::take::{PassId, Slip, TakeId, Verdict};
use crate::time::Seconds;

/// How far a splice may move and still be the same one, changed.
const SAME_SPLICE: Seconds = Seconds(1.0);
/// How far realigning may move a slip.
const SAME_SLIP: Seconds = Seconds(0.15);

/// A moment of a comp that must be heard before the edit goes out.
#[derive(Debug, Clone)]
pub struct Checkpoint {
    /// The time in the comp.
    pub time: Seconds,
    pub subject: Subject,
    /// What to keep once it has been heard.
    pub trace: Listened,
}

#[derive(Debug, Clone)]
pub enum Subject {
    /// The splice into the clip with this index, how much a listener would notice it (as
    /// `Splice::cost`), and why, the worst first.
    Splice {
        index: usize,
        cost: f64,
        faults: Vec<String>,
    },
    Slip(PassId, Slip),
}

/// A splice or a slip that the user has listened to. It is tied to take time, so it holds for any
/// comp that has the same sound.
#[derive(Debug, Clone, PartialEq)]
pub struct Listened {
    /// The cut in each take of a splice, or the one moment of a slip.
    pub moments: Vec<Moment>,
    /// A digest of all that a splice's sound depends on; empty for a slip.
    pub digest: String,
    pub is_ticked: bool,
}

/// A time of a take.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Moment {
    pub take: TakeId,
    pub time: Seconds,
}

/// How far a checkpoint has been attended to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Attention {
    Unheard,
    /// It was heard, and has been changed since.
    Changed,
    Heard,
    Ticked,
}

impl Listened {
    fn is_near(&self, other: &Self) -> bool {
        let reach = if self.digest.is_empty() { SAME_SLIP } else { SAME_SPLICE };
        let is_near = |a: &Moment, b: &Moment| a.take == b.take && a.time.distance(b.time) <= reach;
        self.digest.is_empty() == other.digest.is_empty()
            && self.moments.iter().any(|a| other.moments.iter().any(|b| is_near(a, b)))
    }

    /// Whether the two are of the same slip, or of the same splice with nothing changed.
    pub fn is_same(&self, other: &Self) -> bool {
        self.digest == other.digest && (self.moments.is_empty() || self.is_near(other))
    }
}

impl Checkpoint {
    pub fn attention(&self, listened: &[Listened]) -> Attention {
        let of = |past: &Listened| match past.is_same(&self.trace) {
            true if past.is_ticked => Attention::Ticked,
            true => Attention::Heard,
            false if past.is_near(&self.trace) => Attention::Changed,
            false => Attention::Unheard,
        };
        listened.iter().map(of).max().unwrap_or(Attention::Unheard)
    }
}

impl Timeline {
    /// The splices, the most audible first, and then the slips that are kept, the likeliest first.
    pub fn checkpoints(&self, progress: &Progress) -> Result<Vec<Checkpoint>> {
        let (clips, chords) = (&self.comp.clips, CutChords::of(self.score()));
        let (mut splices, mut analysis) = (Vec::new(), CutAnalysis::default());
        for index in 1..clips.len() {
            progress.report(index as f32 / clips.len() as f32)?;
            let mut factors = self.factors(index, &chords, &mut analysis)?;
            let cost: f64 = factors.iter().map(|factor| factor.cost()).sum();
            factors.retain(|factor| factor.is_fault());
            factors.sort_by(|a, b| b.cost().total_cmp(&a.cost()));
            let faults = factors.into_iter().filter_map(Factor::words).collect();
            let (time, trace) =
                (self.comp.start_of(index), trace(&clips[index - 1], &clips[index]));
            splices.push((
                cost,
                Checkpoint { time, subject: Subject::Splice { index, cost, faults }, trace },
            ));
        }
        let mut slips = self.kept_slips();
        for list in [&mut splices, &mut slips] {
            list.sort_by(|a, b| b.0.total_cmp(&a.0));
        }
        Ok(splices.into_iter().chain(slips).map(|(_, checkpoint)| checkpoint).collect())
    }

    /// The slips in the comp's sound that no good mark covers, each with its chance.
    fn kept_slips(&self) -> Vec<(f64, Checkpoint)> {
        let mut kept = Vec::new();
        for stretch in &self.stretches {
            let (Ok(take), Some(pass)) = (self.material.take(stretch.take), self.pass_of(stretch))
            else {
                continue;
            };
            let (check, times) =
                (take.check(self.score(), pass), self.comp.clips[stretch.clip].times());
            for slip in check.slips.iter().filter(|slip| times.contains(&slip.time)) {
                if check.bar_at(slip.position).is_some_and(|bar| bar.verdict == Some(Verdict::Good))
                {
                    continue;
                }
                let moments = vec![Moment { take: take.id, time: slip.time }];
                let trace = Listened { moments, digest: String::new(), is_ticked: false };
                // The notes of one chord are heard at once.
                if !kept.iter().any(|(_, known): &(f64, Checkpoint)| known.trace.is_same(&trace)) {
                    let subject =
                        Subject::Slip(PassId { take: take.id, pass: stretch.pass }, *slip);
                    let time = stretch.comp_time(slip.time);
                    kept.push((slip.chance.into(), Checkpoint { time, subject, trace }));
                }
            }
        }
        kept
    }

    /// What a listener might notice at the splice into the clip with this index, as it now stands.
    fn factors(
        &self,
        index: usize,
        chords: &CutChords,
        analysis: &mut CutAnalysis,
    ) -> Result<Vec<Factor>> {
        let (from, to) = (&self.comp.clips[index - 1], &self.comp.clips[index]);
        let (Some(outgoing), Some(incoming)) = (from.take, to.take) else {
            return Ok(vec![Factor::Pause]);
        };
        let (leave, enter) = (from.times().end, to.times().start);
        let louder = 20.0 * (to.gain_at(enter) / from.gain_at(leave)).log10();
        if outgoing == incoming && from.samples.end == to.samples.start {
            return Ok(vec![
                Factor::LevelDb(louder),
                Factor::Cents((to.cents - from.cents).into()),
            ]);
        }
        let takes = [outgoing, incoming].map(|id| self.material.take(id));
        let [outgoing, incoming] = takes;
        let mut factors = analysis.compare((outgoing?, leave), (incoming?, enter))?.to_vec();
        let source = |stretch: Option<&Stretch>| {
            let id = stretch.map(|it| PassId { take: it.take, pass: it.pass })?;
            source_pass(&self.material, chords, id).ok()
        };
        let before = source(self.stretches.iter().rfind(|stretch| stretch.clip == index - 1));
        let after = source(self.stretches.iter().find(|stretch| stretch.clip == index));
        if let Some((before, after)) = before.as_ref().zip(after.as_ref()) {
            musical_factors(chords, (before, leave), (after, enter), &mut factors);
        }
        for factor in &mut factors {
            match factor {
                Factor::LevelDb(db) | Factor::ReverberationDb(db) => *db += louder,
                Factor::Cents(cents) => *cents += f64::from(to.cents - from.cents),
                _ => {}
            }
        }
        Ok(factors)
    }
}

/// Adds what the score and the alignments say of a splice that leaves and enters at these times.
fn musical_factors(
    chords: &CutChords,
    (from, leave): (&SourcePass, Seconds),
    (to, enter): (&SourcePass, Seconds),
    factors: &mut Vec<Factor>,
) -> Option<()> {
    let attack = |source: &SourcePass, chord| source.played(chord).map(|played| played.first);
    let last = from.chords.clone().rfind(|&chord| attack(from, chord) < Some(leave))?;
    let next = to.chords.clone().find(|&chord| attack(to, chord) >= Some(enter))?;
    Candidate::between(chords, (from, last), (to, next))?.factors(|factor| factors.push(factor));
    let (struck, due) = (attack(from, last)?, attack(to, next)?);
    let played = [from.after(last)?.played.first - struck, due - to.before(next)?.played.first];
    let heard = (leave - struck) + (due - enter);
    let nearest = heard.within(&(played[0].min(played[1])..played[0].max(played[1])));
    factors.push(Factor::Late(heard - nearest));
    Some(())
}

fn trace(from: &Clip, to: &Clip) -> Listened {
    let sides = [(from, from.times().end), (to, to.times().start)];
    let mut numbers = vec![to.fade.length.0, f64::from(to.fade.shape as u8)];
    for (clip, cut) in sides {
        // A pause has no place in a take, only a length.
        let (take, time) = clip.take.map_or((-1.0, clip.duration()), |take| (take.0.into(), cut));
        numbers.extend([take, time.0, clip.gain_at(cut), clip.cents.into()]);
    }
    let text = Vec::from_iter(numbers.iter().map(|number| format!("{number:.6}"))).join(" ");
    let moments = sides.iter().filter_map(|&(clip, time)| Some(Moment { take: clip.take?, time }));
    let digest = blake3::hash(text.as_bytes()).to_hex()[..16].to_owned();
    Listened { moments: moments.collect(), digest, is_ticked: false }
}
