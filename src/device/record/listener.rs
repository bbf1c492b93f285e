//! The thread that follows a take through the score, and outlines its waveform, as it is recorded.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use super::capture::block_samples;
use super::recorder::{Plan, Rolling, Shared};
use crate::audio::{Outline, Spec};
use crate::error::catch_panic;
use crate::follow::{Follower, State};
use crate::take::Alignment;
use crate::time::{Samples, Seconds};

/// The most that waits for a listener that lags: 128 MB, or nearly six minutes of stereo at 48 kHz.
const MOST_QUEUED_SAMPLES: usize = 1 << 25;
/// The time between two renewals of the lane.
const RENEWAL: Seconds = Seconds(0.2);
/// That time as a share of the take's length, from 15 minutes on: a long take is slow to renew.
const RENEWAL_SHARE: f64 = RENEWAL.0 / 900.0;
/// The shortest pass that gets a lane. One that the follower left sooner was a wrong guess.
const SLIVER: Seconds = Seconds(1.5);

/// The record thread's end of the listener's queue. Dropping it ends the listener's thread.
pub struct Listener {
    queue: SyncSender<Queued>,
    /// The samples that found the queue full, since the last block that did not.
    skipped: usize,
}

/// An interleaved block, after a count of samples that were skipped before it.
type Queued = (usize, Vec<f32>);

impl Listener {
    pub fn spawn(plan: Plan, spec: Spec, rolling: Shared<Rolling>) -> Self {
        let (queue, queued) = sync_channel(MOST_QUEUED_SAMPLES.div_ceil(block_samples(spec)));
        // The take may be shown before the thread has begun.
        rolling.lock().state = plan.decisions.listed_scores().next().map(|_| State::Waiting);
        std::thread::spawn(move || {
            // The take matters more than its lane, so recording goes on without the follower.
            if catch_panic(|| listen(&plan, spec, queued, &rolling)).is_err() {
                let mut rolling = rolling.lock();
                (rolling.state, rolling.place) = (None, None);
            }
        });
        Self { queue, skipped: 0 }
    }

    /// Queues a block without waiting. If the listener lags too far, it hears silence instead.
    pub fn send(&mut self, block: &[f32]) {
        let is_queued = self.queue.try_send((self.skipped, block.to_vec())).is_ok();
        self.skipped = if is_queued { 0 } else { self.skipped + block.len() };
    }
}

/// The queued blocks, with silence for what was skipped, so that time stays true.
fn blocks(queued: Receiver<Queued>, spec: Spec) -> impl Iterator<Item = Vec<f32>> {
    let most = block_samples(spec);
    queued.into_iter().flat_map(move |(skipped, block)| {
        (0..skipped).step_by(most).map(move |at| vec![0.0; most.min(skipped - at)]).chain([block])
    })
}

fn listen(plan: &Plan, spec: Spec, queued: Receiver<Queued>, rolling: &Shared<Rolling>) {
    let scores: Vec<_> = plan.decisions.listed_scores().map(|(_, score)| score.clone()).collect();
    // With no score to follow, the take is recorded all the same.
    let follower = Follower::new(&scores, plan.start, spec.rate, spec.channels);
    let mut follower = follower.ok().filter(|_| !scores.is_empty());
    let mut outline = Outline::new(spec.rate, spec.channels);
    let (mut moves, mut state) = (Vec::new(), State::Waiting);
    let (mut length, mut due) = (Samples(0), Seconds(0.0));
    for block in blocks(queued, spec) {
        outline.push(&block);
        length.0 += (block.len() / spec.channels) as u64;
        if let Some(follower) = &mut follower {
            follower.push(&block, &mut moves);
            state = moves.drain(..).next_back().map_or(state, |last| last.state);
            let (place, mut rolling) = (follower.place(), rolling.lock());
            (rolling.state, rolling.place) = (Some(state), place);
        }
        let time = length.seconds(spec.rate);
        if time >= due {
            due = time + RENEWAL.max(time * RENEWAL_SHARE);
            let path = follower.as_ref().map(Follower::alignment).unwrap_or_default();
            let path = Arc::new(without_slivers(path));
            let (peaks, mut rolling) = (Arc::new(outline.peaks()), rolling.lock());
            (rolling.peaks, rolling.path) = (Some(peaks), path);
        }
    }
}

fn without_slivers(mut path: Alignment) -> Alignment {
    let latest = path.passes.pop();
    path.passes.retain(|pass| pass.map.times().end - pass.map.times().start >= SLIVER);
    path.passes.extend(latest);
    path
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::audio::SampleFormat;

    #[test]
    fn a_listener_that_lags_holds_no_more_than_its_queue_and_keeps_time() {
        let spec = Spec { rate: 4000, channels: 2, format: SampleFormat::Float };
        let (queue, queued) = sync_channel(2);
        let (mut listener, mut heard) = (Listener { queue, skipped: 0 }, blocks(queued, spec));
        for _ in 0..7 {
            listener.send(&[0.5; 500]);
        }
        assert_eq!(Vec::from_iter(heard.by_ref().take(2)), [[0.5; 500]; 2]);
        listener.send(&[0.25; 500]);
        drop(listener);
        let rest: Vec<_> = heard.map(|block| (block[0], block.len())).collect();
        assert_eq!(rest, [(0.0, 800), (0.0, 800), (0.0, 800), (0.0, 100), (0.25, 500)]);
    }
}
