//! What the benchmarks reach. None of it is part of the public API.

pub use crate::audio::{Peaks, Reader, Resampler, SampleFormat, Source, Spec, Writer};
#[cfg(feature = "gui")]
pub use crate::gui::Window;
pub use crate::progress::Progress;
pub use crate::project::{add_made_up_comp, autosave, made_up, made_up_in_parts, open, save};

pub mod comping {
    pub use crate::audio::{SampleFormat, Source, Spec, Writer};
    pub use crate::comp::{Comp, Mix, Renderer, suggest_comp};
    pub use crate::progress::Progress;
    pub use crate::take::{Mark, Material, Verdict};
}

pub mod aligning {
    pub use crate::align::{Evidence, align, listen, planting, realign, stages};
    pub use crate::dsp::{Vectors, smear};
    pub use crate::follow::Follower;
    pub use crate::score::Score;
    pub use crate::synth::demo;
    pub use crate::take::{Alignment, Anchor, Corrections};
}
