//! The command table, and the ways into it.

pub mod actions;
pub mod dispatch;
pub mod palette;
