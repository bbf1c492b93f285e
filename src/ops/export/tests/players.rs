//! The sound of an export, worked out from its text and its files alone.

use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;

use roxmltree::Node;

use crate::audio::{Reader, Source};

/// A project's stereo sound, and the frames in which something fades.
#[derive(Default)]
pub struct Played {
    pub sound: Vec<[f64; 2]>,
    pub fades: Vec<Range<usize>>,
}

pub fn channels_of(path: &Path) -> Vec<Vec<f64>> {
    let mut reader = Reader::open(&Source::file(path)).unwrap();
    let count = reader.channels();
    let mut sound = vec![0.0; reader.length().0 as usize * count];
    reader.read_as::<f64>(&mut sound).unwrap();
    (0..count).map(|first| sound.iter().skip(first).step_by(count).copied().collect()).collect()
}

impl Played {
    fn add(&mut self, track: &[f64], gains: [f64; 2]) {
        self.sound.resize(self.sound.len().max(track.len()), [0.0; 2]);
        for (frame, sample) in self.sound.iter_mut().zip(track) {
            *frame = [0, 1].map(|side| frame[side] + gains[side] * sample);
        }
    }

    /// The greatest difference from a render, outside the fades and inside them.
    pub fn differences(&self, render: &Path) -> [f64; 2] {
        let (wanted, mut greatest) = (channels_of(render), [0.0_f64; 2]);
        // An album is filled up with silence to a whole frame of a CD.
        assert!(wanted.iter().flat_map(|side| &side[self.sound.len()..]).all(|it| it.abs() < 1e-6));
        let mut is_fading = vec![false; self.sound.len()];
        self.fades.iter().for_each(|fade| is_fading[fade.clone()].fill(true));
        for (at, frame) in self.sound.iter().enumerate() {
            let own = &mut greatest[usize::from(is_fading[at])];
            *own = own.max((frame[0] - wanted[0][at]).abs()).max((frame[1] - wanted[1][at]).abs());
        }
        greatest
    }
}

fn all<'a>(node: Node<'a, 'a>, tag: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    node.descendants().filter(move |it| it.has_tag_name(tag))
}

/// An Ardour session, whose regions lie over each other in order.
pub fn ardour(path: &Path) -> Played {
    let text = std::fs::read_to_string(path).unwrap();
    let document = roxmltree::Document::parse(&text).unwrap();
    let (session, mut played) = (document.root_element(), Played::default());
    let number = |node: Node, name| node.attribute(name).unwrap().parse::<f64>().unwrap();
    let ticks = 282_240_000 / number(session, "sample-rate") as usize;
    let frames = |time: &str| time[1..].parse::<usize>().unwrap() / ticks;
    let with_id = |tag, id| all(session, tag).find(|it| it.attribute("id") == id).unwrap();
    let mut files = HashMap::new();
    for route in all(session, "Route").skip(1) {
        let mut track = Vec::new();
        for region in all(with_id("Playlist", route.attribute("audio-playlist")), "Region") {
            let source = with_id("Source", region.attribute("source-0"));
            let file = match source.attribute("origin").unwrap() {
                "" => path.with_file_name("sounds").join(source.attribute("name").unwrap()),
                origin => origin.into(),
            };
            let sound = &files.entry(file).or_insert_with_key(|file| channels_of(file))
                [number(source, "channel") as usize][frames(region.attribute("start").unwrap())..];
            let (length, position) = region.attribute("length").unwrap().split_once('@').unwrap();
            let [length, position] = [length, position].map(frames);
            let curve = |tag, switch| {
                let events = all(all(region, tag).next().unwrap(), "events").next();
                let events = events.filter(|_| number(region, switch) == 1.0);
                let lines = events.map_or("", |it| it.text().unwrap()).lines();
                let points = lines.map(|line| line.split_once(' ').unwrap());
                let points = Vec::from_iter(points.map(|it| (frames(it.0), it.1.parse().unwrap())));
                let line = |line: &[(usize, f64)]| {
                    let ((start, from), (end, to)) = (line[0], line[1]);
                    let steps = end - start;
                    (0..steps).map(move |step| from + (to - from) * step as f64 / steps as f64)
                };
                Vec::from_iter(points.windows(2).flat_map(line))
            };
            let [rise, beneath] = ["FadeIn", "InverseFadeIn"].map(|it| curve(it, "fade-in-active"));
            let fall = curve("FadeOut", "fade-out-active");
            let (envelope, scale) =
                (curve("Envelope", "envelope-active"), number(region, "scale-amplitude"));
            let end = position + length;
            played.fades.extend([position..position + rise.len(), end - fall.len()..end]);
            track.resize(track.len().max(end), 0.0);
            for (at, mixed) in track[position..end].iter_mut().enumerate() {
                let falling = (at + fall.len()).checked_sub(length).map_or(1.0, |at| fall[at]);
                let gain = scale * envelope.get(at).unwrap_or(&1.0) * rise.get(at).unwrap_or(&1.0);
                *mixed = *mixed * beneath.get(at).unwrap_or(&0.0) + sound[at] * gain * falling;
            }
        }
        let control = |name| {
            let found = all(route, "Controllable").find(|it| it.attribute("name") == Some(name));
            number(found.unwrap(), "value")
        };
        let gain =
            control("gaincontrol") * (1.0 - control("mute")) * (1.0 - 2.0 * control("phase"));
        let shares = [1.0 - control("pan-azimuth"), control("pan-azimuth")];
        played.add(&track, shares.map(|it| gain * it * (1.831_783_138 - 0.831_783_138 * it)));
    }
    played
}

/// A Samplitude EDL, panned as its tracks' names say, with no fade applied.
pub fn samplitude(path: &Path) -> Played {
    let (mut played, mut sources, mut gains) = (Played::default(), Vec::new(), None);
    let text = std::fs::read_to_string(path).unwrap();
    for line in text.lines().take_while(|line| *line != "Markerlist:") {
        let words = Vec::from_iter(line.split_whitespace());
        let number = |at: usize| words[at].parse::<usize>().unwrap();
        if line.starts_with("Track") {
            let pan = line.split_once("(pan ").map_or(0.0, |(_, pan)| {
                let amount: f64 = pan[2..pan.find(')').unwrap()].parse().unwrap();
                amount / if pan.starts_with('L') { -100.0 } else { 100.0 }
            });
            let [left, right] =
                [-pan, pan].map(|it| ((1.0 + it) * std::f64::consts::FRAC_PI_4).sin());
            gains = line.ends_with("Mute: 0").then(|| [left, right].map(|it| it / left.max(right)));
        } else if !line.starts_with(' ') {
            continue;
        } else if words[1].starts_with('"') {
            sources
                .push(channels_of(&path.with_file_name("").join(line.split('"').nth(1).unwrap())));
        } else if let Some(gains) = gains {
            let (start, end, source) = (number(2), number(3), &sources[number(0) - 1]);
            played.fades.extend([start..start + number(9), end - number(12)..end]);
            let gain = 10f64.powf(words[6].parse::<f64>().unwrap() / 20.0);
            for (channel, sound) in source.iter().enumerate() {
                let track = [&vec![0.0; start], &sound[number(4)..number(5)]].concat();
                let own =
                    |side| if source.len() == 1 { gains[side] } else { f64::from(side == channel) };
                played.add(&track, [0, 1].map(|side| gain * own(side)));
            }
        }
    }
    played
}
