//! The level and the tuning at which a clip fits its neighbours, measured on the same music.

use std::ops::Range;
use std::sync::Arc;

use super::{Clip, Comp, Edge, Fade, Mix, Renderer};
use crate::dsp::cents_apart;
use crate::dsp::stats::{median, try_mean};
use crate::error::Result;
use crate::take::{Material, Pass, TakeSnapshot};
use crate::time::{Quarters, Seconds};

/// How far from a splice the music is compared: a short phrase, so that no one note decides.
const REACH: Seconds = Seconds(2.0);
/// The length of the slices whose levels are compared, and the least music that tells anything.
const SLICE: Seconds = Seconds(0.25);
/// The share of the loudest slice's power below which a slice is a rest: 25 dB down.
const REST: f64 = 0.003;
/// The largest change of level that is offered. Beyond it the takes differ in more than level.
const LARGEST_CHANGE_DB: f64 = 20.0;
/// The least differences that are worth telling, which are about the least that can be heard.
const AUDIBLE_DB: f32 = 0.5;
const AUDIBLE_CENTS: f32 = 3.0;

/// What a clip must be given to sound like its neighbours. A part is none if it can't be measured,
/// as beside a pause, or where the neighbours' takes lack the clip's music.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Fit {
    /// The gain at the clip's start and at its end.
    pub gains_db: Option<[f32; 2]>,
    pub cents: Option<f32>,
}

impl Fit {
    /// Listens to the takes on both sides of the clip with this index, as the mixer mixes them.
    pub fn of(comp: &Comp, material: &Material, index: usize) -> Result<Self> {
        let (material, mut gains, mut tunings) = (Arc::new(material.clone()), vec![], vec![]);
        for (edge, other, others_edge) in
            [(Edge::In, index.wrapping_sub(1), Edge::Out), (Edge::Out, index + 1, Edge::In)]
        {
            let side = |clip, edge| Side::of(comp, &material, clip, edge);
            let Some((own, other)) = side(index, edge).zip(side(other, others_edge)) else {
                continue;
            };
            let (louder_db, sharper) = other.compared_with(&own, &material)?;
            let others_db = 20.0 * other.clip.gain_at(other.cut).log10();
            gains.extend(louder_db.map(|louder| tenths(louder + others_db)));
            tunings.push(sharper + f64::from(other.clip.cents));
        }
        tunings.retain(|cents| cents.abs() <= Clip::MOST_CENTS.into());
        let gains_db = gains.first().zip(gains.last()).map(|(start, end)| [*start, *end]);
        Ok(Self { gains_db, cents: try_mean(tunings).map(tenths) })
    }

    /// How the clip's level differs from the one that fits, as in "1.8 dB louder"; none if that
    /// can't be heard.
    pub fn level_words(&self, clip: &Clip) -> Option<String> {
        let (own, wanted) = (clip.end_gains_db(), self.gains_db?);
        let [start, end] = [0, 1].map(|edge| own[edge] - wanted[edge]);
        let word = |db: f32| if db > 0.0 { "louder" } else { "softer" };
        let larger = if start.abs() > end.abs() { start } else { end };
        (larger.abs() >= AUDIBLE_DB).then(|| match (start - end).abs() < AUDIBLE_DB {
            true => format!("{:.1} dB {}", start.midpoint(end).abs(), word(larger)),
            false => format!("up to {:.1} dB {}", larger.abs(), word(larger)),
        })
    }

    /// How the clip's tuning differs from the one that fits, as in "7 cents sharp"; none if that
    /// can't be heard.
    pub fn tuning_words(&self, clip: &Clip) -> Option<String> {
        let off = Some(clip.cents - self.cents?).filter(|off| off.abs() >= AUDIBLE_CENTS)?;
        Some(format!("{:.0} cents {}", off.abs(), if off > 0.0 { "sharp" } else { "flat" }))
    }
}

impl Comp {
    /// Matches the level of the clip with this index to its neighbours, with a ramp, and returns
    /// whether it could be measured. It reads the takes, and changes no time and no other clip.
    pub fn fit_level(&mut self, material: &Material, clip: usize) -> Result<bool> {
        let Some(gains_db) = Fit::of(self, material, clip)?.gains_db else { return Ok(false) };
        self.clips[clip].set_end_gains_db(gains_db);
        Ok(true)
    }

    /// Matches the tuning of the clip with this index to its neighbours, and returns whether it
    /// could be measured. What follows the clip comes earlier or later, by whole samples.
    pub fn fit_tuning(&mut self, material: &Material, clip: usize) -> Result<bool> {
        let Some(cents) = Fit::of(self, material, clip)?.cents else { return Ok(false) };
        self.clips[clip].cents = cents;
        Ok(true)
    }
}

/// One side of a splice.
struct Side<'a> {
    clip: &'a Clip,
    take: &'a TakeSnapshot,
    /// The take's passes through the comp's score, the nearest to the cut first.
    passes: Vec<&'a Pass>,
    cut: Seconds,
}

impl<'a> Side<'a> {
    /// The side that is this edge of a clip, unless its take has no pass.
    fn of(comp: &'a Comp, material: &'a Material, clip: usize, edge: Edge) -> Option<Self> {
        let clip = comp.clips.get(clip)?;
        let (take, times) = (material.take(clip.take?).ok()?, clip.times());
        let (cut, inward) =
            if edge == Edge::In { (times.start, SLICE) } else { (times.end, SLICE * -1.0) };
        let inside = (cut + inward).within(&times);
        let distance = |pass: &Pass| inside.within(&pass.map.times()).distance(inside);
        let mut passes: Vec<_> =
            take.alignment.passes.iter().filter(|pass| pass.score == comp.score).collect();
        passes.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        (!passes.is_empty()).then_some(Self { clip, take, passes, cut })
    }

    /// By how many decibels this side's take is louder than that of `own`, and by how many cents it
    /// is sharper, in the music around the cut of `own`.
    fn compared_with(&self, own: &Self, material: &Arc<Material>) -> Result<(Option<f64>, f64)> {
        let map = &own.passes[0].map;
        let near = |by: Seconds| map.position_at((own.cut + by).within(&map.times()));
        let shared = self.passes.iter().find_map(|&pass| {
            let [start, end] =
                [REACH * -1.0, REACH].map(|by| near(by).within(&pass.map.positions()));
            let length = map.time_at(end) - map.time_at(start);
            (length >= SLICE).then_some((pass, start..end, (length / SLICE) as usize))
        });
        let by_passes = |pass: &Pass| f64::from(pass.pitch.cents - own.passes[0].pitch.cents);
        let Some((pass, span, slices)) = shared else {
            return Ok((None, by_passes(self.passes[0])));
        };
        let [from, to] = [span.start, span.end].map(|position| map.time_at(position));
        let edge = |nth: usize| map.position_at(from + (to - from) * (nth as f64 / slices as f64));
        let (edges, rate) = (Vec::from_iter((0..=slices).map(edge)), own.take.rate);
        let ours = Excerpt::read(material, own.take, own.passes[0], &edges, rate)?;
        let theirs = Excerpt::read(material, self.take, pass, &edges, rate)?;
        let sharper = cents_apart(&ours.sides, &theirs.sides, rate).unwrap_or(by_passes(pass));
        Ok((theirs.louder_than(&ours), sharper))
    }
}

/// The sound of some music in one pass.
struct Excerpt {
    /// The left and the right side of the mix.
    sides: [Vec<f32>; 2],
    /// The mean power of each slice.
    powers: Vec<f64>,
}

impl Excerpt {
    /// Reads the slices that lie between `edges`.
    fn read(
        material: &Arc<Material>,
        take: &TakeSnapshot,
        pass: &Pass,
        edges: &[Quarters],
        rate: u32,
    ) -> Result<Self> {
        let times = Vec::from_iter(edges.iter().map(|&position| pass.map.time_at(position)));
        let frames = mixed(material, take, times[0]..times[times.len() - 1], rate)?;
        let frame =
            |time: Seconds| (((time - times[0]).0 * f64::from(rate)) as usize).min(frames.len());
        let power = |ends: &[Seconds]| {
            let samples = frames[frame(ends[0])..frame(ends[1])].as_flattened();
            try_mean(samples.iter().map(|&sample| f64::from(sample * sample))).unwrap_or(0.0)
        };
        let sides = [0, 1].map(|side| frames.iter().map(|frame| frame[side]).collect());
        Ok(Self { sides, powers: times.windows(2).map(power).collect() })
    }

    /// The median difference of the slices in decibels, which a wrong note or a cough leaves alone.
    fn louder_than(&self, other: &Self) -> Option<f64> {
        let [floor, others_floor] =
            [self, other].map(|it| REST * it.powers.iter().copied().fold(0.0, f64::max));
        let pairs = self.powers.iter().zip(&other.powers);
        let sounding = pairs.filter(|&(&own, &others)| own > floor && others > others_floor);
        median(sounding.map(|(own, others)| 10.0 * (own / others).log10()))
            .filter(|louder| louder.abs() <= LARGEST_CHANGE_DB)
    }
}

/// The mixer's mix of some seconds of a take, with no fade.
pub fn mixed(
    material: &Arc<Material>,
    take: &TakeSnapshot,
    times: Range<Seconds>,
    rate: u32,
) -> Result<Vec<[f32; 2]>> {
    let clip = Clip { fade: Fade::NONE, ..Clip::within(take, times) };
    let comp = Comp { clips: vec![clip], fade_out: Fade::NONE, ..Comp::default() };
    let mut renderer = Renderer::new(material.clone(), &comp, rate, Mix::Monitor)?;
    let mut frames = vec![[0.0; 2]; renderer.length().0 as usize];
    renderer.read(frames.as_flattened_mut())?;
    Ok(frames)
}

/// The value to one decimal, as it is shown, and never a negative zero.
fn tenths(value: f64) -> f32 {
    ((value * 10.0).round() / 10.0) as f32 + 0.0
}
