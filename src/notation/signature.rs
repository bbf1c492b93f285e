//! The signs of a key and of a metre, at the start of a line or where they change.

use super::font::{self, Style};
use super::model::{Staff, WrittenBar};
use super::rhythm::Ticks;
use super::signs;

/// The room before a key or a metre, and between two accidentals.
const GAP: f64 = 0.7;
const STEP: f64 = 0.1;

/// A sign with its dx and its y.
pub type Placed = (char, f64, f64);

/// The key signature at `position`. Where a change leaves none, naturals cancel the old one.
pub fn key(staff: &Staff, position: Ticks, is_change: bool) -> impl Iterator<Item = Placed> {
    let (new, old) = (staff.key_at(position), staff.key_at(position - 1));
    let shown = match is_change {
        true if new == old => 0,
        true if new == 0 => old,
        _ => new,
    };
    let sign = signs::accidental(new.signum());
    let heights = staff.clef_at(position).key_signature(shown);
    let step = font::ink(sign).right + if new == 0 { 3.0 * STEP } else { STEP };
    (0..).zip(heights).map(move |(nth, y)| (sign, GAP + f64::from(nth) * step, y))
}

/// The room that `signs` take.
pub fn width(signs: impl Iterator<Item = Placed>) -> f64 {
    signs.map(|(sign, dx, _)| dx + font::ink(sign).right).fold(0.0, f64::max)
}

/// The room of a change of key at `position`, or 0 if there is none.
pub fn change_width(staff: &Staff, position: Ticks) -> f64 {
    width(key(staff, position, true))
}

pub fn metre(bar: &WrittenBar) -> Vec<Placed> {
    if let Some(sign) = bar.metre_sign {
        return vec![(sign, GAP, 2.0)];
    }
    let rows = [bar.metre.count, bar.metre.unit].map(|it| signs::digits(it, signs::METRE_ZERO));
    let width = |digits: &str| font::width(digits, Style::Sign) * font::SIGN_SIZE;
    let widest = width(&rows[0]).max(width(&rows[1]));
    let mut placed = Vec::new();
    for (digits, y) in rows.iter().zip([1.0, 3.0]) {
        let left = GAP + (widest - width(digits)) / 2.0;
        placed.extend(digits.char_indices().map(|(at, it)| (it, left + width(&digits[..at]), y)));
    }
    placed
}

pub fn metre_width(bar: &WrittenBar) -> f64 {
    width(metre(bar).into_iter())
}
