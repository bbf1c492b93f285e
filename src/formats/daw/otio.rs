//! OpenTimelineIO, where clips meet at their cuts and a transition lies across the join.
//!
//! The metadata under `AAF` is what OpenTimelineIO's AAF adapter needs, and will not make up.

use std::ops::Range;

use serde_json::{Value, json};

use super::hand_over::MarkerKind;
use super::item::{Item, SoundFile, decibels};
use super::project::DawProject;
use super::tracks::DawTrack;
use crate::audio::SampleFormat;

/// The highest rate that an AAF's time code can hold, in frames a second.
const HIGHEST_RATE: u32 = u16::MAX as u32;
/// The start of a SMPTE UMID whose material number is a UUID.
const UMID: &str = "urn:smpte:umid:060a2b34.01010105.01010f20.13000000";
/// The AAF's identifier of a crossfade between mono sounds.
const MONO_DISSOLVE: &str = "0c3bea41-fc05-11d2-8a29-0050040ef7d2";

pub fn document(project: &DawProject, frame_rate: Option<u8>) -> String {
    let clock = Clock::of(project.rate, frame_rate);
    let markers = project.markers.iter().map(|marker| {
        let [start, end] = [marker.times.start, marker.times.end].map(|time| project.frame(time));
        let colour = match marker.kind {
            MarkerKind::Track(_) => "GREEN",
            MarkerKind::Bar => "BLUE",
            MarkerKind::Splice => "YELLOW",
            MarkerKind::Remark => "RED",
        };
        let range = clock.range(start, end - start);
        json!({"OTIO_SCHEMA": "Marker.2", "name": marker.name, "color": colour, "marked_range": range})
    });
    let tracks = project.flat_tracks().into_iter().map(|track| {
        // An AAF has no muted track, so the name must say it.
        let name =
            if track.is_muted { format!("{} (muted)", track.name) } else { track.name.clone() };
        json!({
            "OTIO_SCHEMA": "Track.1", "name": name, "kind": "Audio",
            "enabled": !track.is_muted, "children": children(&track, clock),
            "metadata": {
                "attacca": {"gain_db": decibels(track.gain), "pan": track.pan},
                "fcp_xml": {"enabled": if track.is_muted { "FALSE" } else { "TRUE" }},
            },
        })
    });
    let document = json!({
        "OTIO_SCHEMA": "Timeline.1",
        "name": project.title,
        "global_start_time": clock.time(0),
        "tracks": {
            "OTIO_SCHEMA": "Stack.1", "name": "tracks",
            "markers": markers.collect::<Value>(), "children": tracks.collect::<Value>(),
        },
    });
    format!("{document:#}\n")
}

/// A clip or a gap, and its frames.
type Slot<'a> = (Option<&'a Item>, Range<i64>);

fn children(track: &DawTrack, clock: Clock) -> Vec<Value> {
    // A fade from or to silence is a transition with a gap, even if that has no length.
    let (mut slots, mut reached) = (Vec::<Slot>::new(), 0);
    for item in &track.items {
        let cuts = clock.snapped(item.excerpt.cuts.start).max(reached)
            ..clock.snapped(item.excerpt.cuts.end);
        if cuts.is_empty() {
            continue;
        }
        if slots.is_empty() || cuts.start > reached {
            slots.push((None, reached..cuts.start));
        }
        reached = cuts.end;
        slots.push((Some(item), cuts));
    }
    let end = track.items.last().map_or(0, |last| clock.snapped(last.excerpt.heard.end));
    slots.push((None, reached..end.max(reached)));
    let (mut children, mut covered) = (Vec::new(), 0);
    for (index, slot) in slots.iter().enumerate() {
        if let Some(last) = slots[..index].last() {
            let fade = fade_between(last, slot, covered);
            let [before, after] = [slot.1.start - fade.start, fade.end - slot.1.start]
                .map(|frames| clock.snapped(frames.max(0)));
            covered = slot.1.start + after;
            if before + after > 0 {
                children.push(transition(before, after, clock));
            }
        }
        let length = slot.1.end - slot.1.start;
        children.push(match slot.0 {
            Some(item) => clip(item, &slot.1, track.pan, clock),
            None => json!({"OTIO_SCHEMA": "Gap.1", "source_range": clock.range(0, length)}),
        });
    }
    children
}

/// The frames of the fade between two slots, as far as both have them. It begins after `covered`,
/// where the fade before it ends.
fn fade_between(last: &Slot, next: &Slot, covered: i64) -> Range<i64> {
    let [outgoing, incoming] = [last, next].map(|slot| slot.0.map(|item| &item.excerpt));
    let falling = outgoing.map(|it| it.heard.end - it.fall()..it.heard.end);
    let rising = incoming.map(|it| it.heard.start..it.heard.start + it.rise());
    let room = last.1.start.max(covered)..next.1.end;
    falling.into_iter().chain(rising).fold(room, |a, b| a.start.max(b.start)..a.end.min(b.end))
}

fn clip(Item { excerpt, file, .. }: &Item, frames: &Range<i64>, pan: f64, clock: Clock) -> Value {
    let pan = format!("{:.0}/1000", 500.0 * (pan + 1.0));
    let points =
        ["0/1", "1/1"].map(|time| json!({"ControlPointSource": 2, "Time": time, "Value": pan}));
    let first = (frames.start + excerpt.to_source).max(0);
    json!({
        "OTIO_SCHEMA": "Clip.1",
        "name": excerpt.name,
        "source_range": clock.range(first, frames.end - frames.start),
        "media_reference": {
            "OTIO_SCHEMA": "ExternalReference.1",
            "target_url": file.url(),
            "available_range": clock.range(0, file.length),
            "metadata": {"AAF": essence(file, clock.samples)},
        },
        // The format has no field for gain.
        "metadata": {
            "attacca": {"gain_db": decibels(excerpt.gain)},
            "AAF": {"Pan": {"ControlPoints": points}},
        },
    })
}

/// An identifier for a file, which is the same in every export, and the form of its samples.
fn essence(file: &SoundFile, rate: u32) -> Value {
    let hex = blake3::hash(file.path.as_bytes()).to_hex();
    let number = [0, 8, 16, 24].map(|at| &hex[at..at + 8]).join(".");
    let bits = match file.format {
        SampleFormat::Int(bits) => usize::from(bits),
        SampleFormat::Float => 32,
        SampleFormat::Double => 64,
    };
    let frame_bytes = bits.div_ceil(8) * file.channels;
    json!({
        "MobID": format!("{UMID}.{number}"),
        "EssenceDescription": {
            "SampleRate": rate, "AudioSamplingRate": rate, "Channels": file.channels,
            "QuantizationBits": bits, "BlockAlign": frame_bytes,
            "AverageBPS": frame_bytes * rate as usize, "Length": file.length,
        },
    })
}

fn transition(before: i64, after: i64, clock: Clock) -> Value {
    json!({
        "OTIO_SCHEMA": "Transition.1", "transition_type": "SMPTE_Dissolve",
        "in_offset": clock.time(before), "out_offset": clock.time(after),
        "metadata": {"AAF": {
            "CutPoint": clock.value(before) as i64,
            "PointList": [{"Time": 0, "Value": 0}, {"Time": 1, "Value": 1}],
            "OperationGroup": {"Operation": {
                "Name": "MonoAudioDissolve", "Description": "Crossfade",
                "Identification": MONO_DISSOLVE, "DataDefinition": {"Name": "Sound"},
                "OperationCategory": "OperationCategory_Effect",
                "IsTimeWarp": false, "Bypass": 1, "NumberInputs": 2,
            }},
        }},
    })
}

/// The rate that every time in the format carries.
#[derive(Clone, Copy)]
struct Clock {
    rate: f64,
    /// The project's own rate.
    samples: u32,
    /// The samples from one possible cut to the next.
    step: i64,
}

impl Clock {
    /// A clock in frames of video, with fractions; or else in samples, or in as few as an AAF can
    /// count together. That drops any fraction, so the cuts must then lie on whole counts.
    fn of(samples: u32, frame_rate: Option<u8>) -> Self {
        let step = samples.div_ceil(HIGHEST_RATE).next_power_of_two();
        match frame_rate {
            Some(rate) => Self { rate: rate.into(), samples, step: 1 },
            None => Self { rate: f64::from(samples) / f64::from(step), samples, step: step.into() },
        }
    }

    fn snapped(self, frames: i64) -> i64 {
        frames / self.step * self.step
    }

    fn value(self, frames: i64) -> f64 {
        frames as f64 * self.rate / f64::from(self.samples)
    }

    fn time(self, frames: i64) -> Value {
        json!({"OTIO_SCHEMA": "RationalTime.1", "rate": self.rate, "value": self.value(frames)})
    }

    fn range(self, start: i64, length: i64) -> Value {
        json!({"OTIO_SCHEMA": "TimeRange.1", "start_time": self.time(start), "duration": self.time(length)})
    }
}
