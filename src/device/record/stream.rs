//! An input's running stream: from the system's blocks to a capture.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{Device, ErrorKind, FromSample, InputCallbackInfo, SizedSample, StreamConfig};

use crate::audio::{SampleFormat, Spec};
use crate::device::Capture;
use crate::time::{Samples, Seconds};

pub fn start<T: SizedSample>(
    device: &Device,
    config: StreamConfig,
    format: SampleFormat,
) -> Result<Capture, cpal::Error>
where
    f32: FromSample<T>,
{
    let spec = Spec { rate: config.sample_rate, channels: config.channels.into(), format };
    let (mut capture, mut writer) = Capture::unconnected(spec);
    let status = writer.status.clone();
    let on_error = move |error: cpal::Error| match error.kind() {
        ErrorKind::Xrun => status.overrun.store(true, Relaxed),
        // The system's fallback, such as a laptop's microphone, is no way to go on with a take.
        ErrorKind::DeviceNotAvailable | ErrorKind::StreamInvalidated | ErrorKind::DeviceChanged => {
            status.lost.store(true, Relaxed);
        }
        // No reason to end a take: if the sound stops too, the reader notices.
        _ => {}
    };
    let (mut began, mut length, mut brake) = (None, Samples(0), Brake::default());
    let on_data = move |data: &[T], info: &InputCallbackInfo| {
        let at = Seconds(info.timestamp().capture.as_nanos() as f64 * 1e-9);
        writer.take(data.iter().map(|sample| sample.to_sample()), at);
        length.0 += (data.len() / spec.channels) as u64;
        let elapsed = began.get_or_insert_with(Instant::now).elapsed();
        if let Some(lead) = brake.wait(length.seconds(spec.rate), elapsed) {
            std::thread::sleep(lead);
        }
    };
    let stream = device.build_input_stream(config, on_data, on_error, None)?;
    stream.play()?;
    capture.stream = Some(Box::new(stream));
    Ok(capture)
}

/// Holds back an input that has no clock, as ALSA's `null` and `file` have none. Only its callback
/// can: a slower reader would lose its sound, and fill the disk with the silence that stands in.
#[derive(Default)]
struct Brake {
    is_on: bool,
}

impl Brake {
    /// How long the callback must wait: never, for an input that has a clock and so a deadline.
    fn wait(&mut self, length: Seconds, elapsed: Duration) -> Option<Duration> {
        /// A multiple of real time that no card reaches, even at 192 kHz while it claims 44.1.
        const FASTEST: f64 = 5.0;
        /// The most sound that a sound server may have in store as an input opens.
        const HEAD_START: Seconds = Seconds(3.0);
        let elapsed = Seconds(elapsed.as_secs_f64());
        self.is_on |= length > HEAD_START + elapsed * FASTEST;
        Duration::try_from_secs_f64((length - HEAD_START - elapsed).0).ok().filter(|_| self.is_on)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_input_with_no_clock_is_held_back() {
        let mut brake = Brake::default();
        assert_eq!(brake.wait(Seconds(86_490.0), Duration::from_secs(86_400)), None);
        // A card that follows a word clock of 96 kHz while it claims 48 kHz.
        assert_eq!(brake.wait(Seconds(120.0), Duration::from_secs(60)), None);
        assert_eq!(brake.wait(Seconds(5.0), Duration::ZERO), Some(Duration::from_secs(2)));
        assert_eq!(
            brake.wait(Seconds(64.0), Duration::from_secs(60)),
            Some(Duration::from_secs(1))
        );
    }
}
