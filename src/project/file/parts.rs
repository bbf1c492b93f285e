//! The stored forms of scores, comps, and what the user said about a take.

use std::ops::Range;

use super::mirror::{Mirror, StoredTakeId, mirror};
use crate::audio::{Microphone, Setup, Strip};
use crate::comp::{Clip, Comp, Fade, FadeShape, GainRamp, HandEdit};
use crate::project::{Content, Slate};
use crate::score::{
    Answer, Bar, Credits, Heading, Jump, JumpKind, Metre, Note, Ornament, Part, Score, ScoreSource,
    Times,
};
use crate::take::{Anchor, Corrections, DismissedSlip, Mark, MarkKind, Placement, Review, Verdict};
use crate::time::{Quarters, Samples, Seconds, TimeMap};

impl Mirror<Times> for Vec<usize> {
    fn of(own: &Times) -> Self {
        (1..=Times::MOST).filter(|&time| own.contains(time)).collect()
    }

    fn restore(self) -> Times {
        self.into_iter().fold(Times::default(), Times::with)
    }
}

/// The place of a score's source, which is stored beside the scores since movements share it.
#[derive(Default)]
pub struct StoredApart;

impl Mirror<Option<ScoreSource>> for StoredApart {
    fn of(_: &Option<ScoreSource>) -> Self {
        Self
    }

    fn restore(self) -> Option<ScoreSource> {
        None
    }
}

mirror! {
    struct StoredScore for Score {
        name: String,
        #[serde(default)] credits: StoredCredits,
        parts: Vec<StoredPart>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")] notes: Vec<StoredNote>,
        bars: Vec<StoredBar>,
        tempo: TimeMap,
        jumps: Vec<StoredJump>,
        #[serde(default)] order: Vec<StoredJump>,
        #[serde(default)] movements: Vec<StoredHeading>,
        #[serde(default)] headings: Vec<StoredHeading>,
        stand_in: bool,
        warnings: Vec<String>,
        #[serde(default)] answers: Vec<StoredAnswer>,
        #[serde(skip)] source: StoredApart,
    }
    #[derive(Default)]
    struct StoredCredits for Credits { work: String, title: String, composer: String }
    struct StoredHeading for Heading { start: Quarters, name: String }
    struct StoredAnswer for Answer { position: Quarters, pitch: u8, is_misprint: bool }
    struct StoredPart for Part { name: String, program: u8, absent: bool }
    struct StoredNote for Note {
        start: Quarters,
        length: Quarters,
        pitch: u8,
        velocity: u8,
        part: usize,
        grace: u8,
        ornament: Option<StoredOrnament>,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")] is_optional: bool,
        #[serde(default, skip_serializing_if = "Vec::is_empty")] times: Vec<usize>,
    }
    enum StoredOrnament for Ornament { Trill, Tremolo, Arpeggio }
    struct StoredBar for Bar {
        start: Quarters,
        length: Quarters,
        number: String,
        metre: StoredMetre,
        rehearsal_mark: Option<String>,
    }
    struct StoredMetre for Metre { count: u16, unit: u16 }
    struct StoredJump for Jump { from: Quarters, to: Quarters, kind: StoredJumpKind }
    enum StoredJumpKind for JumpKind { Repeat, Ending, DaCapo, DalSegno, ToCoda, Fine }

    struct StoredComp for Comp {
        name: String,
        score: usize,
        route: Vec<Range<Quarters>>,
        clips: Vec<StoredClip>,
        fade_out: StoredFade,
        #[serde(default)] gap: Seconds,
        #[serde(default)] by_hand: Vec<StoredHandEdit>,
        #[serde(default)] is_chosen: bool,
    }
    struct StoredHandEdit for HandEdit {
        take: StoredTakeId,
        times: Range<Seconds>,
        despite_mark: bool,
        deletes: bool,
    }
    struct StoredClip for Clip {
        take: Option<StoredTakeId>,
        rate: u32,
        samples: Range<Samples>,
        gain_db: f32,
        #[serde(default, skip_serializing_if = "Option::is_none")] ramp: Option<StoredGainRamp>,
        #[serde(default)] cents: f32,
        locked: bool,
        fade: StoredFade,
        #[serde(default)] leg: usize,
    }
    struct StoredGainRamp for GainRamp { samples: Range<Samples>, change_db: f32 }
    struct StoredFade for Fade { length: Seconds, shape: StoredFadeShape }
    enum StoredFadeShape for FadeShape { KeepLevel, EqualPower, Linear }

    struct StoredSetup for Setup { strips: Vec<StoredStrip>, gain_db: f32 }
    struct StoredStrip for Strip {
        microphone: StoredMicrophone,
        name: String,
        gain_db: f32,
        pan: f32,
        delay: Seconds,
        is_muted: bool,
        is_solo: bool,
        is_inverted: bool,
        partner: Option<usize>,
    }
    struct StoredMicrophone for Microphone { description: String, labels: [Option<String>; 5] }

    #[derive(PartialEq)]
    struct StoredContent for Content { bytes: u64, hash: String }
    #[serde(deny_unknown_fields)]
    struct StoredSlate for Slate { file_stem: Option<String>, track_names: Vec<String> }

    #[derive(Default)]
    #[serde(default)]
    struct StoredReview for Review {
        rating: Option<u8>,
        marks: Vec<StoredMark>,
        dismissed_slips: Vec<StoredDismissedSlip>,
    }
    struct StoredMark for Mark {
        times: Range<Seconds>,
        verdict: StoredVerdict,
        note: String,
        #[serde(default)] kind: StoredMarkKind,
    }
    enum StoredVerdict for Verdict { Good, Bad }
    #[derive(Default)]
    enum StoredMarkKind for MarkKind { #[default] Judgement, Dropout }
    struct StoredDismissedSlip for DismissedSlip { onset: Seconds, pitch: u8 }

    #[derive(Default)]
    #[serde(default)]
    struct StoredCorrections for Corrections {
        anchors: Vec<StoredAnchor>,
        splits: Vec<Seconds>,
        not_music: Vec<Range<Seconds>>,
        placements: Vec<StoredPlacement>,
    }
    struct StoredAnchor for Anchor { time: Seconds, score: usize, position: Quarters }
    struct StoredPlacement for Placement { times: Range<Seconds>, score: usize, start: Quarters }
}
