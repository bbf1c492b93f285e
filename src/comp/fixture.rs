//! Takes whose alignments are known, for tests.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use tempfile::TempDir;

use super::{Comp, Mix, Renderer, Route};
use crate::audio::{SampleFormat, Source, Spec, Writer};
use crate::score::Score;
use crate::synth::{Mistake, PlayingStyle, perform, render};
use crate::take::{
    Alignment, Mark, Material, Pass, PlacedNote, Review, SharedDeviations, Status, TakeId,
    TakeSnapshot, Timing, Verdict,
};
use crate::time::{Quarters, Samples, Seconds, TimeMap};

pub const RATE: u32 = 16_000;

/// A quarter note on every beat of 4/4, at 120: note `n` is at quarter `n`.
pub fn score(bars: u8) -> Score {
    Score::sketch((0..bars * 4).map(|beat| (f64::from(beat), 1.0, 55 + beat % 12 * 7 % 12)))
}

/// Whole bars, counted from 0.
pub fn bars(bars: Range<u32>) -> Range<Quarters> {
    Quarters(f64::from(bars.start * 4))..Quarters(f64::from(bars.end * 4))
}

/// Never the same twice, and exact in 16 bits.
pub fn noise(seed: u64, samples: usize) -> Vec<f32> {
    // Neighbouring seeds give correlated noise, so each is scrambled first.
    let mut random = fastrand::Rng::with_seed(seed).fork();
    (0..samples).map(|_| f32::from(random.i16(-8000..8000)) / 32768.0).collect()
}

/// Makes the `nth` note of a pass a wrong one, with this chance.
pub fn spoil(pass: &mut Pass, nth: usize, chance: f32) {
    (pass.notes[nth].status, pass.notes[nth].slip_chance) = (Status::Wrong, chance);
}

/// Makes the notes of a pass unchecked ones, counting them from its first.
pub fn uncheck(pass: &mut Pass, notes: Range<usize>) {
    pass.notes[notes].iter_mut().for_each(|placed| placed.status = Status::Unchecked);
}

pub struct Studio {
    pub folder: TempDir,
    pub material: Material,
}

impl Studio {
    pub fn new(score: Score) -> Self {
        let material = Material { scores: vec![Arc::new(score)], ..Material::default() };
        Self { folder: tempfile::tempdir().unwrap(), material }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// A 16-bit take that is not aligned.
    pub fn record(&mut self, samples: &[f32], rate: u32, channels: usize) -> &mut TakeSnapshot {
        let id = TakeId(self.material.takes.len() as u32);
        let (path, format) = (self.path(&format!("take {}.wav", id.0)), SampleFormat::Int(16));
        let mut writer = Writer::create(&path, Spec { rate, channels, format }, format).unwrap();
        writer.write(samples).unwrap();
        writer.finish().unwrap();
        self.material.takes.push_mut(TakeSnapshot {
            id,
            name: format!("take {}", id.0),
            source: Source::file(path),
            rate,
            length: Samples((samples.len() / channels) as u64),
            alignment: Arc::default(),
            review: Review::default(),
            hidden: false,
            deviations: Arc::default(),
        })
    }

    /// One run through `spans`, with wrong notes at `slips`, each time through.
    pub fn play(&mut self, spans: &[Range<Quarters>], slips: &[usize]) -> &mut TakeSnapshot {
        self.play_around(spans, slips, &[])
    }

    /// As `play`, with so many seconds of unwritten scales before each span, and after the last.
    /// Spans that follow straight on from each other make one pass, with the scales inside it.
    pub fn play_around(
        &mut self,
        spans: &[Range<Quarters>],
        slips: &[usize],
        unwritten: &[f64],
    ) -> &mut TakeSnapshot {
        let seed = self.material.takes.len() as u64;
        let wrong = slips.iter().map(|&note| Mistake { note, played: Some(50) }).collect();
        let mut playing = PlayingStyle {
            rubato: 0.05,
            slips: wrong,
            seed,
            start: Seconds(1.0),
            ..PlayingStyle::default()
        };
        let (mut sounds, mut passes) = (Vec::new(), Vec::<Pass>::new());
        let score = &self.material.scores[0];
        let scales = |nth: usize, playing: &mut PlayingStyle, sounds: &mut Vec<_>| {
            let length = Seconds(*unwritten.get(nth).filter(|length| **length > 0.0)?);
            let notes =
                (0..(4.0 * length.0) as u8).map(|at| (0.5 * f64::from(at), 0.5, 72 + at % 8));
            let (scales, start) = (Score::sketch(notes), playing.start);
            let plain = PlayingStyle { start, ..PlayingStyle::default() };
            sounds.extend(perform(&scales, Quarters(0.0)..scales.end(), &plain).notes);
            playing.start += length;
            Some(start..playing.start)
        };
        for (index, span) in spans.iter().enumerate() {
            let before = scales(index, &mut playing, &mut sounds);
            let played = perform(score, span.clone(), &playing);
            let notes = played.truth.iter().map(|&(note, onset)| PlacedNote {
                note,
                onset,
                end: played.map.time_at(score.notes[note].end()),
                timing: Timing::Heard,
                status: if slips.contains(&note) { Status::Wrong } else { Status::Played },
                slip_chance: f32::from(slips.contains(&note)),
                trace: None,
            });
            playing.start = played.map.times().end;
            let pass = Pass {
                notes: notes.collect(),
                bar_confidence: vec![1.0; score.bars_in(span.clone()).len()],
                time_through: (spans.len() > 1).then_some(index as u8 + 1),
                unwritten: before.into_iter().collect(),
                ..Pass::along(0, played.map)
            };
            sounds.extend(played.notes);
            match passes.last_mut() {
                Some(last) if !pass.unwritten.is_empty() && spans[index - 1].end == span.start => {
                    let held = last.map.points().split_last().unwrap().1;
                    last.map =
                        TimeMap::through(held.iter().chain(pass.map.points()).copied()).unwrap();
                    last.bar_confidence = vec![1.0; score.bars_in(last.map.positions()).len()];
                    last.notes.extend(pass.notes);
                    last.unwritten.extend(pass.unwritten);
                }
                _ => passes.push(pass),
            }
        }
        let ending = scales(spans.len(), &mut playing, &mut sounds);
        passes.last_mut().unwrap().unwritten.extend(ending);
        let mut sound = render(&sounds, RATE);
        sound.resize(Samples::at(playing.start + Seconds(3.0), RATE).0 as usize, 0.0);
        let take = self.record(&sound, RATE, 1);
        take.alignment = Arc::new(Alignment { passes, duration: take.duration() });
        take
    }

    /// Sets each take beside the others, as a project does.
    pub fn compare_takes(&mut self) {
        let passes = self.material.takes.iter().flat_map(|take| &take.alignment.passes);
        let deviations = Arc::new(SharedDeviations::of(&passes.collect::<Vec<_>>()));
        self.material.takes.iter_mut().for_each(|take| take.deviations = deviations.clone());
    }

    /// A take's passes, to be altered.
    pub fn passes(&mut self, take: usize) -> &mut Vec<Pass> {
        &mut Arc::make_mut(&mut self.material.takes[take].alignment).passes
    }

    /// Marks the time in which one of a take's passes plays `span`.
    pub fn mark(&mut self, (take, pass): (usize, usize), span: Range<Quarters>, verdict: Verdict) {
        let map = &self.passes(take)[pass].map;
        let times = map.time_at(span.start)..map.time_at(span.end);
        self.material.takes[take].review.marks.push(Mark::new(times, verdict, ""));
    }

    /// With no clip yet, along `legs`.
    pub fn comp(legs: &[Range<Quarters>]) -> Comp {
        Comp { name: "Edit".into(), route: Route { legs: legs.to_vec() }, ..Comp::default() }
    }

    /// Rendered in blocks of an awkward size.
    pub fn sound_of(&self, comp: &Comp, rate: u32, mix: Mix) -> Vec<f32> {
        let mut renderer = Renderer::new(Arc::new(self.material.clone()), comp, rate, mix).unwrap();
        let mut sound = vec![0.0; renderer.length().0 as usize * mix.channels()];
        for block in sound.chunks_mut(333 * mix.channels()) {
            assert_eq!(renderer.read(block).unwrap() * mix.channels(), block.len());
        }
        sound
    }

    /// Each note that the comp holds, in order: its take, its index, and when it comes.
    pub fn heard(&self, comp: &Comp) -> Vec<(u32, usize, Seconds)> {
        let mut heard = Vec::new();
        for (index, clip) in comp.clips.iter().enumerate() {
            let Some(id) = clip.take else { continue };
            let in_comp = |time| comp.start_of(index) + clip.time_into(time);
            let passes = &self.material.take(id).unwrap().alignment.passes;
            let notes = passes.iter().flat_map(|pass| &pass.notes);
            let within = notes.filter(|placed| clip.times().contains(&placed.onset));
            heard.extend(within.map(|placed| (id.0, placed.note, in_comp(placed.onset))));
        }
        heard
    }
}
