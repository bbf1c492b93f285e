//! How a clip begins and ends where there is nothing to splice it to.

use super::candidate::LEAD;
use super::cut_analysis::CutAnalysis;
use super::decay::{end_of_decay, start_of_music};
use super::source::SourcePass;
use crate::comp::Fade;
use crate::error::Result;
use crate::take::Verdict;
use crate::time::Seconds;

/// Room for the breath before the first note.
const LEAD_IN: Seconds = Seconds(0.5);
/// The fade out runs under the room's noise, after the decay.
const FADE_OUT: Seconds = Seconds(0.3);
/// The length below which a run may be the last notes of the one before, found in the wrong place.
const SCRAP: Seconds = Seconds(2.0);

/// Where to begin so that `chord` is the first thing heard. A run's first chord brings its
/// unwritten lead-in.
pub fn opening(source: &SourcePass, chord: usize) -> Seconds {
    let attack = source.played(chord).map_or(source.pass.map.times().start, |played| played.first);
    if let Some(before) = source.before(chord) {
        return attack - LEAD.min((attack - before.played.last) * 0.4);
    }
    let first = attack.min(source.playing.start);
    let quiet_from = earlier_playing(source).unwrap_or(Seconds(0.0));
    (first - LEAD_IN).max(quiet_from.min(first - LEAD)).max(Seconds(0.0))
}

/// The `opening`, or an earlier start if music that was not aligned leads up to a take's first pass.
pub fn beginning(source: &SourcePass, chord: usize, analysis: &mut CutAnalysis) -> Result<Seconds> {
    let opening = opening(source, chord);
    let mut bad = source.take.review.marks.iter().filter(|mark| mark.verdict == Verdict::Bad);
    let has_bad_mark = bad.any(|mark| mark.times.start < opening);
    // After an earlier pass, what sounds is that pass's decay.
    if source.before(chord).is_some() || earlier_playing(source).is_some() || has_bad_mark {
        return Ok(opening);
    }
    let first = start_of_music(analysis, source.take, source.playing.start)?;
    Ok(opening.min(first - LEAD_IN).max(Seconds(0.0)))
}

/// When the take last played before the source's run.
fn earlier_playing(source: &SourcePass) -> Option<Seconds> {
    let mut earlier = source.take.alignment.passes[..source.number].iter();
    earlier
        .rfind(|pass| pass.map.times().start < source.playing.start)
        .map(|pass| pass.playing().end)
}

/// When the take next plays after the source's run, other than a scrap.
fn later_playing(source: &SourcePass) -> Option<Seconds> {
    let later = &source.take.alignment.passes[source.number + 1..];
    let own = later.iter().take_while(|pass| pass.map.times().end <= source.playing.end).count();
    later[own..].chunk_by(|a, b| a.run == b.run).find_map(|run| {
        let (start, end) = (run[0].playing().start, run[run.len() - 1].playing().end);
        (end - start >= SCRAP || run[0].run == source.pass.run).then_some(start)
    })
}

/// Where to end, and with what fade, so that `chord` is the last thing heard, with its decay. A
/// run's last chord brings its unwritten ending.
pub fn closing(
    source: &SourcePass,
    chord: usize,
    analysis: &mut CutAnalysis,
) -> Result<(Seconds, Fade)> {
    let (take, release) = (source.take, source.playing.end);
    let attack = source.played(chord).map_or(release, |played| played.last);
    let end = match source.after(chord) {
        Some(next) => next.played.first - LEAD.min((next.played.first - attack) * 0.4),
        None => {
            let bad = take.review.marks.iter().filter(|mark| mark.verdict == Verdict::Bad);
            let unwanted = bad.filter(|mark| mark.times.start > attack && mark.times.end > release);
            let limits = unwanted.map(|mark| mark.times.start.max(release));
            let limits = limits.chain(later_playing(source).map(|time| time - LEAD));
            end_of_decay(
                analysis,
                take,
                attack..release,
                limits.fold(take.duration(), Seconds::min),
            )?
        }
    };
    Ok((end, Fade::lasting(FADE_OUT.min((end - attack) * 0.25).max(Seconds(0.0)))))
}
