//! Attacca aligns recordings to their score.
//!
//! Read a [`Score`], [`align()`] a take to it, and map between time and position in each [`Pass`]:
//!
//! ```no_run
//! let score = attacca::Score::read("sonata.musicxml")?;
//! let bar_17 = score.find("17").expect("the sonata has that many bars");
//! for pass in attacca::align(&score, "take 3.wav")?.passes() {
//!     if let Some(time) = pass.time_at(bar_17) {
//!         println!("bar 17 begins at {:.3} s", time.0);
//!     }
//! }
//! # Ok::<(), attacca::Error>(())
//! ```
//!
//! With `default-features = false` the crate has no window, and needs no system library.

// What only the window calls is unused without it. The default build still finds dead code.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

mod album;
mod align;
mod analysis;
#[warn(missing_docs)]
mod api;
mod audio;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
mod cli;
mod comp;
#[cfg(feature = "device")]
mod device;
mod dsp;
#[cfg(feature = "gui")]
mod editor;
mod error;
mod evaluate;
mod files;
mod follow;
mod formats;
#[cfg(any(test, fuzzing))]
pub mod fuzzing;
#[cfg(feature = "gui")]
mod gui;
#[cfg(feature = "gui")]
mod jobs;
mod logging;
mod notation;
mod ops;
mod pages;
mod progress;
mod project;
mod revision;
mod score;
mod synth;
mod take;
mod text;
mod time;

pub use api::{Alignment, Note, Pass, Score, align};
#[doc(hidden)]
pub use cli::run_program;
pub use error::{Error, Result};
pub use time::{Quarters, Seconds};
