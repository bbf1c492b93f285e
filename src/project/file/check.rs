//! What the rest of the program takes for granted, and a file may still get wrong.

use std::collections::HashSet;

use crate::album::{Album, barcode, isrc};
use crate::comp::{Clip, Comp, Fade};
use crate::project::{Decisions, Take};
use crate::revision::Revision;
use crate::score::Score;

/// The length that no written bar reaches, even an unmeasured one. The bound keeps lists of beats finite.
const LONGEST_BAR_QUARTERS: f64 = 1e6;

type Checked = Result<(), &'static str>;

/// Says what is wrong, and with what.
pub fn check(project: &Decisions) -> Result<(), String> {
    let scores = project.scores.len();
    for score in project.scores.iter().map(|entry| entry.score()) {
        check_score(score).map_err(|fault| format!("score {}: {fault}", score.name))?;
    }
    let mut order = project.score_order.clone();
    order.sort();
    require(order.into_iter().eq(0..scores), "the order of the scores does not have each once")?;
    let mut ids = HashSet::new();
    for take in &project.takes {
        require(ids.insert(take.id), "another take has its id")
            .and(require(take.id.0 < project.takes_added, "its id was never given"))
            .and(check_take(take, scores))
            .map_err(|fault| format!("take {}: {fault}", take.name))?;
    }
    require(project.mixer.is_valid(), "a setting of the mixer is wrong")?;
    for comp in &project.comps {
        check_comp(comp, scores).map_err(|fault| format!("comp {}: {fault}", comp.name))?;
    }
    check_album(&project.album).map_err(|fault| format!("the album: {fault}"))?;
    let revisions = &project.revisions;
    require(revisions.is_sorted_by(|a, b| a.number < b.number), "its revisions are out of order")?;
    for revision in revisions {
        check_revision(revision, scores)
            .map_err(|fault| format!("revision {}: {fault}", revision.number))?;
    }
    Ok(())
}

fn require(holds: bool, fault: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(fault) }
}

fn check_score(score: &Score) -> Checked {
    require(!score.bars.is_empty(), "it has no bar")?;
    require(score.bars.is_sorted_by_key(|bar| bar.start), "its bars are out of order")?;
    require(score.notes.is_sorted_by_key(|note| note.start), "its notes are out of order")?;
    let starts = || score.movements.iter().map(|movement| movement.start);
    require(
        starts().is_sorted_by(|a, b| a < b) && starts().all(|at| at.0 >= 0.0 && at < score.end()),
        "its movements are out of order",
    )?;
    for bar in &score.bars {
        require(bar.metre.count > 0 && bar.metre.unit > 0, "a metre has a zero")?;
        require((0.0..LONGEST_BAR_QUARTERS).contains(&bar.length.0), "a bar's length is wrong")?;
    }
    for note in &score.notes {
        require(note.part < score.parts.len(), "a note is in no part")?;
        require(note.pitch < 128 && note.velocity < 128, "a note is beyond MIDI's range")?;
        require(note.length.0 >= 0.0 && note.start <= score.end(), "a note is outside the bars")?;
    }
    Ok(())
}

fn check_take(take: &Take, scores: usize) -> Checked {
    let segments = &take.source.segments;
    require(
        !segments.is_empty() && segments.iter().all(|files| !files.is_empty()),
        "it has no file",
    )?;
    require(take.rate > 0, "its rate is zero")?;
    require(take.review.rating.is_none_or(|stars| stars <= 5), "it has more than five stars")?;
    let anchors = take.corrections.anchors.iter().map(|anchor| anchor.score);
    let mut named = anchors.chain(take.corrections.placements.iter().map(|pass| pass.score));
    require(named.all(|score| score < scores), "a correction is in no score")
}

fn check_album(album: &Album) -> Checked {
    let gaps = album.tracks.iter().filter_map(|track| track.gap);
    let mut gaps = gaps.chain([album.lead_in, album.lead_out]);
    require(
        gaps.all(|gap| (0.0..=Album::LONGEST_GAP.0).contains(&gap.0)),
        "a gap's length is wrong",
    )?;
    require(barcode(&album.barcode).is_ok(), "its barcode is wrong")?;
    require(album.tracks.iter().all(|track| isrc(&track.isrc).is_ok()), "an ISRC is wrong")
}

fn check_revision(revision: &Revision, scores: usize) -> Checked {
    require(revision.comps.iter().all(|comp| comp.score < scores), "a comp is of no score")?;
    revision.comps.iter().try_for_each(|comp| check_comp(comp, scores))?;
    let mut passages = revision.remarks.iter().filter_map(|remark| remark.passage.as_ref());
    let is_sound = |it: &crate::revision::Passage| {
        it.score < scores && it.span.start <= it.span.end && it.time_through < Some(usize::MAX)
    };
    require(passages.all(is_sound), "a remark is at no place")
}

fn check_comp(comp: &Comp, scores: usize) -> Checked {
    require(comp.score < scores.max(1), "it is of no score")?;
    require(comp.clips.iter().all(|clip| clip.rate > 0), "a clip's rate is zero")?;
    let is_tuned_within_reach = |clip: &Clip| clip.cents.abs() <= Clip::MOST_CENTS;
    require(comp.clips.iter().all(is_tuned_within_reach), "a clip's tuning is wrong")?;
    let mut fades = comp.clips.iter().map(|clip| clip.fade).chain([comp.fade_out]);
    require(
        fades.all(|fade| (0.0..=Fade::LONGEST.0).contains(&fade.length.0)),
        "a fade's length is wrong",
    )
}
