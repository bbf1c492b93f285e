//! A comp as a DAW sees it: tracks of items, each from one file, and markers.

use std::ops::Range;
use std::sync::Arc;

use super::item::{Item, Ramp};
use super::tracks::by_microphone;
use crate::audio::{Reader, Source, shared_track_names};
use crate::comp::{Comp, FadeShape, Mix, Renderer, Stretch, Wiring, bar_lines, layout};
use crate::error::{Error, Result};
use crate::score::Score;
use crate::take::{Material, TakeSnapshot};
use crate::text::clock;
use crate::time::Seconds;

/// The correlation from which a linear fade keeps the level better than one of equal power: each is
/// 1.5 dB off there. A DAW has no curve that measures its two sides.
const LINEAR_FROM: f64 = 0.414;
/// The sound that is kept on either side of a run in its lane.
const HANDLE: Seconds = Seconds(2.0);

/// A comp as tracks and markers. All times are in frames at `rate`.
pub struct DawProject {
    pub title: String,
    pub rate: u32,
    /// The comp's tracks, one for each file of a take or else for each microphone, and then the muted lanes of the takes.
    pub tracks: Vec<DawTrack>,
    pub markers: Vec<(i64, String)>,
}

pub struct DawTrack {
    pub name: String,
    pub muted: bool,
    pub items: Vec<Item>,
}

impl DawProject {
    pub fn of(comp: &Comp, material: &Material) -> Result<Self> {
        let (rate, score) = (comp.rate(), material.score(comp.score)?);
        let title = format!("{}: {}", score.name, comp.name);
        let mut project = Self { title, rate, tracks: Vec::new(), markers: Vec::new() };
        project.add_comp(&comp.with_gap().with_room_tone(material), material)?;
        let stretches = layout(comp, material);
        for take in &material.takes {
            project.add_lanes(take, comp.score, material, &stretches)?;
        }
        for line in bar_lines(comp, material) {
            project.markers.push((project.frame(line.time), bar_name(score, line.bar)));
        }
        Ok(project)
    }

    /// The project, for a `format` in which an item plays all its file's channels.
    pub fn of_whole_files(self, format: &str) -> Result<Self> {
        let mut items = self.tracks.iter().flat_map(|track| &track.items);
        match items.find(|item| item.channel.is_some()) {
            Some(Item { file, .. }) => Err(Error::file(
                file,
                format!(
                    "another take has its microphones in another order or in other files, which \
                     {format} can't put right; export a REAPER project or an ADL"
                ),
            )),
            None => Ok(self),
        }
    }

    /// The project, for a `format` that plays every file at its own speed.
    pub fn at_recorded_speed(self, format: &str) -> Result<Self> {
        match self.tracks.iter().flat_map(|track| &track.items).find(|item| item.cents != 0.0) {
            Some(item) => Err(Error::Refused(format!(
                "the clip of {} at {} is tuned by {:+.1} cents, which {format} can't say; export a \
                 REAPER project or OpenTimelineIO, or set the clip's tuning to 0",
                item.name,
                clock(Seconds(self.seconds(item.cuts.start)), 1),
                item.cents,
            ))),
            None => Ok(self),
        }
    }

    pub fn seconds(&self, frames: i64) -> f64 {
        frames as f64 / f64::from(self.rate)
    }

    fn frame(&self, time: Seconds) -> i64 {
        (time.0 * f64::from(self.rate)).round() as i64
    }

    /// One item of each file, in order of first use.
    pub fn sources(&self) -> Vec<&Item> {
        let mut sources: Vec<&Item> = Vec::new();
        for item in self.tracks.iter().flat_map(|track| &track.items) {
            if sources.iter().all(|known| known.file != item.file) {
                sources.push(item);
            }
        }
        sources
    }

    fn add_comp(&mut self, comp: &Comp, material: &Material) -> Result<()> {
        let (placements, fade_out) = comp.placements(self.rate);
        let wiring = Wiring::of_tracks(comp, material)?;
        let mut renderer =
            Renderer::new(Arc::new(material.clone()), comp, self.rate, Mix::Monitor)?;
        let mut fades = Vec::new();
        for (index, (clip, placement)) in comp.clips.iter().zip(&placements).enumerate() {
            let linear = match clip.fade.shape {
                FadeShape::KeepLevel => renderer.correlation(index)? > LINEAR_FROM,
                shape => shape == FadeShape::Linear,
            };
            fades.push((placement.fade.clone(), linear));
        }
        fades.push((fade_out, comp.fade_out.shape == FadeShape::Linear));
        let ramp = |(fade, linear): &(Range<i64>, bool)| Ramp {
            frames: fade.end - fade.start,
            linear: *linear,
        };
        let mut items = Vec::new();
        for ((clip, placement), fades) in comp.clips.iter().zip(placements).zip(fades.windows(2)) {
            let Some(id) = clip.take else { continue };
            let take = material.take(id)?;
            let whole = Item {
                name: take.name.clone(),
                cuts: placement.frames,
                heard: fades[0].0.start.max(0)..fades[1].0.end,
                to_file: placement.to_take,
                fade_in: ramp(&fades[0]),
                fade_out: ramp(&fades[1]),
                cents: clip.cents,
                ..Item::default()
            };
            for part in whole.at_levels_of(clip, self.rate) {
                items.extend(self.spread(&part, take, wiring.places(id))?);
            }
        }
        self.add_tracks(&comp.name, false, items);
        Ok(())
    }

    /// Adds a muted track for each run, lined up with the comp where the comp first has its music.
    fn add_lanes(
        &mut self,
        take: &TakeSnapshot,
        score: usize,
        material: &Material,
        stretches: &[Stretch],
    ) -> Result<()> {
        let mut first = 0;
        for run in take.alignment.passes.chunk_by(|a, b| (a.run, a.score) == (b.run, b.score)) {
            let numbers = first..first + run.len();
            first = numbers.end;
            if run[0].score != score {
                continue;
            }
            let used = stretches.iter().find(|s| s.take == take.id && numbers.contains(&s.pass));
            let meeting = || {
                stretches.iter().find_map(|stretch| {
                    let span = run[0].map.positions();
                    let position = span.start.max(stretch.positions.start);
                    let time =
                        stretch.comp_time_at(material, position).filter(|_| position < span.end)?;
                    Some(time - run[0].map.time_at(position))
                })
            };
            let (start, end) = (run[0].map.times().start, run[run.len() - 1].map.times().end);
            let offset = used.map(|it| it.comp_time(it.take_times.start) - it.take_times.start);
            let offset = offset.or_else(meeting).unwrap_or(HANDLE - start);
            let heard =
                self.frame(start - HANDLE + offset).max(0)..self.frame(end + HANDLE + offset);
            let name = format!("{}, pass {}", take.name, numbers.start + 1);
            let to_file = -self.frame(offset);
            let whole = Item { name, cuts: heard.clone(), heard, to_file, ..Item::default() };
            let items = self.spread(&whole, take, &[])?;
            self.add_tracks(&whole.name, true, items);
        }
        Ok(())
    }

    /// Cuts an item of a whole take into one for each of the take's files that it touches. The
    /// take's channels go to `places`, or keep their order if there are none.
    fn spread(&self, whole: &Item, take: &TakeSnapshot, places: &[usize]) -> Result<Vec<Item>> {
        let (mut items, mut begun) = (Vec::new(), 0);
        for files in &take.source.segments {
            let mut longest = 0;
            let mut places = (0..).map(|channel| *places.get(channel).unwrap_or(&channel));
            for file in files {
                let reader = Reader::open(&Source::file(file))?;
                let channel_names = reader.metadata().track_names.clone();
                let length = reader.length().seconds(reader.rate());
                let (file_length, to_file) = (self.frame(length), whole.to_file - begun);
                let tuned_length = self.frame(Seconds(length.0 / whole.speed()));
                longest = longest.max(tuned_length);
                let within = |span: &Range<i64>| {
                    span.start.max(-to_file)..span.end.min(tuned_length - to_file)
                };
                let (cuts, heard) = (within(&whole.cuts), within(&whole.heard));
                let shortened = |ramp: Ramp, by: i64| Ramp {
                    frames: (ramp.frames - by).clamp(0, heard.end - heard.start),
                    ..ramp
                };
                let places = places.by_ref().take(channel_names.len()).collect();
                if !heard.is_empty() {
                    items.push(Item {
                        file: crate::files::resolved(file),
                        fade_in: shortened(whole.fade_in, heard.start - whole.heard.start),
                        fade_out: shortened(whole.fade_out, whole.heard.end - heard.end),
                        name: whole.name.clone(),
                        gain_db: whole.gain_db,
                        cents: whole.cents,
                        channel: None,
                        channels: channel_names.len(),
                        places,
                        channel_names,
                        file_length,
                        cuts,
                        heard,
                        to_file,
                    });
                }
            }
            begun += longest;
        }
        Ok(items)
    }

    fn add_tracks(&mut self, name: &str, muted: bool, items: Vec<Item>) {
        let columns = by_microphone(items);
        let several = columns.len() > 1;
        for (number, items) in (1..).zip(columns) {
            let mut track = DawTrack { name: name.into(), muted, items };
            if several {
                let mut names = track.channel_names();
                names.retain(|name| !name.is_empty());
                track.name = match names[..] {
                    [] => format!("{name}, microphone {number}"),
                    _ => format!("{name}, {}", names.join(" + ")),
                };
            }
            self.tracks.push(track);
        }
    }
}

impl DawTrack {
    pub fn channels(&self) -> usize {
        self.items.iter().map(|item| item.channels).max().unwrap_or(1)
    }

    pub fn channel_names(&self) -> Vec<String> {
        shared_track_names(self.items.iter().map(|item| &item.channel_names))
    }
}

pub fn bar_name(score: &Score, bar: usize) -> String {
    let bar = &score.bars[bar];
    match &bar.rehearsal_mark {
        Some(mark) => format!("Bar {} [{mark}]", bar.number),
        None => format!("Bar {}", bar.number),
    }
}
