//! What must wait until the take has ended.

use super::Recording;
use crate::editor::{Audition, Command, Editor, Filing, Go, TakeEdit};

impl Editor {
    /// Whether `command` would sound in the hall, or take away what the recorder is working on.
    pub(in crate::editor) fn would_disturb_recording(&self, command: &Command) -> bool {
        if !self.is_recording() {
            return false;
        }
        match command {
            Command::Record(Recording::Start(_)) => self.is_rolling(),
            Command::Record(Recording::Arm(_) | Recording::Input(_))
            | Command::Audition(
                Audition::Play | Audition::PlayTake | Audition::Around(_) | Audition::InTurn,
            )
            | Command::Go(Go::Rows(_))
            | Command::File(Filing::Relink(_))
            | Command::Correct(_)
            | Command::Mend(_)
            | Command::Comp(_)
            | Command::Cut(_)
            | Command::Splice(_)
            | Command::Suggest(_) => true,
            Command::Go(Go::Pass(take, _) | Go::Time(take, _) | Go::Times(take, _)) => {
                self.project.growing != Some(*take)
            }
            Command::Take(edit) => {
                use TakeEdit::{Colour, Move, Rate, Rename, ShowAll};
                !matches!(edit, Rename(_) | Colour(_) | Rate(_) | Move(_) | ShowAll)
            }
            Command::Undo => {
                !self.project.growing.is_some_and(|take| self.history.began_with(take))
            }
            _ => false,
        }
    }
}
