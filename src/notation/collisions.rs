//! Counting the places where one sign's ink runs into another's, as a check on the engraver.

use super::engrave::Engraving;
use super::font::Bounds;
use super::item::{Item, Role, Shape};

/// The depth by which two boxes may overlap. A box has corners that its sign does not fill.
const SLACK: f64 = 0.22;

/// Two items that collide.
#[derive(Debug)]
pub struct Collision {
    /// Index into the music's bars.
    pub bar: usize,
    pub row: usize,
    pub roles: [Role; 2],
}

pub fn collisions(engraving: &Engraving) -> Vec<Collision> {
    let mut found = Vec::new();
    for (row, items) in engraving.rows.iter().map(|row| &row.items).enumerate() {
        for (index, item) in items.iter().enumerate() {
            for other in
                items[index + 1..].iter().take_while(|it| it.bounds.left < item.bounds.right)
            {
                if overlap(item.bounds, other.bounds)
                    && !may_touch(item, other)
                    && !may_touch(other, item)
                    && touch(row, item, other)
                {
                    let bar =
                        engraving.spacing.bars.partition_point(|bar| bar.right < other.bounds.left);
                    found.push(Collision { bar, row, roles: [item.role, other.role] });
                }
            }
        }
    }
    found
}

fn overlap(a: Bounds, b: Bounds) -> bool {
    a.is_level_with(b, SLACK) && a.left + SLACK < b.right && b.left + SLACK < a.right
}

fn touch(row: usize, item: &Item, other: &Item) -> bool {
    let mut touches = false;
    item.shape.pieces(row, |own| other.shape.pieces(row, |piece| touches |= overlap(own, piece)));
    touches
}

/// Whether an edition lets the two meet.
fn may_touch(item: &Item, other: &Item) -> bool {
    let is_line = |item: &Item| matches!(item.shape, Shape::Line(..) | Shape::Dashes(_));
    match (item.role, other.role) {
        (Role::Ledger, _)
        | (Role::Stem, Role::Stem | Role::Beam | Role::Flag | Role::Tie | Role::Slur) => true,
        (Role::Tie | Role::Slur, Role::Tie | Role::Slur | Role::Signature | Role::Flag) => true,
        (Role::Beam, Role::Beam) | (Role::Signature, Role::Signature) => true,
        // A flag's box takes in the hollow where its head lies.
        (Role::Flag, Role::Head(..) | Role::Dot) => {
            (item.bounds.left - other.bounds.left).abs() < 0.3 || other.role == Role::Dot
        }
        (Role::Mark, Role::Mark) => is_line(item) && is_line(other),
        _ => false,
    }
}
