//! The sound card's inputs, through cpal.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{
    BufferSize, Device, ErrorKind, FromSample, InputCallbackInfo, SampleFormat as Format,
    SizedSample, StreamConfig, SupportedStreamConfigRange as Mode,
};
use serde::{Deserialize, Serialize};

use crate::audio::{SampleFormat, Spec};
use crate::device::Capture;
use crate::device::playback::output::names;
use crate::error::{Error, Result};
use crate::time::{Samples, Seconds};

/// The rates that studios use, in hertz.
const RATES: [u32; 6] = [44_100, 48_000, 88_200, 96_000, 176_400, 192_000];
/// The count of channels up to which a sound server or a converter offers every one, since it makes
/// up as many as it is asked for.
const ANY_CHANNELS: usize = 32;
/// The plugins that ALSA lists as inputs, ahead of the real ones.
const CONVERTERS: [&str; 6] = ["lavrate", "samplerate", "speexrate", "speex", "upmix", "vdownmix"];
/// The formats that can be read, the best first.
const FORMATS: [Format; 6] =
    [Format::I32, Format::I24, Format::F32, Format::I16, Format::U16, Format::U8];

/// Which input to open, and how. The default is the system's own, with all its channels.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct InputChoice {
    /// The input's name, as `inputs()` gives it.
    pub name: Option<String>,
    pub channels: Option<usize>,
    pub rate: Option<u32>,
}

/// The counts of channels and the rates that an input could be opened with.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Offer {
    pub channels: BTreeSet<usize>,
    pub rates: BTreeSet<u32>,
}

/// The names of the inputs. Asking the system can take a second, so ask off the window's thread.
pub fn inputs() -> Vec<String> {
    let is_converter = |device: &Device| device.id().is_ok_and(|id| CONVERTERS.contains(&id.id()));
    let devices = cpal::default_host().input_devices().into_iter().flatten();
    names(devices.filter(|device| !is_converter(device)))
}

/// Opens an input. Sound arrives once a `period`; the longer that is, the less is dropped.
pub fn open_input(choice: &InputChoice, period: Seconds) -> Result<(Capture, Offer)> {
    let host = cpal::default_host();
    // ALSA lists a card several times under one name: as it is, and through converters.
    let devices: Vec<_> = match &choice.name {
        None => host.default_input_device().into_iter().collect(),
        Some(name) => (host.input_devices().into_iter().flatten())
            .filter(|device| device.to_string() == *name)
            .collect(),
    };
    let mut cause = "it is not connected".to_owned();
    let mut inputs = Vec::new();
    for device in devices {
        match InputDevice::probe(device) {
            Ok(input) => inputs.push(input),
            Err(error) => cause = error.to_string(),
        }
    }
    inputs.sort_by_key(|input| Reverse(input.own_channels()));
    for input in inputs {
        match input.open(choice, period) {
            Ok(capture) => return Ok((capture, input.offer())),
            Err(error) => cause = error.to_string(),
        }
    }
    Err(Error::Refused(match &choice.name {
        Some(name) => format!("The input “{name}” can't be opened: {cause}"),
        None => format!("No sound input could be opened: {cause}"),
    }))
}

struct InputDevice {
    device: Device,
    usual: StreamConfig,
    modes: Vec<Mode>,
}

impl InputDevice {
    fn probe(device: Device) -> std::result::Result<Self, cpal::Error> {
        let usual = device.default_input_config()?.config();
        let modes = device.supported_input_configs()?;
        let modes = modes.filter(|mode| FORMATS.contains(&mode.sample_format())).collect();
        Ok(Self { device, usual, modes })
    }

    fn offer(&self) -> Offer {
        let is_offered = |rate: &u32| self.modes.iter().any(|mode| runs_at(mode, *rate));
        Offer {
            channels: self.modes.iter().map(|mode| mode.channels().into()).collect(),
            rates: RATES.into_iter().filter(is_offered).chain([self.usual.sample_rate]).collect(),
        }
    }

    fn own_channels(&self) -> Option<usize> {
        own_channels(&self.offer().channels)
    }

    fn open(
        &self,
        choice: &InputChoice,
        period: Seconds,
    ) -> std::result::Result<Capture, cpal::Error> {
        let channels = choice.channels.or(self.own_channels());
        let channels = channels.unwrap_or(self.usual.channels.into());
        let rate = choice.rate.unwrap_or(self.usual.sample_rate);
        let fits = |mode: &&Mode| usize::from(mode.channels()) == channels && runs_at(mode, rate);
        let rank = |mode: &&Mode| FORMATS.iter().position(|known| *known == mode.sample_format());
        let Some(mode) = self.modes.iter().filter(fits).min_by_key(rank) else {
            let cause = format!("it does not give {channels} channels at {rate} Hz");
            return Err(cpal::Error::with_message(ErrorKind::UnsupportedConfig, cause));
        };
        let open = |buffer_size| {
            let config = StreamConfig { channels: mode.channels(), sample_rate: rate, buffer_size };
            match mode.sample_format() {
                Format::U8 => start::<u8>(&self.device, config, SampleFormat::Int(8)),
                Format::I16 => start::<i16>(&self.device, config, SampleFormat::Int(16)),
                Format::U16 => start::<u16>(&self.device, config, SampleFormat::Int(16)),
                Format::I24 => start::<cpal::I24>(&self.device, config, SampleFormat::Int(24)),
                // Converters fill no more than the upper 24 bits.
                Format::I32 => start::<i32>(&self.device, config, SampleFormat::Int(24)),
                _ => start::<f32>(&self.device, config, SampleFormat::Float),
            }
        };
        open(BufferSize::Fixed(Samples::at(period, rate).0 as u32))
            .or_else(|_| open(BufferSize::Default))
    }
}

/// The number of channels that the hardware has, if the offered counts tell.
fn own_channels(offered: &BTreeSet<usize>) -> Option<usize> {
    offered.last().copied().filter(|_| !(1..=ANY_CHANNELS).all(|count| offered.contains(&count)))
}

fn runs_at(mode: &Mode, rate: u32) -> bool {
    (mode.min_sample_rate()..=mode.max_sample_rate()).contains(&rate)
}

fn start<T: SizedSample>(
    device: &Device,
    config: StreamConfig,
    format: SampleFormat,
) -> std::result::Result<Capture, cpal::Error>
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

    #[test]
    fn a_card_gives_all_its_channels_and_a_sound_server_its_usual_ones() {
        assert_eq!(own_channels(&[2, 8, 18].into()), Some(18));
        assert_eq!(own_channels(&[64].into()), Some(64));
        assert_eq!(own_channels(&(1..=8).collect()), Some(8));
        assert_eq!(own_channels(&(1..=64).collect()), None);
    }
}
