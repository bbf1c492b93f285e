//! The panels beside and beneath the tracks.

pub mod curves;
pub mod details;
pub mod inspector;
pub mod matrix;
pub mod method;
