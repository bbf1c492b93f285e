//! Tracking a long take on all cores, in stretches that are joined as in a relay.
//!
//! Each stretch has its own tracker, which starts a little early and knows nothing of what went
//! before. It takes over only if the tracker before it agrees about where the music then is.
//! Otherwise that one goes on through the stretch itself.

use std::ops::Range;

use rayon::prelude::*;

use super::token::Token;
use super::trail::{NodeId, TrailEvent};
use super::{CoarseSearch, Tracker};
use crate::align::search::scan::Variant;
use crate::align::search::step::STEP_TICKS;
use crate::error::Result;

/// The steps of a stretch and of its tracker's run-up. Neither depends on the number of cores, so
/// no result does.
#[derive(Clone, Copy)]
pub struct Pacing {
    pub stretch: usize,
    pub run_up: usize,
}

impl Pacing {
    /// Two minutes, and twelve seconds: enough to find the place and learn the tempo.
    pub const USUAL: Self = Self { stretch: 3000, run_up: 300 };
}

/// The tracker before may think this many nats less of the path that goes on, against its own best.
const DISAGREEMENT: f32 = 1.0;
/// A rest of this many ticks is no place to take over, as the players may go anywhere after it.
const REST: usize = 150;

/// A tracker that has been through its stretch.
struct Runner<'a> {
    tracker: Tracker<'a>,
    start: Option<Handover>,
}

/// The token that all of a tracker's paths come from, as it was when the stretch began.
struct Handover {
    variant: Variant,
    token: Token,
    /// What the tracker had taken off all scores by then.
    lead: f64,
    /// The number of events up to the token's own.
    events: usize,
}

/// The best path through the steps of `search`, and how many trackers had a part in it. `advance`
/// takes a tracker through some steps.
pub fn best_path<'a>(
    search: &CoarseSearch<'a>,
    pacing: Pacing,
    advance: &(dyn Fn(&mut Tracker<'a>, Range<usize>) -> Result<()> + Sync),
) -> Result<(Vec<TrailEvent>, usize)> {
    let stretches = stretches(search, pacing);
    let runners = stretches.par_iter().with_max_len(1).map(|stretch| {
        let mut tracker = Tracker::new(search.scores);
        let first = stretch.start.saturating_sub(pacing.run_up).max(search.steps.start);
        advance(&mut tracker, first..stretch.start)?;
        let (variants, lead) = (tracker.variants.clone(), tracker.lead);
        advance(&mut tracker, stretch.clone())?;
        tracker.prune_trail();
        tracker.trail.shrink();
        let start = tracker.common_chord_before(stretch.start).and_then(|node| {
            let path = tracker.trail.path_to(node);
            let TrailEvent::Chord { variant, chord, step } = *path.last()? else { return None };
            let token = token_at(variants.get(&variant)?, chord as usize, step)?;
            Some(Handover { variant, token, lead, events: path.len() })
        });
        Ok(Runner { tracker, start })
    });
    let mut runners = runners.collect::<Result<Vec<_>>>()?.into_iter();
    let mut tracker = runners.next().expect("there is a first stretch").tracker;
    // The present tracker's first `skipped` events are its run-up, and its leads lack `gained`.
    let (mut path, mut skipped, mut gained, mut count) = (Vec::new(), 0, 0.0, 1);
    for (runner, stretch) in runners.zip(&stretches[1..]) {
        let agreed = runner.start.and_then(|start| Some((tracker.agrees(&start, stretch)?, start)));
        let Some((own, start)) = agreed else {
            advance(&mut tracker, stretch.clone())?;
            continue;
        };
        path.extend(with_leads(&tracker.trail.path_to(own.node)[skipped..], gained));
        gained += tracker.lead - start.lead + f64::from(own.weight - start.token.weight);
        (tracker, skipped, count) = (runner.tracker, start.events, count + 1);
    }
    path.extend(with_leads(&tracker.finish(search.is_one_pass)[skipped..], gained));
    Ok((path, count))
}

/// The steps of `search`, in stretches of about one length that begin amid playing if they can.
fn stretches(search: &CoarseSearch, Pacing { stretch, run_up }: Pacing) -> Vec<Range<usize>> {
    let Range { start, end } = search.steps;
    let pairs = (search.steps.len() + stretch) / (2 * stretch);
    let count = if search.is_one_pass { 1 } else { (2 * pairs).max(1) };
    let is_amid_playing = |step: &usize| {
        let around = (step - run_up) * STEP_TICKS..step * STEP_TICKS + 2 * REST;
        search.evidence.flow.longest_rest(around) < REST
    };
    let starts = (1..count).map(|nth| start + search.steps.len() * nth / count).map(|due| {
        (due..due + stretch / 4).step_by(run_up / 4).find(is_amid_playing).unwrap_or(due)
    });
    let bounds = Vec::from_iter([start].into_iter().chain(starts).chain([end]));
    bounds.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

fn token_at(tokens: &[Token], chord: usize, began: u32) -> Option<Token> {
    tokens.iter().find(|token| (token.chord, token.began) == (chord, began)).copied()
}

fn with_leads(events: &[TrailEvent], gained: f64) -> impl Iterator<Item = TrailEvent> {
    events.iter().map(move |event| match *event {
        TrailEvent::Left { lead } => TrailEvent::Left { lead: (f64::from(lead) + gained) as f32 },
        chord => chord,
    })
}

impl Tracker<'_> {
    /// The last chord to begin before `step`, if that is the same on every path that is left.
    fn common_chord_before(&self, step: usize) -> Option<NodeId> {
        let of = |node| self.trail.chord_before(node, step as u32);
        let common = of(self.no_music.node);
        self.tokens().all(|token| of(token.node) == common).then_some(common)
    }

    /// Its own token for the one that the next `stretch` starts from, if it thinks as well of that.
    fn agrees(&self, next: &Handover, stretch: &Range<usize>) -> Option<Token> {
        let own = token_at(self.variants.get(&next.variant)?, next.token.chord, next.token.began)?;
        let [share, next_share] = [own, next.token].map(|it| it.share_at(stretch.start as u32));
        (own.weight >= next.token.weight - DISAGREEMENT && share == next_share).then_some(own)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::align::chords::Chords;
    use crate::align::search::tracker::Entry;
    use crate::align::tests::{at, hear, piece, play};
    use crate::progress::Progress;
    use crate::time::Seconds;

    #[test]
    fn a_relay_finds_what_one_tracker_does_and_a_stop_is_not_handed_over() {
        let score = piece(3, 12);
        let first = play(&score, 0..12, at(Seconds(0.5)));
        let second = play(&score, 2..10, at(first.map.times().end + Seconds(9.0)));
        let (evidence, scores) = (&hear(&[&first, &second]), &[Chords::of(&score)]);
        let (steps, chords) = (0..evidence.ticks() / STEP_TICKS, 0..scores[0].list.len());
        let entry = Entry { steps: steps.clone(), variant: Variant { score: 0, shift: 0 }, chords };
        let (entries, constraints) = (vec![entry], Vec::new());
        let search =
            CoarseSearch { evidence, scores, steps, entries, constraints, is_one_pass: false };
        let run =
            |stretch| search.run_at(Pacing { stretch, run_up: 120 }, &Progress::default()).unwrap();
        let (alone, relay) = (run(10_000), run(160));
        assert!(alone.1 == 1 && (4..8).contains(&relay.1), "{} trackers", relay.1);
        assert_eq!((alone.0.len(), relay.0.len()), (2, 2));
        for (alone, relay) in alone.0.into_iter().zip(relay.0) {
            assert!((relay.lead / alone.lead - 1.0).abs() < 0.01, "{relay:?} for {alone:?}");
            assert_eq!(relay.chords(), alone.chords());
            // A tracker that has heard less knows a slightly different tempo.
            assert!(
                relay
                    .ticks
                    .iter()
                    .zip(&alone.ticks)
                    .all(|(a, b)| (a - b).abs() <= STEP_TICKS as f64)
            );
        }
    }
}
