//! OpenTimelineIO, where clips meet at their cuts and a transition lies across the join.

use serde_json::{Value, json};

use super::file_url;
use super::item::Item;
use super::project::{DawProject, DawTrack};

pub fn document(project: &DawProject) -> String {
    let clock = Clock(project.rate.into());
    let markers = project.markers.iter().map(|(frame, name)| {
        json!({"OTIO_SCHEMA": "Marker.2", "name": name, "color": "BLUE", "marked_range": clock.range(*frame, 0)})
    });
    let tracks = project.tracks.iter().map(|track| {
        json!({
            "OTIO_SCHEMA": "Track.1", "name": track.name, "kind": "Audio",
            "enabled": !track.muted, "children": children(track, clock),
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

fn children(track: &DawTrack, clock: Clock) -> Vec<Value> {
    let items: Vec<&Item> = track.items.iter().filter(|item| !item.cuts.is_empty()).collect();
    let (mut children, mut reached) = (Vec::new(), 0);
    for (index, item) in items.iter().enumerate() {
        let (cuts, heard) = (&item.cuts, &item.heard);
        let previous = items[..index].last().filter(|_| cuts.start == reached);
        if cuts.start > reached {
            children.push(json!({"OTIO_SCHEMA": "Gap.1", "source_range": clock.range(0, cuts.start - reached)}));
        }
        if item.fade_in.frames > 0 {
            let before = cuts.start - heard.start;
            let after =
                previous.map_or(item.fade_in.frames - before, |last| last.heard.end - reached);
            children.push(clock.transition(before, after.max(0)));
        }
        let warp = (item.cents != 0.0).then(|| {
            json!({
                "OTIO_SCHEMA": "LinearTimeWarp.1", "name": "tuning",
                "effect_name": "LinearTimeWarp", "time_scalar": item.speed(),
            })
        });
        let first = item.in_file(cuts.start).round() as i64;
        children.push(json!({
            "OTIO_SCHEMA": "Clip.1",
            "effects": Vec::from_iter(warp),
            "name": item.name,
            "source_range": clock.range(first, cuts.end - cuts.start),
            "media_reference": {
                "OTIO_SCHEMA": "ExternalReference.1",
                "target_url": file_url(&item.file, ""),
                "available_range": clock.range(0, item.file_length),
            },
            // The format has no field for gain.
            "metadata": {"attacca": {"gain_db": item.gain_db}},
        }));
        reached = cuts.end;
        if item.fade_out.frames > 0
            && items.get(index + 1).is_none_or(|next| next.cuts.start > reached)
        {
            let after = heard.end - cuts.end;
            children.push(clock.transition((item.fade_out.frames - after).max(0), after));
        }
    }
    children
}

/// The project's rate in frames a second, which every time in the format carries.
#[derive(Clone, Copy)]
struct Clock(f64);

impl Clock {
    fn time(self, frames: i64) -> Value {
        json!({"OTIO_SCHEMA": "RationalTime.1", "rate": self.0, "value": frames as f64})
    }

    fn range(self, start: i64, length: i64) -> Value {
        json!({"OTIO_SCHEMA": "TimeRange.1", "start_time": self.time(start), "duration": self.time(length)})
    }

    fn transition(self, before: i64, after: i64) -> Value {
        json!({
            "OTIO_SCHEMA": "Transition.1", "transition_type": "SMPTE_Dissolve",
            "in_offset": self.time(before), "out_offset": self.time(after),
        })
    }
}
