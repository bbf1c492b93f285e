//! From a take's sound to the evidence of its notes, in bounded memory.
//!
//! One thread reads the sound, and `mono` mixes its `closest` microphones. On a second, the
//! `measurer` takes its `spectra` on the take's `tuning`. The pool's cores take `tiles` of those
//! through the `network`, whose odds become the `evidence`. To that `noises`, `flow` and
//! `background` add, and `attacks` picks notes out of it. `live` does the same steps for the follower.

pub mod attacks;
pub mod background;
mod closest;
pub mod evidence;
mod flow;
mod layer;
pub mod live;
mod measurer;
mod mono;
mod network;
mod noises;
mod spectra;
mod spool;
#[cfg(feature = "bench")]
pub mod stages;
mod tiles;
mod tuning;

use std::collections::BTreeMap;
use std::panic::{catch_unwind, resume_unwind};
use std::sync::mpsc;

use crate::audio::{Reader, Source};
use crate::dsp::Vectors;
use crate::error::Result;
use crate::progress::Progress;
use evidence::{Evidence, EvidenceFrame, FRAMES_A_SECOND, Gatherer};
use measurer::Measurer;
pub use mono::Mono;
use noises::Bursts;
pub use spectra::RATE;
use tiles::Tiler;

/// The samples that the reading thread hands on at a time, and how many such blocks it may be ahead.
const BLOCK_SAMPLES: usize = 2 * RATE as usize;
const BLOCKS_AHEAD: usize = 8;

/// Works out a take's evidence, reading its sound once. This is most of the work of aligning it.
pub fn listen(source: &Source, progress: &Progress) -> Result<Evidence> {
    let reader = Reader::of_music(source)?;
    let expected = reader.length().seconds(reader.rate()).0 * FRAMES_A_SECOND as f64;
    let (sender, blocks) = mpsc::sync_channel(BLOCKS_AHEAD);
    let read = move || -> Result<Mono> {
        let mut mono = Mono::of_closest(reader)?;
        while !mono.ended && sender.send(mono.next(BLOCK_SAMPLES)?).is_ok() {
            progress.report(mono.share_read())?;
        }
        Ok(mono)
    };
    let (mono, heard) = std::thread::scope(|scope| {
        let (reading, mut gatherer) = (scope.spawn(read), Gatherer::new());
        let (cents, bursts) =
            hear(&mut blocks.into_iter(), expected as usize, &mut |frame| gatherer.push(frame));
        let mono = reading.join().unwrap_or_else(|panic| resume_unwind(panic));
        (mono, Evidence { cents, bursts: bursts.found, ..gatherer.finish() })
    });
    let mono = mono?;
    progress.report(1.0)?;
    let (duration, warnings) = (mono.duration(), mono.reader.warnings().to_vec());
    Ok(Evidence { duration, warnings, clipping: mono.clipping, ..heard })
}

/// Gives `gather` the evidence of each frame of `blocks` in turn, of which about so many are
/// `expected`. Returns the tuning of each second, and the bursts of noise.
fn hear(
    blocks: &mut dyn Iterator<Item = Vec<f32>>,
    expected: usize,
    gather: &mut dyn FnMut(&EvidenceFrame),
) -> (Vec<f32>, Bursts) {
    let (vectors, cores) = (Vectors::best(), rayon::current_num_threads());
    let (mut measurer, mut tiler) = (Measurer::new(vectors), Tiler::new(expected));
    let (mut bursts, (sender, judged)) = (Bursts::default(), mpsc::channel());
    let (mut early, mut gathered) = (BTreeMap::<usize, Vec<EvidenceFrame>>::new(), 0);
    let mut gather_tile = |(first, frames): (usize, std::thread::Result<Vec<EvidenceFrame>>)| {
        early.insert(first, frames.unwrap_or_else(|panic| resume_unwind(panic)));
        while let Some(frames) = early.remove(&gathered) {
            gathered += frames.len();
            frames.iter().for_each(&mut *gather);
        }
    };
    // This thread has nothing else to do until the first seconds have been read.
    network::prepare();
    let mut in_pool = 0;
    rayon::in_place_scope(|scope| {
        let mut judge_tiles = |tiler: &mut Tiler, has_ended| {
            while let Some(tile) = tiler.next_tile(cores, has_ended) {
                let sender = &sender;
                let judge = move || {
                    drop(sender.send((tile.frames.start, catch_unwind(|| tile.judge(vectors)))));
                };
                // One of the pool's own threads that waited for the others could deadlock.
                if in_pool >= cores && rayon::current_thread_index().is_some() {
                    judge();
                } else {
                    scope.spawn(move |_| judge());
                }
                in_pool += 1;
                // Waiting bounds the tiles in memory. One more than the cores keeps them all busy.
                let awaited = judged.iter().take(usize::from(in_pool > cores + 1));
                for tile in awaited.chain(judged.try_iter()) {
                    gather_tile(tile);
                    in_pool -= 1;
                }
            }
        };
        for block in blocks.map(Some).chain([None]) {
            match block {
                Some(sound) => measurer.hear(&sound),
                None => measurer.end(),
            }
            while let Some(second) = measurer.next_second() {
                second.iter().for_each(|spectrum| bursts.push(spectrum));
                tiler.push(second);
                judge_tiles(&mut tiler, false);
            }
        }
        judge_tiles(&mut tiler, true);
    });
    judged.try_iter().for_each(gather_tile);
    (measurer.cents, bursts)
}
