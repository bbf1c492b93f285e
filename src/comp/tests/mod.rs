//! Comps, checked by what they sound like and which notes they hold.

mod checking;
mod choosing;
mod deviations;
mod editing;
mod fitting;
mod keeping;
mod mending;
mod repairing;
mod repeats;
mod room_tone;
mod routes;
mod sound;
mod whole;
