//! Recording: from the input's callback to a file, a meter and the follower.

pub mod capture;
pub mod input;
pub mod listener;
pub mod loss;
pub mod meter;
#[cfg(test)]
pub mod mock;
pub mod modes;
#[cfg(target_os = "linux")]
pub mod packed;
pub mod recorder;
pub mod stream;
pub mod thread;
