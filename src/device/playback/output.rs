//! The sound card's outputs, through cpal.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, Device, ErrorKind, FromSample, SampleFormat, SizedSample, StreamConfig};

use super::callback::{Callback, CallbackHandle};
use crate::error::{Error, Result};

/// The callbacks a second. Two periods are in flight, so a click is heard within some 20 ms.
const PERIODS_A_SECOND: u32 = 100;
/// Frames mixed at a time, on the callback's stack.
const CHUNK: usize = 512;

/// An open output. Dropping it closes the device.
pub struct Connection {
    pub rate: u32,
    pub handle: CallbackHandle,
    pub lost: Arc<AtomicBool>,
    pub _stream: Box<dyn Any>,
}

/// The names of the outputs. Asking the system can take a second, so ask off the window's thread.
pub fn outputs() -> Vec<String> {
    names(cpal::default_host().output_devices().into_iter().flatten())
}

/// The device's name, or none if it has gone, when its `to_string` would panic.
pub fn name_of(device: &Device) -> Option<String> {
    Some(device.description().ok()?.name().to_owned())
}

/// The names of `devices`, each once.
pub fn names(devices: impl Iterator<Item = Device>) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for name in devices.filter_map(|device| name_of(&device)) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

/// Opens the output of this name, or the system's own choice, at the rate that it runs at.
pub fn connect(name: Option<&str>, clock: &Arc<AtomicU64>) -> Result<Connection> {
    let host = cpal::default_host();
    let device = match name {
        None => host.default_output_device(),
        Some(name) => (host.devices().into_iter().flatten())
            .find(|device| name_of(device).as_deref() == Some(name) && device.supports_output()),
    };
    let refusal = |cause: &dyn std::fmt::Display| {
        Error::Refused(match name {
            Some(name) => format!("Can't play through “{name}”: {cause}"),
            None => format!("Can't play, as no sound output could be opened: {cause}"),
        })
    };
    let device = device.ok_or_else(|| refusal(&"it is not connected"))?;
    let native = device.default_output_config().map_err(|error| refusal(&error))?;
    let short = BufferSize::Fixed(native.sample_rate() / PERIODS_A_SECOND);
    let open = |buffer_size| {
        let config = StreamConfig { buffer_size, ..native.config() };
        match native.sample_format() {
            SampleFormat::U8 => start::<u8>(&device, config, clock),
            SampleFormat::I16 => start::<i16>(&device, config, clock),
            SampleFormat::U16 => start::<u16>(&device, config, clock),
            SampleFormat::I24 => start::<cpal::I24>(&device, config, clock),
            SampleFormat::I32 => start::<i32>(&device, config, clock),
            _ => start::<f32>(&device, config, clock),
        }
    };
    open(short).or_else(|_| open(BufferSize::Default)).map_err(|error| refusal(&error))
}

fn start<T: SizedSample + FromSample<f32>>(
    device: &Device,
    config: StreamConfig,
    clock: &Arc<AtomicU64>,
) -> std::result::Result<Connection, cpal::Error> {
    let (mut callback, handle) = Callback::new(clock.clone());
    let (rate, channels) = (config.sample_rate, usize::from(config.channels));
    let lost = Arc::new(AtomicBool::new(false));
    let alarm = lost.clone();
    let on_error = move |error: cpal::Error| {
        use ErrorKind::{DeviceChanged, RealtimeDenied, Xrun};
        if !matches!(error.kind(), DeviceChanged | RealtimeDenied | Xrun) {
            alarm.store(true, Relaxed);
        }
    };
    let on_data = move |data: &mut [T], _: &_| write(&mut callback, data, channels);
    let stream = device.build_output_stream(config, on_data, on_error, None)?;
    stream.play()?;
    Ok(Connection { rate, handle, lost, _stream: Box::new(stream) })
}

fn write<T: SizedSample + FromSample<f32>>(
    callback: &mut Callback,
    data: &mut [T],
    channels: usize,
) {
    // Conversion to 24 bits wraps around at 1.0 itself.
    let sample = |value: f32| T::from_sample(value.clamp(-1.0, 1.0 - f32::EPSILON));
    let mut frames = [[0.0; 2]; CHUNK];
    for chunk in data.chunks_mut(CHUNK * channels) {
        let frames = &mut frames[..chunk.len() / channels];
        callback.fill(frames);
        for (out, &mut [left, right]) in chunk.chunks_exact_mut(channels).zip(frames) {
            out.fill(T::EQUILIBRIUM);
            match out {
                [first, second, ..] => (*first, *second) = (sample(left), sample(right)),
                _ => out.fill(sample(0.5 * (left + right))),
            }
        }
    }
}
