//! One module for each published method, with its `KIND` and its `compare`. `tones` serves `nmf`
//! and `symbolic`, and `templates` serves `adaptive`.

pub mod adaptive;
pub mod chroma;
pub mod cqt;
pub mod nmf;
pub mod patterns;
pub mod symbolic;
mod templates;
pub mod tones;

use super::{Method, SOUND_FONT};
use crate::error::Result;
use crate::synth::SoundFont;

fn sound_font(method: &Method) -> Result<Option<SoundFont>> {
    method.file(SOUND_FONT.key).map(SoundFont::open).transpose()
}
