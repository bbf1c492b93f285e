//! How notation, piano roll and lanes share the height, and how large the staves are.

use std::ops::RangeInclusive;

use crate::gui::layout::WindowLayout;
use crate::notation::System;
use crate::time::Quarters;

/// The distance between staff lines, in points: the least that can be read, and the most.
const SPACES: RangeInclusive<f32> = 4.0..=12.0;
/// The distance that the strip has room for until the user drags its edge.
const USUAL_SPACE: f32 = 7.0;
/// The distances that a score may open at, each with the number of bars that it must then show.
const OPENING: [(f32, f64); 3] = [(USUAL_SPACE, 6.0), (6.0, 3.0), (5.0, 0.0)];
/// The share of the room that music needs, below which it is a smear.
const SMEAR: f32 = 0.8;
/// The room under the staves for the marks' notes.
pub const FOOT: f32 = 12.0;
pub const LEAST_ROLL: f32 = 48.0;
/// The least height of a strip that scrolls: about three staves.
const LEAST_STRIP: f32 = 130.0;
/// The height that the lanes keep: three of the usual ones, or in a low window this share of it.
const THREE_LANES: f32 = 180.0;
const LANES_SHARE: f32 = 0.42;
/// The height that the lanes keep however low the window is, and that with a low piano roll.
const TWO_LANES: f32 = 108.0;
pub const LEAST_BENEATH_RULER: f32 = TWO_LANES + LEAST_ROLL;

/// The heights of the two strips, and the most that both may have together.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Heights {
    pub notation: f32,
    pub roll: f32,
    pub most: f32,
}

/// The height at which all staves of `system` fit with this `space`.
fn height_at(system: &System, space: f32) -> f32 {
    (system.usual.height() as f32 * space + FOOT).ceil()
}

/// The least height at which `system` is worth showing.
pub fn least_height(system: &System) -> f32 {
    height_at(system, *SPACES.start()).min(LEAST_STRIP)
}

impl Heights {
    /// Shares out `room`, which the lanes are in too. The piano roll gives way first.
    pub fn share(room: f32, layout: &WindowLayout, system: Option<&System>) -> Self {
        let most = room - (room * LANES_SHARE).clamp(TWO_LANES, THREE_LANES);
        let Some(system) = system.filter(|system| least_height(system) <= most) else {
            // The roll stands in for notation that is wanted and can't be shown.
            let is_shown = (layout.roll || layout.notation) && most >= LEAST_ROLL;
            let most = (room * LANES_SHARE).min(most).max(LEAST_ROLL);
            let roll = if is_shown { layout.roll_height.min(most) } else { 0.0 };
            return Self { notation: 0.0, roll, most };
        };
        let beside_roll = most - if layout.roll { LEAST_ROLL } else { 0.0 };
        let usual = height_at(system, USUAL_SPACE);
        let usual =
            if beside_roll >= least_height(system) { usual.min(beside_roll) } else { usual };
        let notation =
            layout.notation_height.unwrap_or(usual).clamp(least_height(system), most).floor();
        let roll = layout.roll_height.min(most - notation);
        Self { notation, roll: if layout.roll && roll >= LEAST_ROLL { roll } else { 0.0 }, most }
    }
}

/// The distance between staff lines that `height` allows.
fn space_in(system: &System, height: f32) -> f32 {
    ((height - FOOT) / system.usual.height() as f32).clamp(*SPACES.start(), *SPACES.end())
}

/// The distance that the music at `position` has room for when a quarter note is so wide.
fn space_along(system: &System, position: Quarters, quarter: f32) -> f32 {
    quarter / system.reading_density(position) as f32
}

pub fn is_smear(system: &System, position: Quarters, quarter: f32) -> bool {
    space_along(system, position, quarter) < SMEAR * SPACES.start()
}

/// Whether the staves can't all be seen at once.
pub fn overflows(system: &System, height: f32) -> bool {
    height_at(system, *SPACES.start()) > height
}

/// The distance between staff lines, in whole pixels so that all five are sharp.
pub fn space(system: &System, height: f32, position: Quarters, quarter: f32, pixel: f32) -> f32 {
    /// Keeps a zoom that was made for a size from rounding down to the next.
    const ROUNDING: f32 = 0.02;
    let space = space_in(system, height).min(space_along(system, position, quarter));
    (space.max(*SPACES.start()) / pixel + ROUNDING).floor() * pixel
}

/// The quarter notes that a view of this size shows when the music at `position` reads well. Dense
/// music takes smaller staves, so as to show more than a bar or two of `bar` quarters.
pub fn reading_length(
    system: &System,
    [width, height]: [f32; 2],
    position: Quarters,
    bar: Quarters,
) -> f64 {
    let largest = space_in(system, height).floor();
    let length =
        |space: f32| f64::from(width / space.min(largest)) / system.reading_density(position);
    let enough = OPENING.iter().find(|(space, bars)| length(*space) >= bars * bar.0);
    length(enough.unwrap_or(&OPENING[OPENING.len() - 1]).0)
}
