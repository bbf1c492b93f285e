//! The command table, and the ways into it.

pub mod actions;
mod dispatch;
pub mod palette;
