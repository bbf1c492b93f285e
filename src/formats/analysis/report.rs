//! An analysis in sum, with how it was made, as JSON.

use serde::Serialize;
use serde_json::{Value, json};

use crate::analysis::{Against, Comparison, Detail, Performance, likeness, summaries};
use crate::formats::sheet::rounded;
use crate::take::{Finding, Tally, Timing};

/// The JSON output. `docs/analysis.md` describes its keys.
#[derive(Debug, Serialize)]
pub struct Report {
    program: &'static str,
    version: &'static str,
    method: Value,
    pub scores: Vec<ScoreReport>,
    pub outputs: Vec<String>,
}

#[derive(Debug, Serialize)]
pub struct ScoreReport {
    pub score: String,
    stand_in: bool,
    detail: Detail,
    against: Value,
    pub passes: Vec<PassReport>,
    likeness: Vec<Value>,
}

#[derive(Debug, Serialize)]
pub struct PassReport {
    #[serde(skip)]
    pub name: String,
    #[serde(skip)]
    pub most_alike: Option<(String, f64)>,
    take: String,
    pass: usize,

    files: Vec<String>,
    pub first_bar: String,
    pub last_bar: String,
    start: f64,
    pub duration: f64,
    pub tempo: Option<f64>,
    pub variability: Option<f64>,
    pub loudness: Option<f64>,
    slips: usize,
    possible_slips: usize,
    check: Finding,
    #[serde(skip)]
    pub tally: Tally,
    anchored_beats: usize,
}

impl Report {
    pub fn of(comparisons: &[Comparison]) -> Self {
        Self {
            program: "Attacca",
            version: env!("CARGO_PKG_VERSION"),
            method: json!({
                "alignment": "onsets heard by a neural network, matched to the score's chords",
                "beat_time": "median onset of the beat's chord; linear between chords",
                "tempo": "beats of the metre a minute, up to the next beat; means omit held beats",
                "variability": "standard deviation of the log tempo of the beats, in per cent",
                "loudness": "EBU R 128, in LUFS: ungated for a beat, integrated for bars and passes",
                "note_loudness": "level of the three lowest partials after the onset, in dB FS",
                "likeness": "Pearson correlation of the log tempo of the shared beats",
            }),
            scores: comparisons.iter().map(ScoreReport::of).collect(),
            outputs: Vec::new(),
        }
    }
}

impl ScoreReport {
    fn of(comparison: &Comparison) -> Self {
        let Comparison { score, performances, span, .. } = comparison;
        let id = |one: &Performance| json!({ "take": one.take.name, "pass": one.index + 1 });
        let passes = summaries(performances, span).into_iter().map(|summary| {
            let (own, bars) = (&performances[summary.subject], score.bars_in(summary.span));
            let files = own.take.source.segments.iter().flatten();
            let fixed = own.beats_in(span).iter().filter(|beat| beat.timing == Timing::User);
            PassReport {
                name: own.name(),
                most_alike: summary.most_alike.map(|(other, r)| (performances[other].name(), r)),
                take: own.take.name.clone(),
                pass: own.index + 1,

                files: files.map(|path| path.display().to_string()).collect(),
                first_bar: score.bars[bars.start].number.clone(),
                last_bar: score.bars[bars.end - 1].number.clone(),
                start: rounded(summary.times.start.0, 4),
                duration: rounded((summary.times.end - summary.times.start).0, 4),
                tempo: summary.tempo.map(|value| rounded(value, 2)),
                variability: summary.variability.map(|value| rounded(value, 2)),
                loudness: summary.loudness.map(|value| rounded(value, 2)),
                slips: summary.tally.sure,
                possible_slips: summary.tally.possible,
                check: summary.tally.finding(),
                tally: summary.tally,
                anchored_beats: fixed.count(),
            }
        });
        let pairs = performances.iter().enumerate().flat_map(|(index, a)| {
            performances[index + 1..].iter().filter_map(move |b| {
                let (r, beats) = likeness(a, b, span)?;
                Some(
                    json!({ "a": id(a), "b": id(b), "correlation": rounded(r, 3), "beats": beats }),
                )
            })
        });
        Self {
            score: score.name.clone(),
            stand_in: score.stand_in,
            detail: comparison.detail,
            against: match comparison.against {
                Against::Nothing => Value::Null,
                Against::Mean => "mean".into(),
                Against::Pass(index) => id(&performances[index]),
            },
            passes: passes.collect(),
            likeness: pairs.collect(),
        }
    }
}
