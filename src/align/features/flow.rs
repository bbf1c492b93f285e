//! When anyone is playing in a take, whatever the music.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::evidence::{EvidenceFrame, Odds};

/// An onset with this chance at one tick is someone playing.
const CLEAR_ONSET: f32 = 0.3;
/// A key that sounds with this chance is someone playing too, until the sound has died away.
const SOUNDING: f32 = 0.45;
/// Sound this many dB below its peak since the last clear onset is only ringing on.
const DIED_AWAY: f32 = 18.0;
/// That peak is forgotten by this many dB a frame, so that a long diminuendo is still playing.
const FORGOTTEN: f32 = 0.04;
/// Shorter sounds between two rests are knocks or syllables, unless they have a clear onset.
const SHORTEST_FRAMES: usize = 10;

/// The stretches of a take in which someone plays, in ticks.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Flow {
    /// The stretches, in order and with rests between them.
    stretches: Vec<Range<usize>>,
}

/// The flow of the frames so far.
#[derive(Default)]
pub struct GrowingFlow {
    flow: Flow,
    frames: usize,
    /// The fading peak of the level since the last clear onset.
    peak: f32,
    /// The frame at which the present sound began, and whether it has had a clear onset.
    began: usize,
    has_onset: bool,
}

impl GrowingFlow {
    pub fn push(&mut self, frame: &EvidenceFrame) {
        let highest =
            |odds: &[u8]| Odds::chances()[usize::from(odds.iter().fold(0, |a, b| a.max(*b)))];
        let is_struck = highest(frame.onsets.as_flattened()) > CLEAR_ONSET;
        let level = f32::from(frame.level);
        self.peak = if is_struck { level } else { level.max(self.peak - FORGOTTEN) };
        self.has_onset |= is_struck;
        if !is_struck && (highest(&frame.sounding) < SOUNDING || level < self.peak - DIED_AWAY) {
            if self.has_onset || self.frames >= self.began + SHORTEST_FRAMES {
                self.flow.stretches.push(2 * self.began..2 * self.frames);
            }
            (self.began, self.has_onset) = (self.frames + 1, false);
        }
        self.frames += 1;
    }

    pub fn finish(mut self) -> Flow {
        self.push(&EvidenceFrame::SILENT);
        self.flow
    }
}

impl Flow {
    /// For how many ticks nobody has played at `tick`; before the first note, for ever.
    pub fn rest_at(&self, tick: usize) -> usize {
        let begun = self.stretches.partition_point(|stretch| stretch.start <= tick);
        self.stretches[..begun].last().map_or(usize::MAX, |last| tick.saturating_sub(last.end))
    }

    /// The rests that lie within `ticks`, or the parts of them that do.
    pub fn rests(&self, ticks: Range<usize>) -> impl DoubleEndedIterator<Item = Range<usize>> {
        let begun = |tick| self.stretches.partition_point(|stretch| stretch.start <= tick);
        (begun(ticks.start)..=begun(ticks.end)).map(move |next| {
            let start = self.stretches[..next].last().map_or(0, |last| last.end);
            let end = self.stretches.get(next).map_or(usize::MAX, |next| next.start);
            start.max(ticks.start).min(ticks.end)..end.min(ticks.end)
        })
    }

    /// The number of `ticks` at which someone plays.
    pub fn playing(&self, ticks: Range<usize>) -> usize {
        ticks.len().saturating_sub(self.rests(ticks).map(|rest| rest.len()).sum())
    }

    /// The length in ticks of the longest rest within `ticks`.
    pub fn longest_rest(&self, ticks: Range<usize>) -> usize {
        self.rests(ticks).map(|rest| rest.len()).max().unwrap_or(0)
    }

    /// Where the playing that goes on at the start of `ticks` ends: at a rest of `stop` ticks, or
    /// one that lasts to the end of them.
    pub fn end_of_playing(&self, ticks: Range<usize>, stop: usize) -> usize {
        let is_stop = |rest: &Range<usize>| rest.len() >= stop || rest.end == ticks.end;
        self.rests(ticks.clone()).find(is_stop).map_or(ticks.end, |rest| rest.start)
    }

    /// Where the playing that goes on at the end of `ticks` began.
    pub fn start_of_playing(&self, ticks: Range<usize>, stop: usize) -> usize {
        let is_stop = |rest: &Range<usize>| rest.len() >= stop || rest.start == ticks.start;
        self.rests(ticks.clone()).rfind(is_stop).map_or(ticks.start, |rest| rest.end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Frames of one key, struck at the start of each of `notes` and fading by `fading` dB a frame.
    fn flow(notes: &[Range<usize>], fading: f32) -> Flow {
        let mut frames = vec![EvidenceFrame::SILENT; 500];
        for note in notes {
            frames[note.start].onsets[0][40] = u8::MAX;
            for (age, frame) in frames[note.clone()].iter_mut().enumerate() {
                (frame.sounding[40], frame.level) = (u8::MAX, (150.0 - fading * age as f32) as u8);
            }
        }
        let mut flow = GrowingFlow::default();
        frames.iter().for_each(|frame| flow.push(frame));
        flow.finish()
    }

    #[test]
    fn playing_goes_on_through_a_breath_and_ends_at_a_stop() {
        let flow = flow(&[10..100, 120..200, 400..450], 0.0);
        assert_eq!([0, 100, 230].map(|tick| flow.rest_at(tick)), [usize::MAX, 0, 30]);
        assert_eq!((flow.longest_rest(20..900), flow.playing(0..1000)), (400, 440));
        assert_eq!(flow.end_of_playing(50..1000, 150), 400);
        assert_eq!(flow.start_of_playing(0..300, 150), 20);
    }

    #[test]
    fn a_note_that_has_died_away_is_not_playing_however_well_it_is_heard() {
        let end = flow(&[0..100, 100..400], 0.5).end_of_playing(0..1000, 150);
        assert!((260..300).contains(&end), "{end}");
    }
}
