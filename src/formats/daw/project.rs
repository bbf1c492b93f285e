//! A comp as a DAW sees it: tracks of items, each from one file, and markers.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use crate::audio::{Reader, Source, shared_track_names};
use crate::comp::{Comp, FadeShape, Mix, Renderer, Stretch, bar_lines, layout};
use crate::error::Result;
use crate::score::Score;
use crate::take::{Material, TakeSnapshot};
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
    /// The comp's tracks, one for each file of a take, and then the muted lanes of the takes.
    pub tracks: Vec<DawTrack>,
    pub markers: Vec<(i64, String)>,
}

pub struct DawTrack {
    pub name: String,
    pub muted: bool,
    pub items: Vec<Item>,
}

#[derive(Clone, Default)]
pub struct Item {
    pub name: String,
    pub file: PathBuf,
    pub channels: usize,
    /// A name for each channel, empty where the file names none.
    pub channel_names: Vec<String>,
    pub file_length: i64,
    /// The item's frames from cut to cut.
    pub cuts: Range<i64>,
    /// The item's frames with its fades.
    pub heard: Range<i64>,
    /// What to add to a frame of the timeline to get the frame of the file.
    pub to_file: i64,
    pub fade_in: Ramp,
    pub fade_out: Ramp,
    pub gain_db: f32,
}

#[derive(Clone, Copy, Default)]
pub struct Ramp {
    pub frames: i64,
    pub linear: bool,
}

impl DawProject {
    pub fn of(comp: &Comp, material: &Material) -> Result<Self> {
        let (rate, score) = (comp.rate(), material.score(comp.score)?);
        let title = format!("{}: {}", score.name, comp.name);
        let mut project = Self { title, rate, tracks: Vec::new(), markers: Vec::new() };
        project.add_comp(comp, material)?;
        let stretches = layout(comp, material);
        for take in &material.takes {
            project.add_lanes(take, comp.score, material, &stretches)?;
        }
        for line in bar_lines(comp, material) {
            project.markers.push((project.frame(line.time), bar_name(score, line.bar)));
        }
        Ok(project)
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
        let mut columns = Vec::new();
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
                gain_db: clip.gain_db,
                ..Item::default()
            };
            self.spread(&whole, take, &mut columns)?;
        }
        self.add_tracks(&comp.name, false, columns);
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
            let offset =
                used.map(|stretch| stretch.offset).or_else(meeting).unwrap_or(HANDLE - start);
            let heard =
                self.frame(start - HANDLE + offset).max(0)..self.frame(end + HANDLE + offset);
            let name = format!("{}, pass {}", take.name, numbers.start + 1);
            let to_file = -self.frame(offset);
            let whole = Item { name, cuts: heard.clone(), heard, to_file, ..Item::default() };
            let mut columns = Vec::new();
            self.spread(&whole, take, &mut columns)?;
            self.add_tracks(&whole.name, true, columns);
        }
        Ok(())
    }

    /// Cuts an item of a whole take into one for each of the take's files that it touches.
    fn spread(
        &self,
        whole: &Item,
        take: &TakeSnapshot,
        columns: &mut Vec<Vec<Item>>,
    ) -> Result<()> {
        let mut begun = 0;
        for files in &take.source.segments {
            let mut longest = 0;
            for (column, file) in files.iter().enumerate() {
                let reader = Reader::open(&Source::file(file))?;
                let channel_names = reader.metadata().track_names.clone();
                let length = reader.length().seconds(reader.rate());
                let (file_length, to_file) = (self.frame(length), whole.to_file - begun);
                longest = longest.max(file_length);
                let within = |span: &Range<i64>| {
                    span.start.max(-to_file)..span.end.min(file_length - to_file)
                };
                let (cuts, heard) = (within(&whole.cuts), within(&whole.heard));
                let shortened = |ramp: Ramp, by: i64| Ramp {
                    frames: (ramp.frames - by).clamp(0, heard.end - heard.start),
                    ..ramp
                };
                columns.resize_with(columns.len().max(column + 1), Vec::new);
                if !heard.is_empty() {
                    columns[column].push(Item {
                        file: crate::files::resolved(file),
                        fade_in: shortened(whole.fade_in, heard.start - whole.heard.start),
                        fade_out: shortened(whole.fade_out, whole.heard.end - heard.end),
                        name: whole.name.clone(),
                        gain_db: whole.gain_db,
                        channels: channel_names.len(),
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
        Ok(())
    }

    fn add_tracks(&mut self, name: &str, muted: bool, columns: Vec<Vec<Item>>) {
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
