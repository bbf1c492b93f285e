//! The paths that the tokens came, as a tree that is pruned of dead ends.

use crate::align::search::scan::Variant;

/// An index into the trail.
pub type NodeId = u32;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum TrailEvent {
    /// A chord began.
    Chord { variant: Variant, chord: u32, step: u32 },
    /// A pass ended, having gained this much more than other music would have since the start.
    Left { lead: f32 },
}

pub struct Trail {
    events: Vec<(TrailEvent, NodeId)>,
    prune_at: usize,
}

impl Trail {
    pub const ROOT: NodeId = 0;
    const LEAST_PRUNED: usize = 1 << 14;

    pub fn new() -> Self {
        Self {
            events: vec![(TrailEvent::Left { lead: 0.0 }, Self::ROOT)],
            prune_at: Self::LEAST_PRUNED,
        }
    }

    pub fn add(&mut self, event: TrailEvent, after: NodeId) -> NodeId {
        self.events.push((event, after));
        (self.events.len() - 1) as NodeId
    }

    /// The events that lead to `node`, earliest first.
    pub fn path_to(&self, mut node: NodeId) -> Vec<TrailEvent> {
        let mut path = Vec::new();
        while node != Self::ROOT {
            let (event, before) = self.events[node as usize];
            path.push(event);
            node = before;
        }
        path.reverse();
        path
    }

    /// The last chord that began before `step` on the way to `node`, or else the root.
    pub fn chord_before(&self, mut node: NodeId, step: u32) -> NodeId {
        loop {
            match self.events[node as usize] {
                (TrailEvent::Chord { step: began, .. }, _) if began < step => return node,
                _ if node == Self::ROOT => return node,
                (_, before) => node = before,
            }
        }
    }

    /// Gives back the memory of what was pruned.
    pub fn shrink(&mut self) {
        self.events.shrink_to_fit();
    }

    pub fn is_overgrown(&self) -> bool {
        self.events.len() >= self.prune_at
    }

    /// Keeps only the paths to `nodes`, and renumbers those.
    pub fn prune(&mut self, nodes: Vec<&mut NodeId>) {
        let mut is_kept = vec![false; self.events.len()];
        is_kept[Self::ROOT as usize] = true;
        for node in &nodes {
            let mut at = **node as usize;
            while !std::mem::replace(&mut is_kept[at], true) {
                at = self.events[at].1 as usize;
            }
        }
        let (mut moved, mut count) = (vec![Self::ROOT; self.events.len()], 0);
        for old in (0..moved.len()).filter(|old| is_kept[*old]) {
            let (event, before) = self.events[old];
            self.events[count] = (event, moved[before as usize]);
            moved[old] = count as NodeId;
            count += 1;
        }
        self.events.truncate(count);
        self.prune_at = 2 * count + Self::LEAST_PRUNED;
        for node in nodes {
            *node = moved[*node as usize];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pruning_keeps_the_living_ways_and_drops_the_rest() {
        let mut trail = Trail::new();
        let left = |lead| TrailEvent::Left { lead };
        let fork = trail.add(left(1.0), Trail::ROOT);
        trail.add(left(2.0), fork);
        let mut alive = trail.add(left(3.0), fork);
        trail.prune(vec![&mut alive]);
        assert_eq!(trail.path_to(alive), [left(1.0), left(3.0)]);
        assert_eq!(trail.events.len(), 3);
    }
}
