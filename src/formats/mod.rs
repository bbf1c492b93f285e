//! Other programs' formats.

pub mod album;
pub mod analysis;
pub mod daw;
mod escaping;
mod ixml;
pub mod marked;
mod midi;
mod page;
mod plot;
pub mod reading;
mod sheet;
mod tables;

pub use escaping::{csv_text, file_name, xml_text};
pub use ixml::track_list;
pub use midi::{write_midi, write_played};
pub use plot::{Contender, accuracy_figure, figure};
pub use sheet::{PassSummary, rounded, write_sheet};
pub use tables::{write_bars, write_flaws, write_notes};
