//! The ways that the tokens came, as a tree that is pruned of dead ends.

use crate::align::search::scan::Lane;

/// An index into the trail.
pub type Mark = u32;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Event {
    /// A chord began.
    Chord { lane: Lane, chord: u32, step: u32 },
    /// A pass ended, having earned this much more than other music would have since the start.
    Left { lead: f32 },
}

pub struct Trail {
    events: Vec<(Event, Mark)>,
    prune_at: usize,
}

impl Trail {
    pub const ROOT: Mark = 0;
    const LEAST_PRUNED: usize = 1 << 17;

    pub fn new() -> Self {
        Self { events: vec![(Event::Left { lead: 0.0 }, Self::ROOT)], prune_at: Self::LEAST_PRUNED }
    }

    pub fn add(&mut self, event: Event, after: Mark) -> Mark {
        self.events.push((event, after));
        (self.events.len() - 1) as Mark
    }

    /// The events that lead to `mark`, earliest first.
    pub fn way_to(&self, mut mark: Mark) -> Vec<Event> {
        let mut way = Vec::new();
        while mark != Self::ROOT {
            let (event, before) = self.events[mark as usize];
            way.push(event);
            mark = before;
        }
        way.reverse();
        way
    }

    pub fn is_overgrown(&self) -> bool {
        self.events.len() >= self.prune_at
    }

    /// Keeps only the ways to `marks`, and renumbers those.
    pub fn prune(&mut self, marks: Vec<&mut Mark>) {
        let mut is_kept = vec![false; self.events.len()];
        is_kept[Self::ROOT as usize] = true;
        for mark in &marks {
            let mut at = **mark as usize;
            while !std::mem::replace(&mut is_kept[at], true) {
                at = self.events[at].1 as usize;
            }
        }
        let (mut moved, mut count) = (vec![Self::ROOT; self.events.len()], 0);
        for old in (0..moved.len()).filter(|old| is_kept[*old]) {
            let (event, before) = self.events[old];
            self.events[count] = (event, moved[before as usize]);
            moved[old] = count as Mark;
            count += 1;
        }
        self.events.truncate(count);
        self.prune_at = 2 * count + Self::LEAST_PRUNED;
        marks.into_iter().for_each(|mark| *mark = moved[*mark as usize]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pruning_keeps_the_living_ways_and_drops_the_rest() {
        let mut trail = Trail::new();
        let left = |lead| Event::Left { lead };
        let fork = trail.add(left(1.0), Trail::ROOT);
        trail.add(left(2.0), fork);
        let mut alive = trail.add(left(3.0), fork);
        trail.prune(vec![&mut alive]);
        assert_eq!(trail.way_to(alive), [left(1.0), left(3.0)]);
        assert_eq!(trail.events.len(), 3);
    }
}
