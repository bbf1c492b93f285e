//! Editing the shown score, and letting a recording stand in for one.

use std::path::PathBuf;
use std::sync::Arc;

use crate::editor::{Editor, JobKey, need, refuse, require};
use crate::error::Result;
use crate::ops;
use crate::project::{Decisions, ScoreId, ScoreOrigin, Take};
use crate::score::Score;
use crate::take::Slip;
use crate::time::{Quarters, Seconds};

/// A command about the shown score.
#[derive(Debug, Clone, PartialEq)]
pub enum ScoreCommand {
    /// Numbers the cursor's bar, and counts on from it.
    Renumber(u32),
    /// Sets a pickup, in beats of the first bar's metre.
    Pickup(f64),
    Absent {
        part: usize,
        absent: bool,
    },
    /// Starts a new movement at the cursor's bar.
    Split,
    /// Moves the score past the one before it (negative) or after it.
    Move(isize),
    Replace(PathBuf),
    Remove,
    /// Lets the active take stand in for a score.
    UseTake,
    /// Settles deviations that every pass has: as misprints if true, and as mistakes if not.
    Answer(Vec<Slip>, bool),
    ForgetAnswers,
}

impl Editor {
    /// The open questions in the selection, or else in the bar at the cursor.
    pub fn need_questions(&self) -> Result<Vec<Slip>> {
        let bars = self.selected_bars().unwrap_or_default();
        let asked = self.coverage().questions.iter().filter(|slip| bars.contains(&slip.position));
        need(
            Some(Vec::from_iter(asked.copied())).filter(|asked| !asked.is_empty()),
            "Nothing is asked about these bars",
        )
    }

    pub(in crate::editor) fn run_score(&mut self, command: ScoreCommand) -> Result<()> {
        use ScoreCommand::*;
        let (id, cursor) = (self.selection.score, self.selection.cursor);
        match command {
            Answer(slips, is_misprint) => self.change_score("the answer", |score| {
                let mut score = score.clone();
                score.answers.extend(slips.iter().filter_map(|slip| slip.answer(is_misprint)));
                Ok(score)
            }),
            ForgetAnswers => self.change_score("forgetting the answers", |score| {
                Ok(Score { answers: Vec::new(), ..score.clone() })
            }),
            Renumber(number) => self.change_score("renumbering", |score| {
                Ok(score.renumbered(score.bar_index(cursor), number))
            }),
            Pickup(beats) => self.change_score("the pickup", |score| {
                score.with_pickup(score.bars[0].metre.beat() * beats)
            }),
            Absent { part, absent } => self.change_score("the part's absence", |score| {
                let mut score = score.clone();
                need(score.parts.get_mut(part), "The score has no such part")?.absent = absent;
                let plays = score.notes.iter().any(|note| !score.parts[note.part].absent);
                require(plays, "At least one part must play").map(|()| score)
            }),
            Split => self.split_score(),
            Move(by) => {
                let other = self.need_score_beside(by)?;
                self.edit("moving the score", |decisions| {
                    let order = &mut decisions.score_order;
                    for entry in order.iter_mut().filter(|it| [id, other].contains(it)) {
                        *entry = if *entry == id { other } else { id };
                    }
                })
            }
            Replace(path) => self.replace_score(path),
            Remove => {
                self.need_score()?;
                self.edit("removing the score", |decisions| decisions.scores[id].removed = true)
            }
            UseTake => {
                let take = self.need_take()?;
                let advice = "This take is a score already. Play it and tap its bars.";
                require(!self.is_stand_in(&take), advice)?;
                self.stand_in(take, Vec::new());
                Ok(())
            }
        }
    }

    /// The score that comes before the shown one (negative) or after it.
    pub fn need_score_beside(&self, by: isize) -> Result<ScoreId> {
        let ids: Vec<_> = self.decisions().listed_scores().map(|(id, _)| id).collect();
        let shown = ids.iter().position(|id| *id == self.selection.score);
        let other = shown.and_then(|shown| ids.get(shown.checked_add_signed(by)?).copied());
        need(other, if by < 0 { "No score comes before this" } else { "No score comes after this" })
    }

    pub(in crate::editor) fn is_stand_in(&self, take: &Take) -> bool {
        self.decisions().align_inputs(take).stands_in.is_some()
    }

    pub(in crate::editor) fn finish_tapping(&mut self) {
        let tapped = std::mem::take(&mut self.tapping).bars;
        let take = tapped.last().and_then(|(id, _)| self.decisions().take(*id));
        let Some(take) = take.cloned() else { return };
        let Some((_, bars)) = self.decisions().align_inputs(&take).stands_in else { return };
        let tapped = tapped.iter().filter(|tap| tap.0 == take.id).map(|tap| tap.1).collect();
        self.stand_in(take, with_taps(bars, tapped));
    }

    fn stand_in(&mut self, take: Arc<Take>, bar_starts: Vec<Seconds>) {
        let (heard, bars) = (take.clone(), bar_starts.clone());
        let work = move |progress: &_| ops::stand_in(&heard, &bars, progress);
        self.start(JobKey::StandIn(take.id), work, move |editor, score| {
            need(editor.decisions().take(take.id), "The take is no longer in the project")?;
            let (score, origin) = (score?, ScoreOrigin::Recording { take: take.id, bar_starts });
            if let Some((id, _)) = editor.decisions().align_inputs(&take).stands_in {
                return editor.edit("tapping the bars", |decisions| {
                    // Both scores' tempo maps are the recording's own time.
                    let old = decisions.scores[id].score().clone();
                    let tempo = score.tempo.clone();
                    decisions.scores[id].replace(score);
                    carry(decisions, id, |at| (id, tempo.position_at(old.tempo.time_at(at))));
                    decisions.scores[id].origin = origin;
                });
            }
            editor.selection.score = editor.decisions().scores.len();
            editor.selection.own_time = false;
            editor.edit("using the take as the score", |decisions| {
                decisions.add_score(score, origin);
            })
        });
    }

    fn change_score(
        &mut self,
        name: &'static str,
        change: impl FnOnce(&Score) -> Result<Score>,
    ) -> Result<()> {
        let (id, score) = (self.selection.score, change(&*self.need_score()?)?);
        self.edit(name, |decisions| {
            decisions.scores[id].replace(score);
        })
    }

    fn split_score(&mut self) -> Result<()> {
        let (id, score) = (self.selection.score, self.need_score()?);
        require(!score.stand_in, "A recording can't be split into movements")?;
        let bar = score.bar_index(self.selection.cursor);
        let (cut, (first, second)) = (score.bars[bar].start, score.split_at(bar)?);
        let clips =
            self.decisions().comps.iter().filter(|it| it.score == id).flat_map(|it| &it.clips);
        if clips.filter_map(|clip| clip.take).any(|take| self.project.alignment(take).is_none()) {
            return refuse("The comp can be cut only once all its takes are aligned");
        }
        let material = self.material();
        self.edit("splitting the score", |decisions| {
            let comps = decisions.comps.iter_mut().filter(|comp| comp.score == id);
            let rests = comps.filter_map(|comp| Arc::make_mut(comp).split_off(&material, cut));
            let rests: Vec<_> = rests.map(Arc::new).collect();
            decisions.comps.extend(rests);
            decisions.scores[id].replace(first);
            let new = decisions.add_movement_after(id, second);
            carry(decisions, id, |at| if at < cut { (id, at) } else { (new, at - cut) });
        })
    }

    fn replace_score(&mut self, path: PathBuf) -> Result<()> {
        let (id, old) = (self.selection.score, self.need_score()?);
        let shown = old.clone();
        let work = move |_: &_| {
            let mut score = Score::read(&path)?;
            let moves = old.correspondence(&score);
            score.answers.clone_from(&old.answers);
            score.answers.iter_mut().for_each(|it| it.position = moves.carry(it.position));
            Ok((moves, score, crate::files::resolved(&path)))
        };
        self.start(JobKey::ReplaceScore(id), work, move |editor, read| {
            let (correspondence, score, path) = read?;
            editor.try_edit("replacing the score", |decisions| {
                // After an undo, the id may be that of another score, or of none.
                let now =
                    decisions.listed_scores().any(|it| it.0 == id && Arc::ptr_eq(it.1, &shown));
                require(now, "The score was changed meanwhile, and is not replaced")?;
                decisions.scores[id].replace(score);
                carry(decisions, id, |at| (id, correspondence.carry(at)));
                decisions.scores[id].origin = ScoreOrigin::File(path);
                Ok(())
            })
        });
        Ok(())
    }
}

/// Puts the `tapped` bars in place of those of the same stretch, and fills a gap beside it evenly.
fn with_taps(mut bars: Vec<Seconds>, mut tapped: Vec<Seconds>) -> Vec<Seconds> {
    /// The distance within which two taps mean the same bar.
    const SAME_BAR: Seconds = Seconds(0.4);
    /// The shortest gap that is filled, in bars. A shorter one may be one bar with a fermata.
    const UNTAPPED: f64 = 2.5;
    tapped.sort_by(|a, b| a.total_cmp(b));
    tapped.dedup_by(|later, earlier| *later - *earlier < SAME_BAR);
    let (first, last) = (tapped[0], tapped[tapped.len() - 1]);
    let usual = [&tapped, &bars].into_iter().find(|lines| lines.len() > 1);
    let usual = usual.map(|lines| (lines[lines.len() - 1] - lines[0]).0 / (lines.len() - 1) as f64);
    bars.retain(|bar| !(first - SAME_BAR..last + SAME_BAR).contains(bar));
    let place = bars.partition_point(|bar| *bar < first);
    // The gap must be long beside the old bar on its other side too: the tempo may change here.
    let between = |from: Seconds, to: Seconds, beyond: Option<&[Seconds]>| {
        let beyond = beyond.map_or(0.0, |bar| (bar[1] - bar[0]).0);
        let bar = usual.filter(|usual| (to - from).0 >= UNTAPPED * usual.max(beyond));
        let count = bar.map_or(1.0, |bar| ((to - from).0 / bar).round());
        (1..count as usize).map(move |line| from + (to - from) * (line as f64 / count))
    };
    let (earlier, later) = bars.split_at(place);
    let before = earlier.last().map(|&old| between(old, first, earlier.windows(2).next_back()));
    let after = later.first().map(|&old| between(last, old, later.windows(2).next()));
    let (before, after) = (before.into_iter().flatten(), after.into_iter().flatten());
    bars.splice(place..place, before.chain(tapped).chain(after));
    bars
}

/// Moves every correction and route in `score`, which has just changed, to where its music now is.
fn carry(decisions: &mut Decisions, score: ScoreId, to: impl Fn(Quarters) -> (ScoreId, Quarters)) {
    for take in &mut decisions.takes {
        let corrections = &mut Arc::make_mut(take).corrections;
        let anchors = corrections.anchors.iter_mut().map(|old| (&mut old.score, &mut old.position));
        let placements =
            corrections.placements.iter_mut().map(|old| (&mut old.score, &mut old.start));
        for (id, position) in anchors.chain(placements).filter(|(id, _)| **id == score) {
            (*id, *position) = to(*position);
        }
    }
    for track in
        Arc::make_mut(&mut decisions.album).tracks.iter_mut().filter(|it| it.score == score)
    {
        (track.score, track.start) = to(track.start);
    }
    let mut comps = Vec::from_iter(
        decisions.comps.iter_mut().filter(|it| it.score == score).map(Arc::make_mut),
    );
    for revision in decisions.revisions.iter_mut().map(Arc::make_mut) {
        comps.extend(revision.comps.iter_mut().filter(|comp| comp.score == score));
        let passages = revision.remarks.iter_mut().filter_map(|remark| remark.passage.as_mut());
        for passage in passages.filter(|passage| passage.score == score) {
            let (id, position) = to(passage.position);
            let (before, after) =
                (passage.position - passage.span.start, passage.span.end - passage.position);
            (passage.score, passage.position) = (id, position);
            passage.span = (position - before).max(Quarters(0.0))..position + after;
        }
    }
    for comp in comps {
        // A comp stays with the movement that it begins in.
        comp.score = comp.route.legs.first().map_or(score, |leg| to(leg.start).0);
        let last = decisions.scores[comp.score].score().end();
        comp.route.legs.retain_mut(|leg| {
            let ((first, start), (second, end)) = (to(leg.start), to(leg.end));
            *leg = start..if second == first { end.min(last) } else { last };
            first == comp.score && !leg.is_empty()
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bars_between_two_sittings_of_tapping_are_filled_in() {
        let lines = |times: &[f64]| times.iter().map(|time| Seconds(*time)).collect::<Vec<_>>();
        let (early, late) = (lines(&[0.0, 2.0]), lines(&[10.0, 12.0]));
        let all = lines(&[0.0, 2.0, 4.0, 6.0, 8.0, 10.0, 12.0]);
        assert_eq!(with_taps(early.clone(), late.clone()), all);
        assert_eq!(with_taps(late, early.clone()), all);
        assert_eq!(with_taps(early, lines(&[6.0, 8.0])), lines(&[0.0, 2.0, 6.0, 8.0]));
        let slow_then_fast = lines(&[0.0, 4.0, 8.0, 9.0, 10.0]);
        assert_eq!(with_taps(slow_then_fast.clone(), lines(&[8.0, 9.0])), slow_then_fast);
        assert_eq!(with_taps(all, lines(&[4.25]))[1..4], lines(&[2.0, 4.25, 6.0]));
    }
}
