//! The commands: which function runs each, and whether it is allowed during a take.

use std::path::PathBuf;

use super::{AlbumCommand, CheckCommand, ListCommand, MendCommand, RemarkCommand, RevisionCommand};
use super::{
    CompCommand, CompareCommand, CorrectCommand, CutCommand, Editor, FileCommand, GoCommand,
    MarkCommand, MethodCommand, MixerCommand, NotationView, PageCommand, PlayCommand,
    RecordCommand, ScoreCommand, SpliceCommand, SuggestCommand, Tab, TakeCommand, Workspace,
    require,
};
use crate::align::Tile;
use crate::error::Result;
use crate::take::TakeId;

macro_rules! commands {
    ($($variant:ident($group:ty) => $run:ident,)+) => {
        /// Something that the user asked for.
        #[derive(Debug, Clone, PartialEq)]
        pub enum Command {
            $($variant($group),)+
            Undo,
            Redo,
            /// Watches a folder for new recordings, or stops watching.
            Watch(Option<PathBuf>),
            /// Stops aligning one take, or all.
            CancelAligning(Option<TakeId>),
            /// Names the part of the active take's cost matrix that is in sight.
            ShowCosts(Tile),
            /// Says what notation the window shows, if any.
            Engrave(Option<NotationView>),
            DismissProblems,
            DismissNotes,
        }

        $(impl From<$group> for Command {
            fn from(command: $group) -> Self {
                Self::$variant(command)
            }
        })+

        impl Editor {
            pub(super) fn run(&mut self, command: Command) -> Result<()> {
                match command {
                    $(Command::$variant(command) => self.$run(command)?,)+
                    Command::Undo => self.undo()?,
                    Command::Redo => self.redo()?,
                    Command::Watch(folder) => self.watch_folder(folder),
                    Command::CancelAligning(take) => self.cancel_aligning(take),
                    Command::ShowCosts(tile) => self.background.tile = Some(tile),
                    Command::Engrave(view) => self.background.notation.view = view,
                    Command::DismissProblems => self.problems.clear(),
                    Command::DismissNotes => self.notes.clear(),
                }
                Ok(())
            }
        }
    };
}

commands! {
    File(FileCommand) => run_file,
    Go(GoCommand) => run_go,
    Play(PlayCommand) => run_play,
    Record(RecordCommand) => run_record,
    Take(TakeCommand) => run_take,
    Mark(MarkCommand) => run_mark,
    Correct(CorrectCommand) => run_correction,
    Method(MethodCommand) => run_method,
    Score(ScoreCommand) => run_score,
    Compare(CompareCommand) => run_compare,
    Comp(CompCommand) => run_comp,
    Cut(CutCommand) => run_cut,
    Splice(SpliceCommand) => run_splice,
    Suggest(SuggestCommand) => run_suggest,
    Mixer(MixerCommand) => run_mixer,
    Page(PageCommand) => run_page,
    Mend(MendCommand) => run_mend,
    Check(CheckCommand) => run_check,
    List(ListCommand) => run_list,
    Remark(RemarkCommand) => run_remark,
    Revision(RevisionCommand) => run_revision,
    Album(AlbumCommand) => run_album,
    Tab(Tab) => toggle_tab,
    Workspace(Workspace) => enter_workspace,
}

impl Editor {
    /// Refuses, during a take, a command that would sound in the hall or take away what the
    /// recorder is working on. The menus ask too, so the rule holds for keys and mouse alike.
    pub fn allows(&self, command: &Command) -> Result<()> {
        if self.suits_a_take(command) { Ok(()) } else { self.need_no_take() }
    }

    pub fn need_no_take(&self) -> Result<()> {
        require(!self.is_recording(), "Stop recording first")
    }

    /// Whether a command is allowed during a take. No arm may allow by a wildcard.
    fn suits_a_take(&self, command: &Command) -> bool {
        use {Command::*, CompareCommand as C, FileCommand as F, GoCommand as G, PlayCommand as P};
        use {MarkCommand as M, MethodCommand as Me, RecordCommand as R, TakeCommand as T};
        match command {
            Correct(_) | Score(_) | Comp(_) | Cut(_) | Splice(_) | Suggest(_) => false,
            Mend(_) | Check(_) | List(_) | Remark(_) | Revision(_) | Album(_) => false,
            Redo | Watch(_) | CancelAligning(_) | Tab(_) | ShowCosts(_) | Engrave(_) => true,
            Workspace(_) | DismissProblems | DismissNotes => true,
            Method(Me::Method(_) | Me::File(..) | Me::ListPresets) => true,
            Undo => self.project.growing.is_some_and(|take| self.history.began_with(take)),
            File(F::Relink(_)) => false,
            File(F::Open(_) | F::Save(_) | F::Export(_) | F::Leave(_) | F::LeaveUnsaved) => true,
            File(F::Replace | F::CheckFiles) => true,
            File(F::Stay | F::StopWriting | F::KeepAbandoned | F::DiscardAbandoned) => true,
            Page(PageCommand::Play(_) | PageCommand::Choose(_) | PageCommand::Remove) => false,
            Page(PageCommand::Show(..) | PageCommand::Line(_) | PageCommand::Number(_)) => true,
            Page(PageCommand::ForgetCorrections) => true,
            Go(G::Rows(_)) => false,
            Go(G::Pass(take, _) | G::Time(take, _) | G::Times(take, _)) => {
                self.project.growing == Some(*take)
            }
            Go(G::Position(_) | G::Bars(_) | G::Span(_) | G::Extend(_) | G::WholePass) => true,
            Go(G::SelectNothing | G::Score(_) | G::NextDoubt | G::NextSlip) => true,
            Go(G::Notes(_) | G::ExtendByNotes(_)) => true,
            Go(G::NextGap | G::OwnTime(_) | G::OnlyCovering(_)) => true,
            Play(P::Play | P::PlayTake | P::Around(_) | P::InTurn) => false,
            Play(P::Stop | P::Loop(_) | P::MatchLoudness(_) | P::Guide(_) | P::PreRoll(_)) => true,
            Mixer(_) => false,
            Play(P::Speed(_) | P::SoundFont(_) | P::Output(_) | P::ListOutputs) => true,
            Record(R::Start(_)) => !self.is_rolling(),
            Record(R::Arm(_) | R::Input(_)) => false,
            Record(R::ListInputs | R::ClearPeaks | R::Folder(_) | R::Stop) => true,
            Take(T::Hide | T::Remove | T::JoinBeside | T::JoinAfter | T::Ungroup) => false,
            Take(T::AlignAgain) => false,
            Take(T::Rename(_) | T::Colour(_) | T::Rate(_) | T::Move(_) | T::ShowAll) => true,
            Mark(M::Judge(_) | M::Remove | M::Annotate(..) | M::AnnotateMoment(..)) => true,
            Mark(M::Dismiss | M::Undismiss) => true,
            Compare(C::Detail(_) | C::Against(_) | C::Hide(_) | C::Export(_)) => true,
            Compare(C::ImportBeats(_) | C::ExportFigure(_) | C::CarryLabels(_)) => true,
        }
    }
}
