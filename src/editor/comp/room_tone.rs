//! Finding the comp's room tone before it is played, so that playing starts at once.

use super::CompView;
use crate::comp::room_tone_after;
use crate::editor::derived::{Inputs, Same};
use crate::editor::{Editor, JobKey};
use crate::time::Seconds;

/// The key of the search: a comp that has a pause or a gap.
#[derive(Clone, PartialEq)]
pub(super) struct Pauses(Same<CompView>);

impl Inputs for Pauses {}

impl Editor {
    pub(in crate::editor) fn refresh_room_tone(&mut self) {
        let view = self.comp().filter(|view| view.comp.has_pause() || view.comp.gap > Seconds(0.0));
        self.comping.room_tone.set_key(view.cloned().map(|view| Pauses(Same(view))));
        self.comping.room_tone.ask(&mut self.jobs, JobKey::RoomTone, |Pauses(view), _| {
            // What is heard in the takes is remembered there.
            view.comp.with_room_tone(&view.material);
            room_tone_after(&view.comp, &view.material, view.comp.gap);
            Ok(())
        });
    }
}
