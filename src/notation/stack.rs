//! How far apart the staves of a line stand.

use std::ops::Range;

use super::engrave::{COARSE_STEP, Engraving};

/// The height of a staff.
pub const STAFF: f64 = 4.0;
/// The least room between two staves, at the top and the foot, and between the ink of neighbours.
const LEAST_GAP: f64 = 4.5;
const LEAST_MARGIN: f64 = 2.5;
const PADDING: f64 = 0.6;
/// The least height above the top staff of the directions for all.
const LEAST_LIFT: f64 = 1.0;
/// The room that ink beyond the line's ends asks for falls off by this much for each space, so that
/// staves glide apart as it scrolls into sight.
const FALLING_OFF: f64 = 0.2;
const FORESIGHT: f64 = 40.0;

/// The room that some staves need, in staff spaces.
#[derive(Debug, Clone, PartialEq)]
pub struct Stack {
    /// The room above each staff, and last the room under them all.
    pub gaps: Vec<f64>,
    /// The height above the top staff of the directions for all.
    pub lift: f64,
}

impl Stack {
    /// What the `rows` of `engraving` need between two x.
    pub fn of(engraving: &Engraving, rows: &[usize], xs: Range<f64>) -> Self {
        let outline = |row: usize| &engraving.rows[row].outline;
        let step = |x: f64| ((x / COARSE_STEP) as usize).min(outline(0).len() - 1);
        let most = |least: f64, need: &dyn Fn(usize) -> f32| {
            let needs = (step(xs.start - FORESIGHT)..=step(xs.end + FORESIGHT)).map(|at| {
                let x = at as f64 * COARSE_STEP;
                let outside = (xs.start - x - COARSE_STEP).max(x - xs.end).max(0.0);
                f64::from(need(at)) + PADDING - FALLING_OFF * outside
            });
            needs.fold(least, f64::max)
        };
        let (Some(&first), Some(&last)) = (rows.first(), rows.last()) else {
            return Self { gaps: vec![LEAST_MARGIN], lift: 0.0 };
        };
        let (heading, top) = (outline(0), outline(first));
        let lift =
            most(LEAST_LIFT, &|at| if heading[at][0] > 0.0 { top[at][0] - 0.3 } else { 0.0 });
        let over = |at: usize| {
            if heading[at][0] > 0.0 { lift as f32 + heading[at][0] } else { top[at][0] }
        };
        let mut gaps = vec![most(LEAST_MARGIN, &over)];
        for two in rows.windows(2) {
            gaps.push(most(LEAST_GAP, &|at| outline(two[0])[at][1] + outline(two[1])[at][0]));
        }
        gaps.push(most(LEAST_MARGIN, &|at| outline(last)[at][1]));
        Self { gaps, lift }
    }

    /// What all staves of `engraving` need in most stretches of a screen's width.
    pub fn usual(engraving: &Engraving) -> Self {
        /// The width of such a stretch, and the share of them that must fit.
        const SCREEN: f64 = 120.0;
        const SHARE: f64 = 0.75;
        let rows: Vec<usize> = (1..engraving.rows.len()).collect();
        let starts =
            (0..=(engraving.spacing.width() / SCREEN) as usize).map(|nth| nth as f64 * SCREEN);
        let all: Vec<Self> = starts.map(|x| Self::of(engraving, &rows, x..x + SCREEN)).collect();
        let gap = |at: usize| {
            let mut needs: Vec<f64> = all.iter().map(|stack| stack.gaps[at]).collect();
            needs.sort_by(f64::total_cmp);
            needs[(needs.len() as f64 * SHARE) as usize]
        };
        Self { gaps: (0..all[0].gaps.len()).map(gap).collect(), lift: LEAST_LIFT }
    }

    /// Widens the gaps toward `wanted`, as far as `height` allows.
    pub fn widen(&mut self, wanted: impl Iterator<Item = f64>, height: f64) {
        let extras: Vec<f64> =
            wanted.zip(&self.gaps).map(|(wanted, gap)| (wanted - gap).max(0.0)).collect();
        let share = ((height - self.height()) / extras.iter().sum::<f64>().max(f64::EPSILON))
            .clamp(0.0, 1.0);
        for (gap, extra) in self.gaps.iter_mut().zip(extras) {
            *gap += extra * share;
        }
    }

    pub fn height(&self) -> f64 {
        self.gaps.iter().sum::<f64>() + STAFF * (self.gaps.len() - 1) as f64
    }

    /// The y of each staff's top line.
    pub fn tops(&self) -> impl Iterator<Item = f64> {
        self.gaps[..self.gaps.len() - 1].iter().scan(-STAFF, |top, gap| {
            *top += STAFF + gap;
            Some(*top)
        })
    }
}
