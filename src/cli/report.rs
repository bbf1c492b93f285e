//! What happened to each take, for people and for scripts.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use serde::Serialize;

use super::inputs::Batch;
use super::table::print_table;
use crate::align::Method;
use crate::comp::Unwritten;
use crate::error::{Error, Result};
use crate::formats::PassSummary;
use crate::ops::TableFiles;
use crate::project::Take;
use crate::score::Score;
use crate::take::{Pass, Pitch, SharedDeviations, TakeId, is_doubtful};
use crate::time::Quarters;

pub const NO_PASS: &str = "none of the score's music was heard";
/// The least drift that is worth a remark. Less is ordinary intonation.
const NOTABLE_DRIFT_CENTS: f32 = 25.0;
/// The factor from the marked tempo that is worth a remark. A marked tempo is often a default.
const NOTABLE_PACE: f32 = 1.5;
/// How many stretches of bars fit on a line of the table.
const STRETCHES_SHOWN: usize = 4;

/// The JSON output. `docs/command-line.md` describes its keys.
#[derive(Serialize)]
pub struct Report {
    version: &'static str,
    pub takes: Vec<TakeReport>,
}

#[derive(Serialize, Default)]
pub struct TakeReport {
    #[serde(skip)]
    pub id: Option<TakeId>,
    pub take: String,
    files: Vec<String>,
    tracks: Vec<String>,
    pub status: TakeStatus,
    error: Option<String>,
    warnings: Vec<String>,
    duration: Option<f64>,
    outputs: Vec<String>,
    method: Method,
    pub passes: Vec<PassSummary>,
    /// The match scores of each pass.
    match_scores: Vec<BTreeMap<String, f64>>,
}

#[derive(Serialize, Default, Clone, Copy, PartialEq, Eq)]
#[serde(rename_all = "snake_case")]
pub enum TakeStatus {
    Aligned,
    NoPass,
    Skipped,
    #[default]
    Failed,
}

impl TakeStatus {
    /// Why a take has no pass to show.
    pub fn remark(self) -> &'static str {
        match self {
            Self::Aligned => "",
            Self::NoPass => NO_PASS,
            Self::Skipped => "done already",
            Self::Failed => "failed",
        }
    }
}

impl Report {
    pub fn of(batch: &Batch, tables: &HashMap<TakeId, TableFiles>) -> Self {
        let deviations = batch.project.deviations();
        let takes = batch.project.decisions.takes.iter();
        let takes =
            takes.map(|take| TakeReport::of(batch, take, &deviations, tables.get(&take.id)));
        let unreadable = batch.unreadable.iter().map(TakeReport::unreadable);
        Self { version: env!("CARGO_PKG_VERSION"), takes: takes.chain(unreadable).collect() }
    }

    /// A line for each take.
    pub fn print_summary(&self, batch: &Batch) -> Result<()> {
        let scores = batch.project.decisions.scores_by_id();
        let several_scores = batch.project.decisions.listed_scores().count() > 1;
        let row = |report: &TakeReport| {
            let alignment = report.id.and_then(|id| batch.project.alignment(id));
            let passes = alignment.map_or(&[][..], |alignment| &alignment.passes);
            let length = |pass: &&Pass| (pass.map.times().end - pass.map.times().start).0;
            let longest = passes.iter().max_by(|a, b| length(a).total_cmp(&length(b)));
            let Some(longest) = longest.filter(|_| report.status == TakeStatus::Aligned) else {
                let none = String::new;
                let remark = report.status.remark().into();
                return [report.take.clone(), none(), none(), none(), none(), none(), remark];
            };
            let mut by_score: BTreeMap<usize, Vec<_>> = BTreeMap::new();
            for pass in passes {
                by_score.entry(pass.score).or_default().push(pass.map.positions());
            }
            let covered = by_score.into_iter().map(|(id, spans)| {
                let bars = bars_covered(&scores[id], spans);
                if several_scores { format!("{}: {bars}", scores[id].name) } else { bars }
            });
            let mean = |value: fn(&PassSummary) -> f64| {
                let weighted =
                    report.passes.iter().map(|pass| value(pass) * (pass.end - pass.start));
                weighted.sum::<f64>() / passes.iter().map(|pass| length(&pass)).sum::<f64>()
            };
            let mut remarks = remarks(longest);
            for (number, pass) in (1..).zip(passes) {
                let which =
                    if passes.len() > 1 { format!("pass {number}: ") } else { String::new() };
                remarks
                    .extend(surprises(&scores, pass).iter().map(|words| format!("{which}{words}")));
            }
            [
                report.take.clone(),
                passes.len().to_string(),
                covered.collect::<Vec<_>>().join("; "),
                format!("{:.0}", mean(|pass| pass.tempo)),
                pitch(longest.pitch),
                format!("{:.2}", mean(|pass| pass.confidence)),
                remarks.join(", "),
            ]
        };
        let header = "take|passes|bars|tempo|pitch|confidence|remarks";
        print_table(header, &self.takes.iter().map(row).collect::<Vec<_>>())
    }
}

impl TakeReport {
    fn of(
        batch: &Batch,
        take: &Take,
        deviations: &Arc<SharedDeviations>,
        tables: Option<&TableFiles>,
    ) -> Self {
        let mut report = Self {
            id: Some(take.id),
            take: take.name.clone(),
            method: batch.project.decisions.align_inputs(take).method,
            files: take.files().map(|path| text(path)).collect(),
            tracks: take.slate.track_names.clone(),
            ..Self::default()
        };
        if let Some(fault) = batch.failed.get(&take.id) {
            return Self { error: Some(fault.to_string()), ..report };
        }
        report.outputs = tables.into_iter().flat_map(TableFiles::paths).map(text).collect();
        let Some(aligned) = batch.project.aligned(take.id) else {
            return Self { status: TakeStatus::Skipped, ..report };
        };
        let (scores, found) = (batch.project.decisions.scores_by_id(), &aligned.alignment);
        let snapshot = take.snapshot(Some(found.clone()), deviations.clone());
        let passes = PassSummary::of_take(&scores, &snapshot, take.time_of_day);
        Self {
            status: if passes.is_empty() { TakeStatus::NoPass } else { TakeStatus::Aligned },
            warnings: aligned.warnings.clone(),
            duration: Some(found.duration.0),
            passes,
            match_scores: found.passes.iter().map(|own| own.match_scores.clone()).collect(),
            ..report
        }
    }

    fn unreadable(fault: &Error) -> Self {
        let (take, files) = subject(fault);
        Self { take, files, error: Some(fault.to_string()), ..Self::default() }
    }
}

/// The name and files of the take that `fault` kept from being read.
pub fn subject(fault: &Error) -> (String, Vec<String>) {
    let Error::File { path, .. } = fault else { return Default::default() };
    (text(path.file_stem().unwrap_or_default().as_ref()), vec![text(path)])
}

pub fn text(path: &Path) -> String {
    path.display().to_string()
}

/// The bars that `spans` touch, as in "1–16, 33–40".
pub fn bars_covered(score: &Score, mut spans: Vec<Range<Quarters>>) -> String {
    spans.sort_by(|a, b| a.start.total_cmp(&b.start));
    spans.dedup_by(|next, joined| {
        let touches = score.bar_index(next.start) <= score.bars_in(joined.clone()).end;
        if touches {
            joined.end = joined.end.max(next.end);
        }
        touches
    });
    let mut labels: Vec<_> = spans.into_iter().map(|span| score.bars_label(span)).collect();
    if labels.len() > STRETCHES_SHOWN {
        labels.splice(STRETCHES_SHOWN - 2..labels.len() - 1, ["…".into()]);
    }
    labels.join(", ")
}

pub fn pitch(pitch: Pitch) -> String {
    if pitch.is_transposed() {
        format!("{:+} semitones", pitch.semitones())
    } else {
        format!("A={:.0}", pitch.a4_hz())
    }
}

/// Where a pass may not be what it seems: other places for it, and music that the score lacks.
pub fn surprises(scores: &[Arc<Score>], pass: &Pass) -> Vec<String> {
    let ambiguous = pass.alternatives.first().map(|place| {
        let score = &scores[place.score];
        let of =
            if place.score == pass.score { String::new() } else { format!(" of {}", score.name) };
        let more = if pass.alternatives.len() > 1 { " and elsewhere" } else { "" };
        format!(
            "ambiguous (the same music stands at bar {}{of}{more})",
            score.bar_at(place.position).number
        )
    });
    let unwritten = Unwritten::of(pass).map(|music| music.words(&scores[pass.score]));
    ambiguous.into_iter().chain(unwritten).collect()
}

/// What is unusual about how a pass is played or heard.
pub fn remarks(pass: &Pass) -> Vec<String> {
    let drift = pass.pitch.drift_cents;
    let remarks = [
        is_doubtful(pass.confidence).then(|| "doubtful".into()),
        (drift.abs() >= NOTABLE_DRIFT_CENTS).then(|| format!("drifts {drift:+.0} cents")),
        (pass.pace.max(pass.pace.recip()) >= NOTABLE_PACE)
            .then(|| format!("{:.0} % of the marked tempo", pass.pace * 100.0)),
    ];
    let scores = pass.match_scores.iter().map(|(name, score)| format!("{name} {score:.3}"));
    remarks.into_iter().flatten().chain(scores).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::comp::fixture::{Studio, bars, score};
    use crate::take::Place;

    #[test]
    fn an_ambiguous_pass_and_unwritten_music_are_named() {
        let mut studio = Studio::new(score(8));
        studio.play_around(&[bars(0..2), bars(2..4)], &[], &[0.0, 12.0]);
        studio.passes(0)[0].alternatives.push(Place { score: 0, position: bars(4..8).start });
        let told =
            surprises(&studio.material.scores, &studio.material.takes[0].alignment.passes[0]);
        assert_eq!(
            told,
            ["ambiguous (the same music stands at bar 5)", "12 s of unwritten music in bar 2"]
        );
    }

    #[test]
    fn bars_that_touch_join_and_a_long_list_is_cut() {
        let score = Score::sketch((0..20).map(|bar| (f64::from(bar) * 4.0, 4.0, 60)));
        let covered = |bars: &[(f64, f64)]| {
            let span =
                |&(first, last): &(f64, f64)| Quarters(first * 4.0 - 4.0)..Quarters(last * 4.0);
            bars_covered(&score, bars.iter().map(span).collect())
        };
        assert_eq!(covered(&[(9.0, 12.0), (1.0, 4.0), (2.0, 3.0), (5.0, 6.0)]), "1–6, 9–12");
        assert_eq!(covered(&[1.0, 3.0, 5.0, 7.0, 9.0].map(|bar| (bar, bar))), "1, 3, …, 9");
    }
}
