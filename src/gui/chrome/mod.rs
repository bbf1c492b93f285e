//! What surrounds the tracks: menus, transport, messages and the empty window.

pub mod banners;
pub mod toolbar;
pub mod welcome;
