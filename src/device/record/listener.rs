//! The thread that follows a take through the score, and outlines its waveform, as it is recorded.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use super::recorder::{Plan, Rolling, Shared};
use crate::audio::{Outline, Spec};
use crate::follow::{Follower, State};
use crate::take::Alignment;
use crate::time::{Samples, Seconds};

/// Between two renewals of the lane.
const RENEWAL: Seconds = Seconds(0.2);
/// Renewing takes time in step with the take's length, so past 15 minutes it grows rarer.
const RENEWAL_SHARE: f64 = RENEWAL.0 / 900.0;
/// A pass that the follower left sooner than this was a wrong guess, and gets no lane.
const SLIVER: Seconds = Seconds(1.5);

/// It works until the sender of its interleaved blocks is dropped.
pub fn spawn(plan: Plan, spec: Spec, rolling: Shared<Rolling>) -> Sender<Vec<f32>> {
    let (sender, blocks) = channel();
    // The take may be shown before the thread has begun.
    rolling.lock().state = plan.decisions.live_scores().next().map(|_| State::Waiting);
    std::thread::spawn(move || listen(&plan, spec, &blocks, &rolling));
    sender
}

fn listen(plan: &Plan, spec: Spec, blocks: &Receiver<Vec<f32>>, rolling: &Shared<Rolling>) {
    let scores: Vec<_> = plan.decisions.live_scores().map(|(_, score)| score.clone()).collect();
    // With no score to follow, the take is recorded all the same.
    let follower = Follower::new(&scores, plan.start, spec.rate, spec.channels);
    let mut follower = follower.ok().filter(|_| !scores.is_empty());
    let mut outline = Outline::new(spec.rate, spec.channels);
    let (mut moves, mut state) = (Vec::new(), State::Waiting);
    let (mut length, mut due) = (Samples(0), Seconds(0.0));
    for block in blocks {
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
