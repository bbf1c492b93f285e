//! Decoding FLAC ahead on two cores. It is slower to decode than to align, and no packet of it
//! depends on another.

use std::collections::VecDeque;
use std::io;
use std::sync::Mutex;

use symphonia::core::packet::Packet;

use super::codec::Codec;
use crate::audio::Spec;

/// The samples in a batch: the fewest that are worth a thread, and the most. Between them a batch is
/// as long as what has been read without a seek, so that little is decoded in vain.
const BATCH: [u64; 2] = [1 << 15, 1 << 17];

/// A packet, and its samples if it has been decoded without a fault.
pub type Queued = (Packet, Option<Vec<f32>>);

/// The packets that have been taken from the container and not yet given out.
pub struct Ahead {
    queue: VecDeque<Queued>,
    /// A codec for the second core, if packets can be decoded in any order.
    spare: Option<Codec>,
    /// The samples given out since the last seek.
    unbroken: u64,
}

impl Ahead {
    pub fn new(first: Packet, spare: Option<Codec>) -> Self {
        Self { queue: VecDeque::from([(first, None)]), spare, unbroken: 0 }
    }

    pub fn clear(&mut self) {
        self.queue.clear();
        self.unbroken = 0;
    }

    /// The next packet of those that `read` gives.
    pub fn next(
        &mut self,
        codec: &mut Codec,
        spec: Spec,
        mut read: impl FnMut() -> io::Result<Option<Packet>>,
    ) -> io::Result<Option<Queued>> {
        if let Some(queued) = self.queue.pop_front() {
            return Ok(Some(queued));
        }
        let spare = self.spare.as_mut().filter(|_| self.unbroken >= BATCH[0]);
        let wanted = if spare.is_some() { self.unbroken.min(BATCH[1]) } else { 1 };
        let mut samples = 0_u64;
        while samples < wanted
            && let Some(packet) = read()?
        {
            let own = packet.dur.get().max(1).saturating_mul(spec.channels as u64);
            samples = samples.saturating_add(own);
            self.queue.push_back((packet, None));
        }
        self.unbroken = self.unbroken.saturating_add(samples);
        if let Some(spare) = spare {
            decode_on_two_cores(self.queue.make_contiguous(), [codec, spare], spec);
        }
        Ok(self.queue.pop_front())
    }
}

fn decode_on_two_cores(batch: &mut [Queued], [own, spare]: [&mut Codec; 2], spec: Spec) {
    // Each takes the next packet when it is free, so a busy machine's late helper costs little.
    let batch = Mutex::new(batch.iter_mut());
    let decode = |codec: &mut Codec| {
        while let Some((packet, decoded)) = batch.lock().ok().and_then(|mut rest| rest.next()) {
            let mut samples = Vec::new();
            let is_whole = matches!(codec.decode(packet, spec, &mut samples), Ok(true));
            *decoded = is_whole.then_some(samples);
        }
    };
    // Not the pool, behind whose long jobs playback would have to wait.
    std::thread::scope(|scope| {
        scope.spawn(|| decode(spare));
        decode(own);
    });
}
