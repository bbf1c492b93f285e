//! The sound card's inputs, through cpal.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{BufferSize, Device, StreamConfig};
use serde::{Deserialize, Serialize};

use super::modes::{Mode, Modes, Words};
#[cfg(target_os = "linux")]
use super::packed;
use super::stream::start;
use crate::device::Capture;
use crate::device::playback::output::{name_of, names};
use crate::error::{Error, Result};
use crate::time::{Samples, Seconds};

/// The rate, in hertz, for a card that names none.
const USUAL_RATE: u32 = 48_000;
/// The rates that cards run at, in hertz.
#[cfg(target_os = "linux")]
const CARD_RATES: [u32; 9] =
    [32_000, 44_100, 48_000, 88_200, 96_000, 176_400, 192_000, 352_800, 384_000];
/// The plugins that ALSA lists as inputs, ahead of the real ones.
const CONVERTERS: [&str; 6] = ["lavrate", "samplerate", "speexrate", "speex", "upmix", "vdownmix"];

/// The cause of a failure, in the system's words.
type Cause = Box<dyn std::error::Error>;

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
    /// A sentence to show before a take, if the interface may have more than was opened.
    pub shortfall: Option<String>,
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
        Some(_) => (host.input_devices().into_iter().flatten())
            .filter(|device| name_of(device) == choice.name)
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
    #[cfg(target_os = "linux")]
    if let (None, [usual]) = (&choice.name, &inputs[..]) {
        inputs.extend(usual.wider_card(&host));
    }
    inputs.sort_by_key(|input| Reverse(input.modes.own_channels()));
    for input in inputs {
        match input.open(choice, period) {
            Ok(opened) => return Ok(opened),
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
    modes: Modes,
}

impl InputDevice {
    fn probe(device: Device) -> std::result::Result<Self, cpal::Error> {
        let modes = device.supported_input_configs()?.filter_map(|mode| {
            Some(Mode {
                channels: mode.channels().into(),
                rates: mode.min_sample_rate()..=mode.max_sample_rate(),
                words: Words::of(mode.sample_format())?,
            })
        });
        let modes = Modes { all: modes.collect(), usual_channels: 2, usual_rate: USUAL_RATE };
        let mut input = Self { device, modes };
        #[cfg(target_os = "linux")]
        input.add_packed_modes();
        match (input.device.default_input_config(), input.modes.nearest_rate(USUAL_RATE)) {
            (Ok(usual), _) => {
                input.modes.usual_channels = usual.channels().into();
                input.modes.usual_rate = usual.sample_rate();
            }
            (Err(_), Some(rate)) => input.modes.usual_rate = rate,
            (Err(error), None) => return Err(error),
        }
        Ok(input)
    }

    #[cfg(target_os = "linux")]
    fn add_packed_modes(&mut self) {
        // A converter has every format already.
        let is_card = self.modes.all.is_empty() || self.modes.own_channels().is_some();
        if let (true, Ok(id)) = (is_card, self.device.id()) {
            let mode =
                |(channels, rate)| Mode { channels, rates: rate..=rate, words: Words::Packed };
            self.modes.all.extend(packed::modes(id.id(), &CARD_RATES).into_iter().map(mode));
        }
    }

    /// The card behind this converter, if it has more channels than the converter usually gives.
    #[cfg(target_os = "linux")]
    fn wider_card(&self, host: &cpal::Host) -> Option<Self> {
        let id = self.device.id().ok()?;
        let card = cpal::DeviceId::new(id.host(), packed::card_behind(id.id())?);
        let card = Self::probe(host.device_by_id(&card)?).ok()?;
        (card.modes.own_channels()? > self.modes.usual_channels).then_some(card)
    }

    /// Opens the best mode that works. A card may list a format and a count that it can't combine.
    fn open(
        &self,
        choice: &InputChoice,
        period: Seconds,
    ) -> std::result::Result<(Capture, Offer), Cause> {
        let rate = choice.rate.unwrap_or(self.modes.usual_rate);
        let channels = choice.channels.or(self.modes.own_channels());
        let channels = channels.unwrap_or(self.modes.usual_channels);
        let mut cause: Cause = format!("it does not give {channels} channels at {rate} Hz").into();
        for mode in self.modes.best_first(choice.channels, rate) {
            match self.start(mode, rate, period) {
                Ok(capture) => return Ok((capture, self.modes.offer(choice, mode, rate))),
                Err(error) => cause = error,
            }
        }
        Err(cause)
    }

    fn start(
        &self,
        mode: &Mode,
        rate: u32,
        period: Seconds,
    ) -> std::result::Result<Capture, Cause> {
        let start = match mode.words {
            #[cfg(target_os = "linux")]
            Words::Packed => {
                return Ok(packed::start(self.device.id()?.id(), mode.channels, rate, period)?);
            }
            Words::U8 => start::<u8>,
            Words::I16 => start::<i16>,
            Words::U16 => start::<u16>,
            Words::I24 => start::<cpal::I24>,
            Words::I32 => start::<i32>,
            Words::F32 => start::<f32>,
        };
        let open = |buffer_size| {
            let config =
                StreamConfig { channels: mode.channels as u16, sample_rate: rate, buffer_size };
            start(&self.device, config, mode.words.format())
        };
        let short = BufferSize::Fixed(Samples::at(period, rate).0 as u32);
        Ok(open(short).or_else(|_| open(BufferSize::Default))?)
    }
}
