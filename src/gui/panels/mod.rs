//! The panels beside and beneath the tracks.

mod curves;
pub mod details;
pub mod inspector;
mod matrix;
mod method;
mod mixer;
mod questions;
