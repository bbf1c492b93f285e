//! Attacca aligns recordings to their score.

mod align;
mod audio;
mod error;
mod progress;
mod score;
mod time;
