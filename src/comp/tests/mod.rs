//! Comps, checked by what they sound like and which notes they hold.

mod choosing;
mod editing;
mod repeats;
mod sound;
