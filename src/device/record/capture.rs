//! Sound on its way from an input's callback to a thread that may wait. What is dropped on the way
//! is counted, and silence stands in for it, so that time stays true.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::{Duration, Instant};

use rtrb::{Consumer, Producer, RingBuffer};

use super::loss::{Dropout, LossDetector};
use crate::audio::Spec;
use crate::error::{Error, Result};
use crate::time::{Samples, Seconds};

/// How long the reader may be held up, as by a disk that spins up, before input is dropped.
const RING: Seconds = Seconds(10.0);
/// The length of the longest block that one read gives.
const BLOCK: Seconds = Seconds(0.1);
/// The most gaps that can wait for the reader. Further ones merge into one.
const MOST_GAPS: usize = 1024;
/// The wait for more sound. The callback can't wake a reader without risking a lock.
const POLL: Duration = Duration::from_millis(4);
/// The time without sound after which an input counts as gone, though no error says so.
const PATIENCE: Duration = Duration::from_secs(5);
/// The longest wait for an input to close, which takes for ever if its sound server has died.
const CLOSING: Duration = Duration::from_secs(1);

/// An open input. Dropping it closes the device.
pub struct Capture {
    spec: Spec,
    samples: Consumer<f32>,
    gaps: Consumer<Gap>,
    unreported: Consumer<Dropout>,
    pub status: Arc<InputStatus>,
    /// Frames taken from the ring.
    taken: u64,
    /// Frames of silence still to give for the gap that has been reached.
    owed: u64,
    dropped: Samples,
    block: Vec<f32>,
    waited: Duration,
    pub patience: Duration,
    pub stream: Option<Box<dyn Any + Send>>,
}

/// A block of input in whole frames, interleaved.
pub struct CapturedBlock<'a> {
    pub samples: &'a [f32],
    /// Whether it is the silence that stands in for dropped input.
    pub is_dropped: bool,
}

/// The callback's end of a capture.
pub struct CaptureWriter {
    spec: Spec,
    samples: Producer<f32>,
    gaps: Producer<Gap>,
    unreported: Producer<Dropout>,
    detector: LossDetector,
    pub status: Arc<InputStatus>,
    /// Frames put in the ring.
    given: u64,
    /// Frames dropped since the last were put in the ring.
    missing: u64,
    /// When the next block should begin, by the device's clock.
    due: Option<Seconds>,
}

/// What the callback and the system tell the reader beside the sound.
#[derive(Debug, Default)]
pub struct InputStatus {
    pub overrun: AtomicBool,
    pub lost: AtomicBool,
    frames: AtomicU64,
    /// The frame from which sound is outstanding, and how many frames are.
    outstanding: [AtomicU64; 2],
}

impl InputStatus {
    /// The frames that the input has given or dropped, however far its reader lags.
    pub fn length(&self) -> Samples {
        Samples(self.frames.load(Relaxed))
    }
}

struct Gap {
    /// Frames that went through the ring before it.
    after: u64,
    frames: u64,
}

impl Capture {
    pub fn unconnected(spec: Spec) -> (Self, CaptureWriter) {
        let room = Samples::at(RING, spec.rate).0 as usize * spec.channels;
        let (sample_inlet, samples) = RingBuffer::new(room);
        let (gap_inlet, gaps) = RingBuffer::new(MOST_GAPS);
        let (unreported_inlet, unreported) = RingBuffer::new(MOST_GAPS);
        let status = Arc::<InputStatus>::default();
        let writer = CaptureWriter {
            spec,
            samples: sample_inlet,
            gaps: gap_inlet,
            unreported: unreported_inlet,
            detector: LossDetector::default(),
            status: status.clone(),
            given: 0,
            missing: 0,
            due: None,
        };
        let capture = Self {
            spec,
            samples,
            gaps,
            unreported,
            status,
            taken: 0,
            owed: 0,
            dropped: Samples(0),
            block: Vec::new(),
            waited: Duration::ZERO,
            patience: PATIENCE,
            stream: None,
        };
        (capture, writer)
    }

    /// The input's rate and channels, and the shallowest format that holds all that it gives.
    pub fn spec(&self) -> Spec {
        self.spec
    }

    /// How much of what was read so far is silence in place of dropped input.
    pub fn dropped(&self) -> Samples {
        self.dropped
    }

    /// The next loss in what was read so far that the system did not report, in times before now.
    /// No silence stands in for it: put in the wrong place, that would spoil good sound.
    pub fn unreported_loss(&mut self) -> Option<Dropout> {
        let now = self.position().seconds(self.spec.rate);
        self.unreported.peek().ok().filter(|loss| loss.times.end <= now)?;
        let Dropout { times, lost } = self.unreported.pop().ok()?;
        Some(Dropout { times: times.start - now..times.end - now, lost })
    }

    /// The sound that is missing of late and may yet come, in times before now.
    pub fn outstanding(&self) -> Option<Dropout> {
        let seconds = |frames: &AtomicU64| Samples(frames.load(Relaxed)).seconds(self.spec.rate);
        let [start, lost] = self.status.outstanding.each_ref().map(seconds);
        let times = start - self.position().seconds(self.spec.rate)..Seconds(0.0);
        (lost.0 > 0.0 && !times.is_empty()).then_some(Dropout { times, lost })
    }

    /// How much has been read, with the silence for what was dropped.
    pub fn position(&self) -> Samples {
        Samples(self.taken + self.dropped.0)
    }

    /// The sound that has come in. If nothing has, waits a few milliseconds and gives an empty
    /// block. Fails once the input is gone and all that it gave has been read.
    pub fn read(&mut self) -> Result<CapturedBlock<'_>> {
        let is_lost = self.status.lost.load(Relaxed);
        // Before the look at the gaps, each of which is announced ahead of the sound after it.
        let ready = (self.samples.slots() / self.spec.channels) as u64;
        let mut before_gap = self.gaps.peek().map_or(u64::MAX, |gap| gap.after - self.taken);
        if self.owed == 0 && before_gap == 0 {
            self.owed = self.gaps.pop().map_or(0, |gap| gap.frames);
            before_gap = u64::MAX;
        }
        let is_dropped = self.owed > 0;
        let frames = if is_dropped { self.owed } else { ready.min(before_gap) };
        let frames = frames.min(Samples::at(BLOCK, self.spec.rate).0);
        self.block.clear();
        self.block.resize(frames as usize * self.spec.channels, 0.0);
        if is_dropped {
            self.owed -= frames;
            self.dropped.0 += frames;
        } else if frames > 0 {
            let _ = self.samples.pop_partial_slice(&mut self.block);
            (self.taken, self.waited) = (self.taken + frames, Duration::ZERO);
        } else if is_lost {
            return Err(Error::Refused("the input was unplugged".into()));
        } else if self.waited >= self.patience {
            return Err(Error::Refused("the input does not respond".into()));
        } else {
            let asleep = Instant::now();
            std::thread::sleep(POLL);
            // The input is not to blame for a stall of the whole program.
            self.waited += asleep.elapsed().min(self.patience / 10).max(POLL);
        }
        Ok(CapturedBlock { samples: &self.block, is_dropped })
    }
}

/// The most samples that one read gives.
pub fn block_samples(spec: Spec) -> usize {
    Samples::at(BLOCK, spec.rate).0 as usize * spec.channels
}

impl Drop for Capture {
    fn drop(&mut self) {
        let (stream, (done, closed)) = (self.stream.take(), std::sync::mpsc::channel::<()>());
        std::thread::spawn(move || drop((stream, done)));
        let _ = closed.recv_timeout(CLOSING);
    }
}

impl CaptureWriter {
    /// Takes a callback's whole frames, of which the first was captured `at` this time.
    pub fn take(&mut self, samples: impl ExactSizeIterator<Item = f32>, at: Seconds) {
        let (count, rate) = (samples.len(), self.spec.rate);
        let frames = Samples((count / self.spec.channels) as u64);
        let due = self.due.replace(at + frames.seconds(rate));
        let mut length = self.status.length();
        // Time stamps jitter, so they only measure a gap that the system has owned up to.
        if self.status.overrun.swap(false, Relaxed)
            && let Some(due) = due
        {
            let lost = Samples::at(at - due, rate).0.max(1);
            (self.missing, length.0) = (self.missing + lost, length.0 + lost);
        }
        if let Some(loss) = self.detector.note(length.seconds(rate), at) {
            let _ = self.unreported.push(loss);
        }
        let outstanding = self.detector.outstanding().map(|it| [it.times.start, it.lost]);
        for (told, time) in self.status.outstanding.iter().zip(outstanding.unwrap_or_default()) {
            told.store(Samples::at(time, rate).0, Relaxed);
        }
        self.status.frames.store(length.0 + frames.0, Relaxed);
        if !self.has_room(count) {
            self.missing += frames.0;
            return;
        }
        if self.missing > 0 {
            let gap = Gap { after: self.given, frames: std::mem::take(&mut self.missing) };
            let _ = self.gaps.push(gap);
        }
        if let Ok(room) = self.samples.write_chunk_uninit(count) {
            room.fill_from_iter(samples.map(|x| if x.is_finite() { x } else { 0.0 }));
            self.given += frames.0;
        }
    }

    pub fn has_room(&self, samples: usize) -> bool {
        self.samples.slots() >= samples && !self.gaps.is_full()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::audio::SampleFormat;

    const SPEC: Spec = Spec { rate: 4000, channels: 2, format: SampleFormat::Float };

    /// A second of one value.
    fn give(writer: &mut CaptureWriter, value: f32, at: f64) {
        writer.take(std::iter::repeat_n(value, 8000), Seconds(at));
    }

    /// Each value that is read, with the seconds that it lasts.
    fn runs(capture: &mut Capture) -> Vec<(f32, f64)> {
        let mut all = Vec::new();
        while let Ok(block @ CapturedBlock { samples: [_, ..], .. }) = capture.read() {
            assert_eq!(block.is_dropped, block.samples[0] == 0.0);
            all.extend_from_slice(block.samples);
        }
        all.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() as f64 / 8000.0)).collect()
    }

    #[test]
    fn what_a_full_ring_drops_becomes_silence_in_its_place() {
        let (mut capture, mut writer) = Capture::unconnected(SPEC);
        (0..13).for_each(|second| give(&mut writer, 0.5, second.into()));
        assert_eq!(runs(&mut capture), [(0.5, 10.0)]);
        give(&mut writer, 0.25, 13.0);
        assert_eq!(runs(&mut capture), [(0.0, 3.0), (0.25, 1.0)]);
        assert_eq!(capture.dropped(), Samples(12_000));
    }

    #[test]
    fn an_overrun_is_measured_by_the_clock_and_jitter_is_not_one() {
        let (mut capture, mut writer) = Capture::unconnected(SPEC);
        give(&mut writer, 0.5, 7.0);
        give(&mut writer, 0.5, 8.1);
        writer.status.overrun.store(true, Relaxed);
        give(&mut writer, 0.25, 9.35);
        assert_eq!(runs(&mut capture), [(0.5, 2.0), (0.0, 0.25), (0.25, 1.0)]);
    }

    #[test]
    fn an_input_that_is_gone_first_gives_all_that_it_had() {
        let (mut capture, mut writer) = Capture::unconnected(SPEC);
        give(&mut writer, 0.5, 0.0);
        writer.status.lost.store(true, Relaxed);
        assert_eq!(runs(&mut capture), [(0.5, 1.0)]);
        assert!(capture.read().is_err());

        let (mut mute, _intake) = Capture::unconnected(SPEC);
        mute.patience = POLL;
        assert!(mute.read().is_ok() && mute.read().is_err());
    }

    #[test]
    fn an_input_that_never_closes_is_left_behind() {
        struct Stream(std::sync::mpsc::Receiver<()>);
        impl Drop for Stream {
            fn drop(&mut self) {
                self.0.recv().unwrap();
            }
        }
        let ((mut capture, _intake), (release, held)) =
            (Capture::unconnected(SPEC), std::sync::mpsc::channel());
        capture.stream = Some(Box::new(Stream(held)));
        drop(capture);
        assert!(release.send(()).is_ok(), "it is still closing");
    }
}
