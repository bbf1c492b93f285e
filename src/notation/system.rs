//! The endless system: some instruments' music in one line, on an axis that is linear in quarters.

use std::ops::Range;
use std::sync::Arc;

use super::engrave::Engraving;
use super::model::Music;
use super::rhythm::{quarters, ticks};
use super::room::BarRoom;
use super::spacing::Spacing;
use super::stack::Stack;
use crate::error::Result;
use crate::progress::Progress;
use crate::time::Quarters;

/// The share of a movement's bars that have all the room they need at its reading density.
const ROOMY_SHARE: f64 = 0.93;
/// The times its least room that music has when it reads well.
const EASE: f64 = 1.15;
/// The least and the greatest reading density. Long notes alone would look cramped below the least.
const READING: Range<f64> = 3.0..32.0;
/// The most times the reading density that music is engraved at. Beyond, it is only stretched.
const MOST_WIDENING: f64 = 4.0;
/// The longest line, in staff spaces, which bounds the memory of engraving it.
const LONGEST: f64 = 2e6;

/// The instruments that are shown, with the room that they need.
#[derive(Debug)]
pub struct System {
    instruments: Vec<usize>,
    rooms: Vec<BarRoom>,
    /// For each movement, the spaces to a quarter note at which it reads well.
    densities: Vec<f64>,
    /// The music at its first movement's reading density.
    pub plain: Timeline,
    /// The room that its staves mostly need.
    pub usual: Stack,
}

/// An engraving whose x is in proportion to position.
#[derive(Debug)]
pub struct Timeline {
    pub engraving: Engraving,
    /// The spaces to a quarter note.
    pub density: f64,
}

impl System {
    /// The system of the `instruments` at these indices.
    pub fn new(music: Arc<Music>, instruments: Vec<usize>, progress: &Progress) -> Result<Self> {
        let shown: Vec<_> = instruments.iter().map(|&at| &music.instruments[at]).collect();
        let rooms = BarRoom::all(&music, &shown);
        let mut needs = vec![Vec::new(); music.movements.len()];
        for (bar, room) in music.bars.iter().zip(&rooms) {
            needs[movement(&music, bar.span.start)].push(room.density(bar));
        }
        let reading = |mut needs: Vec<f64>| {
            needs.sort_by(f64::total_cmp);
            let need = needs.get((needs.len() as f64 * ROOMY_SHARE) as usize);
            need.map_or(READING.start, |need| (EASE * need).clamp(READING.start, READING.end))
        };
        let densities: Vec<f64> = needs.into_iter().map(reading).collect();
        let plain = timeline(music, &instruments, &rooms, densities[0], progress)?;
        Ok(Self { instruments, rooms, densities, usual: Stack::usual(&plain.engraving), plain })
    }

    pub fn music(&self) -> &Arc<Music> {
        &self.plain.engraving.music
    }

    /// The spaces to a quarter note at which the movement at `position` reads well.
    pub fn reading_density(&self, position: Quarters) -> f64 {
        self.densities[movement(self.music(), ticks(position))]
    }

    /// The density to engrave at, for a view at `position` that has `density`. It goes in steps, so
    /// that a small zoom needs no new engraving, and is never more than the view's.
    pub fn step_for(&self, position: Quarters, density: f64) -> f64 {
        /// The steps to a doubling.
        const STEPS: f64 = 6.0;
        let reading = self.reading_density(position);
        let steps = ((density / reading).min(MOST_WIDENING).log2() * STEPS + 0.02).floor();
        reading * (steps / STEPS).exp2()
    }

    pub fn engrave(&self, density: f64, progress: &Progress) -> Result<Timeline> {
        timeline(self.music().clone(), &self.instruments, &self.rooms, density, progress)
    }
}

fn movement(music: &Music, position: super::rhythm::Ticks) -> usize {
    music.movements.partition_point(|&start| start <= position).saturating_sub(1)
}

fn timeline(
    music: Arc<Music>,
    instruments: &[usize],
    rooms: &[BarRoom],
    density: f64,
    progress: &Progress,
) -> Result<Timeline> {
    let density = density.min(LONGEST / quarters(music.bars[music.bars.len() - 1].span.end).0);
    let spacing = Spacing::in_time(&music.bars, rooms, density);
    Ok(Timeline { engraving: Engraving::new(music, instruments, spacing, progress)?, density })
}
