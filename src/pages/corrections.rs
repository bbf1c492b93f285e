//! What the user has said of an edition's bars. It is tied to places on the pages, so it outlasts
//! a change of score and a better finder.

use super::{Line, Page, Place, System};

/// The odds of a line that the user drew, which nothing outweighs.
const CERTAIN: f32 = 1000.0;
/// The distance in staff spaces within which two lines are the same.
const SAME_LINE: f32 = 1.2;

/// The user's corrections of one edition. A later one overrules an earlier.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct PageCorrections {
    pub lines: Vec<GivenLine>,
    pub numbers: Vec<GivenNumber>,
}

/// A place at which the user says that a bar ends, or that none does.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct GivenLine {
    pub place: Place,
    pub is_bar_line: bool,
}

/// The number that the user gave to the bar at a place.
#[derive(Debug, Clone, PartialEq)]
pub struct GivenNumber {
    pub place: Place,
    pub number: String,
}

impl PageCorrections {
    /// The pages with the user's lines drawn and taken away.
    pub(super) fn applied(&self, pages: &[Page]) -> Vec<Page> {
        let mut pages = pages.to_vec();
        for GivenLine { place, is_bar_line } in &self.lines {
            let systems = pages.get_mut(place.page).map(|page| page.systems.iter_mut());
            let Some(system) = systems.into_iter().flatten().find(|it| it.holds(place.x, place.y))
            else {
                continue;
            };
            let reach = system.same_line();
            let old = system.lines.extract_if(.., |line| (line.x - place.x).abs() < reach).last();
            if *is_bar_line {
                let x = place.x.max(system.left + reach).min(system.right);
                let mut line =
                    Line { odds: CERTAIN, ..old.unwrap_or(Line { x, ..Line::default() }) };
                line.sign.is_open = false;
                system.lines.insert(system.lines.partition_point(|it| it.x < line.x), line);
            }
        }
        pages
    }
}

impl System {
    /// The distance across the page within which a click is on a line.
    pub fn same_line(&self) -> f32 {
        SAME_LINE * self.space[0]
    }
}
