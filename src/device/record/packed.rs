//! Linux cards that pack each sample into three bytes, as many USB interfaces do. cpal lacks those
//! formats, so they are read straight from ALSA.

use std::io::{
    self,
    ErrorKind::{Interrupted, WouldBlock},
};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::thread::JoinHandle;
use std::time::Instant;

use alsa::pcm::{Access, Format, Frames, HwParams, PCM, State};
use alsa::{Direction, ValueOr};

use super::capture::CaptureWriter;
use crate::audio::{MAX_CHANNELS, SampleFormat, Spec};
use crate::device::Capture;
use crate::time::{Samples, Seconds};

/// The formats, the deepest first, each with its bits and whether its high byte comes first.
const FORMATS: [(Format, u32, bool); 6] = [
    (Format::S243LE, 24, false),
    (Format::S243BE, 24, true),
    (Format::S203LE, 20, false),
    (Format::S203BE, 20, true),
    (Format::S183LE, 18, false),
    (Format::S183BE, 18, true),
];
const SAMPLE_BYTES: usize = 3;
/// The sound that the card is asked to hold while the reading thread is held up.
const BUFFER: Seconds = Seconds(0.5);
/// The longest wait for sound, in milliseconds, before the thread looks whether it is to stop.
const WAIT_MS: u32 = 100;

/// The counts of channels, each with those of `rates`, that the input `id` gives in three bytes.
pub fn modes(id: &str, rates: &[u32]) -> Vec<(usize, u32)> {
    let Ok(pcm) = PCM::new(id, Direction::Capture, true) else { return Vec::new() };
    let all =
        (1..=MAX_CHANNELS).flat_map(|channels| rates.iter().map(move |&rate| (channels, rate)));
    all.filter(|&(channels, rate)| configuration(&pcm, channels, rate).is_ok()).collect()
}

/// The name of the card's own input that lies behind `id`, if a card does.
pub fn card_behind(id: &str) -> Option<String> {
    let info = PCM::new(id, Direction::Capture, true).ok()?.info().ok()?;
    let card = u32::try_from(info.get_card()).ok()?;
    Some(format!("hw:CARD={card},DEV={}", info.get_device()))
}

pub fn start(id: &str, channels: usize, rate: u32, period: Seconds) -> alsa::Result<Capture> {
    let pcm = PCM::new(id, Direction::Capture, true)?;
    let frames = |length| Samples::at(length, rate).0 as Frames;
    let (settings, bits, is_big_endian) = configuration(&pcm, channels, rate)?;
    settings.set_period_size_near(frames(period), ValueOr::Nearest)?;
    let room = settings.set_buffer_size_near(frames(BUFFER))?;
    pcm.hw_params(&settings)?;
    drop(settings);
    pcm.start()?;
    let spec = Spec { rate, channels, format: SampleFormat::Int(24) };
    let ((mut capture, writer), (running, stopped)) = (Capture::unconnected(spec), channel());
    let bytes = vec![0; room as usize * channels * SAMPLE_BYTES];
    let card = Card { pcm, spec, bits, is_big_endian, bytes, writer, opened: Instant::now() };
    let thread = std::thread::spawn(move || card.run(&stopped));
    capture.stream = Some(Box::new(Stream(Some((running, thread)))));
    Ok(capture)
}

/// The settings in the deepest format, with its bits and byte order.
fn configuration(pcm: &PCM, channels: usize, rate: u32) -> alsa::Result<(HwParams<'_>, u32, bool)> {
    let settings = HwParams::any(pcm)?;
    settings.set_access(Access::RWInterleaved)?;
    settings.set_channels(channels as u32)?;
    settings.set_rate(rate, ValueOr::Nearest)?;
    let offered = FORMATS.into_iter().find(|format| settings.test_format(format.0).is_ok());
    let (format, bits, is_big_endian) = offered.unwrap_or(FORMATS[0]);
    settings.set_format(format)?;
    Ok((settings, bits, is_big_endian))
}

/// The reading thread. Dropping this waits until the card is free to be opened again.
struct Stream(Option<(Sender<()>, JoinHandle<()>)>);

impl Drop for Stream {
    fn drop(&mut self) {
        if let Some((running, thread)) = self.0.take() {
            drop(running);
            let _ = thread.join();
        }
    }
}

struct Card {
    pcm: PCM,
    spec: Spec,
    bits: u32,
    is_big_endian: bool,
    bytes: Vec<u8>,
    writer: CaptureWriter,
    opened: Instant,
}

impl Card {
    fn run(mut self, stopped: &Receiver<()>) {
        while stopped.try_recv() == Err(TryRecvError::Empty) {
            let Err(fault) = self.read() else { continue };
            if let WouldBlock | Interrupted = io::Error::from_raw_os_error(fault.errno()).kind() {
                continue;
            }
            let has_overrun = matches!(self.pcm.state(), State::XRun | State::Suspended);
            if !has_overrun || self.pcm.prepare().and_then(|()| self.pcm.start()).is_err() {
                return self.writer.status.lost.store(true, Relaxed);
            }
            self.writer.status.overrun.store(true, Relaxed);
        }
    }

    fn read(&mut self) -> alsa::Result<()> {
        self.pcm.wait(Some(WAIT_MS))?;
        let waiting = Samples(self.pcm.avail()? as u64);
        let at = Seconds(self.opened.elapsed().as_secs_f64()) - waiting.seconds(self.spec.rate);
        let frame_bytes = self.spec.channels * SAMPLE_BYTES;
        let wanted = (waiting.0 as usize * frame_bytes).min(self.bytes.len());
        if wanted > 0 {
            let frames = self.pcm.io_bytes().readi(&mut self.bytes[..wanted])?;
            let samples = self.bytes[..frames * frame_bytes].as_chunks().0.iter();
            self.writer
                .take(samples.map(|&bytes| sample(bytes, self.bits, self.is_big_endian)), at);
        }
        Ok(())
    }
}

/// The sample that lies in the low `bits` of three bytes.
fn sample([a, b, c]: [u8; SAMPLE_BYTES], bits: u32, is_big_endian: bool) -> f32 {
    let word = i32::from_le_bytes(if is_big_endian { [c, b, a, 0] } else { [a, b, c, 0] });
    (word << (32 - bits)) as f32 / (1u32 << 31) as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_bit_and_the_sign_come_out_of_three_bytes() {
        assert_eq!(sample([1, 0, 0], 24, false), 2f32.powi(-23));
        assert_eq!(sample([0xff, 0xff, 0x7f], 24, false), 1.0 - 2f32.powi(-23));
        assert_eq!(sample([0x80, 0, 0], 24, true), -1.0);
        assert_eq!(sample([0, 0, 0x0c], 20, false), -0.5);
    }
}
