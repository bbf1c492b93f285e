//! The geometry, colours and controls that the views share.

pub mod axis;
pub mod grid;
pub mod paint;
pub mod rows;
pub mod theme;
pub mod widgets;

pub use axis::{Axis, Viewport};
pub use grid::Grid;
