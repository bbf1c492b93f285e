//! The one table of commands, which feeds the menus, the keys, the palette and the shortcut sheet.
//!
//! A menu reads `"Name" (home) { rows }…`, with a line between its groups of rows. Its keys work in
//! every workspace, wherever its home is.
//!
//! A row reads `Action "name" (keys)… [REPEATS]: need [, on switch] => effect;`. The need is a
//! `Result`, whose error says why the action is not on offer; the effect reads its value as `it`.
//! During a take, an effect is on offer only if `Editor::allows` it. An effect that is a `Tab` is a
//! switch that opens and closes the tab.

use eframe::egui::{Key, KeyboardShortcut, Modifiers};

use super::dispatch::Home::{Everywhere, In, Under};
pub use super::dispatch::Menu;
use super::dispatch::table;
use crate::album::AlbumTrack;
use crate::analysis::Quantity::{Lead, Loudness, Tempo, Time, Trace, Tuning};
use crate::comp::{Edge, Fade};
use crate::device::{Guide, Speed};
use crate::editor::Workspace::{Editing, Recording, Study};
use crate::editor::{
    AlbumCommand as Album, CheckCommand as Check, ListCommand as List, MendCommand as Mend,
    RemarkCommand as Remark, RevisionCommand as Revision,
};
use crate::editor::{
    Command, CompCommand as Comp, CompareCommand as Compare, CorrectCommand as Correct,
    CutCommand as Cut, Delivery, Editor, FileCommand as File, GoCommand as Go, InputState, Leaving,
    MarkCommand as Mark, Matching, MixerCommand, PageCommand as Page, PlayCommand as Play,
    RecordCommand as Record, RepeatChoice, ScoreCommand as Score, SpliceCommand as Splice,
    SuggestCommand as Suggest, Tab, TakeCommand as Take, require,
};
use crate::error::Result;
use crate::gui::comp::next_shape;
use crate::gui::dialogs::{Dialog, FileRequest as Choose, Prompt};
use crate::gui::draw::theme::TAKE_COLOURS;
use crate::gui::{Request, WindowLayout};
use crate::revision::Outcome;
use crate::take::Verdict;
use crate::time::Seconds;

const NONE: Modifiers = Modifiers::NONE;
const SHIFT: Modifiers = Modifiers::SHIFT;
const ALT: Modifiers = Modifiers::ALT;
const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = CTRL.plus(SHIFT);
/// The mark of an action that a held key repeats: one that moves or zooms.
const REPEATS: bool = true;
/// The need of an action that is always on offer.
const ALWAYS: Result<()> = Ok(());

/// The step of an anchor or a cut: about the least shift that can be heard against a click.
const LATER: Seconds = Seconds(0.01);
const EARLIER: Seconds = Seconds(-LATER.0);
/// The step of a clip's gain: about the least change of level that can be heard.
const GAIN_STEP_DB: f32 = 0.5;
/// The step of a gap between two tracks: about the least change that is felt.
const GAP_STEP: Seconds = Seconds(0.25);
const ZOOM_STEP: f64 = 1.6;
const LANE_STEP: f32 = 1.25;

table! {
    |e, layout, it, on|
    "File" (Everywhere) {
        New "New project" (CTRL N): ALWAYS => File::Leave(Leaving::New);
        Open "Open scores, takes or a project…" (CTRL O): ALWAYS
            => Choose::files("Open scores, takes or a project", File::Open);
        OpenFolder "Open a folder…" (CTRL_SHIFT O): ALWAYS
            => Choose::folder("Open a folder", |folder| File::Open(vec![folder]));
    } {
        Save "Save" (CTRL S): need_save_target(e)
            => e.path().map_or(Request::from(it), |path| File::Save(path.into()).into());
        SaveAs "Save as…" (CTRL_SHIFT S): need_save_target(e) => it;
        Export "Export alignments…" (CTRL E): e.need_score().and(e.need_take())
            => Choose::folder("Export the alignments to a folder", File::Export);
        Relink "Find missing files…":
            require(e.missing_takes() > 0 || e.lacks_an_edition(), "No file is missing")
            => Choose::folder("Look for the missing files in a folder", File::Relink);
    } {
        Quit "Quit" (CTRL Q): ALWAYS => File::Leave(Leaving::Quit);
    }
    "Album" (Under("File")) {
        AlbumTab "Arrange the album" (CTRL_SHIFT A): e.need_score() => Tab::Album;
        WriteAlbum "Write the album…": e.need_album() => Dialog::Album(Default::default());
    } {
        NextTrack "Next track" (ALT PageDown): e.need_album_track() => Album::Step(1);
        PreviousTrack "Previous track" (ALT PageUp): e.need_album_track() => Album::Step(-1);
        TrackEarlier "Move the track earlier": e.need_album_track() => Album::Move(-1);
        TrackLater "Move the track later": e.need_album_track() => Album::Move(1);
        LeaveOutTrack "Leave the track out":
            e.need_album_track(), on e.need_album_track().is_ok_and(|it| it.1.is_left_out)
            => Album::SetTrack(AlbumTrack { is_left_out: !on, ..it.1 });
    } {
        HearGap "Play the track's end into the next" (ALT G): e.need_album() => Album::HearGap;
        LongerGap "Longer gap" (ALT Period): e.need_album() => Album::ChangeGap(GAP_STEP);
        ShorterGap "Shorter gap" (ALT Comma): e.need_album() => Album::ChangeGap(GAP_STEP * -1.0);
        Attacca "Go on attacca":
            e.need_album_track(), on e.need_album_track().is_ok_and(|it| it.1.is_attacca)
            => Album::SetTrack(AlbumTrack { is_attacca: !on, gap: None, ..it.1 });
    }
    "Edit" (Everywhere) {
        Undo "Undo" (CTRL Z) REPEATS: e.need_undo() => Command::Undo;
        Redo "Redo" (CTRL_SHIFT Z) (CTRL Y) REPEATS: e.need_redo() => Command::Redo;
    } {
        SelectForward "Select a bar further" (SHIFT ArrowRight) REPEATS: ALWAYS => Go::Extend(1);
        SelectBack "Select a bar back" (SHIFT ArrowLeft) REPEATS: ALWAYS => Go::Extend(-1);
        SelectNoteForward "Select a note further" (CTRL_SHIFT ArrowRight) REPEATS: e.need_score()
            => Go::ExtendByNotes(1);
        SelectNoteBack "Select a note back" (CTRL_SHIFT ArrowLeft) REPEATS: e.need_score()
            => Go::ExtendByNotes(-1);
        SelectPass "Select the whole pass" (CTRL A): e.need_lane() => Go::WholePass;
        SelectNothing "Select nothing" (NONE Escape): ALWAYS => Go::SelectNothing;
    }
    "Play" (Everywhere) {
        PlayOrStop "Play or stop" (NONE Space): play_or_stop(e) => it;
        PlayInTurn "Play the selection from every pass" (SHIFT Space): e.need_passes()
            => Play::InTurn;
        Loop "Loop the selection" (NONE L): ALWAYS, on e.transport().looped => Play::Loop(!on);
    } {
        MatchLoudness "Match loudness" (NONE M): ALWAYS, on e.transport().match_loudness
            => Play::MatchLoudness(!on);
        HearScore "Hear the score in the right ear" (NONE H):
            ALWAYS, on matches!(e.transport().guide, Some(Guide::Score { .. }))
            => Play::Guide((!on).then(|| e.score_guide()));
        HearClicks "Hear beat clicks in the right ear" (NONE K):
            ALWAYS, on e.transport().guide == Some(Guide::Clicks)
            => Play::Guide((!on).then_some(Guide::Clicks));
        Slow "Play slowly: ¾ speed, ½ speed, or full speed again" (ALT S):
            ALWAYS, on e.transport().speed != Speed::Full
            => Play::Speed(e.transport().speed.next());
    } {
        Mixer "Mixer" (SHIFT M): e.need_score() => Tab::Mixer;
        EndSolo "End the solo" (ALT M): require(e.has_solo(), "No microphone is soloed"),
            on e.has_solo() => MixerCommand::EndSolo;
        ResetMixer "Reset the mixer":
            require(!e.decisions().mixer.setups.is_empty(), "The mixer is as it started")
            => MixerCommand::Reset;
    } {
        SoundSettings "Sound settings…" (CTRL Comma): ALWAYS => Request::Window(|window| {
            window.dialog = Some(Dialog::Sound);
            window.editor.apply(Play::ListOutputs);
        });
    }
    "Record" (In(Recording)) {
        Record "Record a take, or stop" (NONE F9): ALWAYS
            => if e.is_rolling() { Record::Stop } else { Record::Start(None) };
        RecordFrom "Record from a bar…" (SHIFT F9): e.need_no_take().and(e.need_score())
            => Prompt::place("Record a take that starts at", |at| Record::Start(Some(at.position)))
                .offering(&it.bar_at(e.selection().cursor).number);
    } {
        Arm "Input and its level" (NONE F8): ALWAYS, on *e.input() != InputState::Closed
            => Record::Arm(!on);
        RecordInto "Choose the folder for new takes…": e.need_no_take()
            => Choose::folder("Record new takes into a folder", Record::Folder);
    } {
        Watch "Watch a folder for new takes…": ALWAYS
            => Choose::folder("Watch a folder for new takes", |it| Command::Watch(Some(it)));
        StopWatching "Stop watching": require(e.watch().is_some(), "No folder is watched")
            => Command::Watch(None);
    }
    "Go" (Under("Play")) {
        GoTo "Go to a bar, a mark or a time…" (CTRL G) (NONE Slash):
            e.need_score().map(drop).or(e.need_take().map(drop)) => Prompt::go_to(String::new());
        PreviousBar "Previous bar" (NONE ArrowLeft) REPEATS: ALWAYS => Go::Bars(-1);
        NextBar "Next bar" (NONE ArrowRight) REPEATS: ALWAYS => Go::Bars(1);
        PreviousNote "Previous note" (CTRL ArrowLeft) REPEATS: e.need_score() => Go::Notes(-1);
        NextNote "Next note" (CTRL ArrowRight) REPEATS: e.need_score() => Go::Notes(1);
        FirstBar "First bar" (NONE Home): e.need_score() => Go::Position(Default::default());
    } {
        PreviousPass "Previous pass" (NONE ArrowUp) REPEATS: ALWAYS => Go::Rows(-1);
        NextPass "Next pass" (NONE ArrowDown) REPEATS: ALWAYS => Go::Rows(1);
        PreviousScore "Previous score" (NONE PageUp): e.need_score_beside(-1) => Go::Score(it);
        NextScore "Next score" (NONE PageDown): e.need_score_beside(1) => Go::Score(it);
    } {
        NextDoubt "Next doubtful stretch" (NONE D): e.need_score() => Go::NextDoubt;
        NextSlip "Next slip" (NONE S): e.need_score() => Go::NextSlip;
        NextGap "Next bars with no clean pass" (NONE U): e.need_score() => Go::NextGap;
    }
    "Mark" (Under("Take")) {
        MarkGood "Mark as good" (NONE G): e.need_take() => Mark::Judge(Verdict::Good);
        MarkBad "Mark as bad" (NONE B): e.need_take() => Mark::Judge(Verdict::Bad);
        Annotate "Write a note here…" (NONE N): Prompt::note(e) => it;
        Unmark "Remove marks here" (NONE X): e.need_take() => Mark::Remove;
    } {
        DismissSlip "Dismiss the slip as a false alarm" (SHIFT S):
            require(!e.need_lane()?.check.slips.is_empty(), "The pass has no slip")
            => Mark::Dismiss;
        RestoreSlips "Bring back the take's dismissed slips":
            require(!e.need_take()?.review.dismissed_slips.is_empty(), "No slip was dismissed")
            => Mark::Undismiss;
    } {
        Misprint "Answer: the score has a misprint here": e.need_questions()
            => Score::Answer(it, true);
        Mistake "Answer: every pass has a mistake here": e.need_questions()
            => Score::Answer(it, false);
        ForgetAnswers "Ask about misprints again":
            require(!e.need_score()?.answers.is_empty(), "Nothing was answered")
            => Score::ForgetAnswers;
    } {
        RateHigher "Rate the take higher" (NONE R): e.need_take()
            => Take::Rate(it.review.stars() + 1);
        RateLower "Rate the take lower" (SHIFT R): e.need_take()
            => Take::Rate(it.review.stars().saturating_sub(1).max(1));
    }
    "Take" (Everywhere) {
        Rename "Rename the take…" (NONE F2): e.need_take()
            => Prompt::text("Name of the take", Take::Rename).offering(&it.name);
        Recolour "Next colour" (NONE C): e.need_take()
            => Take::Colour((it.colour + 1) % TAKE_COLOURS.len());
        MoveUp "Move the take up" (ALT ArrowUp): e.need_take() => Take::Move(-1);
        MoveDown "Move the take down" (ALT ArrowDown): e.need_take() => Take::Move(1);
        Hide "Hide the take" (SHIFT H): e.need_take() => Take::Hide;
        ShowAll "Show hidden takes" (CTRL_SHIFT H):
            require(e.decisions().takes.iter().any(|take| take.hidden), "No take is hidden")
            => Take::ShowAll;
    } {
        JoinBeside "Join the next take as more microphones": e.need_take() => Take::JoinBeside;
        JoinAfter "Join the next take as a continuation": e.need_take() => Take::JoinAfter;
        Ungroup "Make each file a take": e.need_group() => Take::Ungroup;
    } {
        UseAsScore "Use the take as the score": e.need_take() => Score::UseTake;
        AlignAgain "Align the take again" (CTRL R): e.need_take().and(e.need_score())
            => Take::AlignAgain;
        CancelAligning "Cancel aligning" (CTRL Period):
            require(e.is_aligning(), "No take is being aligned") => Command::CancelAligning(None);
        RemoveTake "Remove the take": e.need_take() => Take::Remove;
    }
    "Correct" (In(Study)) {
        Tap "Tap a beat" (NONE T): e.need_lane() => Correct::Tap;
        AnchorEarlier "Move this bar line earlier" (NONE Comma) REPEATS: e.need_lane()
            => Correct::Nudge(EARLIER);
        AnchorLater "Move this bar line later" (NONE Period) REPEATS: e.need_lane()
            => Correct::Nudge(LATER);
        DeleteAnchors "Delete anchors here" (NONE Delete) (NONE Backspace): e.need_take()
            => Correct::DeleteAnchorsHere;
    } {
        SplitPass "Split the pass here" (CTRL K): e.need_lane() => Correct::Split;
        OtherPlace "Move the pass to its other place" (NONE O): e.need_lane()
            => Correct::OtherPlace;
        MovePass "Move the pass to a bar…" (SHIFT O): e.need_lane()
            => Prompt::place("Move the pass to start at", Correct::MovePass);
        AddPass "Make the selected time a pass…": e.need_selected_times()
            => Prompt::place("The new pass starts at", |at| Correct::AddPass(at.position));
        DeletePass "Delete the pass" (CTRL Delete): e.need_lane() => Correct::DeletePass;
        NotMusic "Mark the selection as not music": e.need_take() => Correct::NotMusic;
    } {
        ClearCorrections "Remove the take's corrections":
            require(e.need_take()?.corrections != Default::default(), "The take has no correction")
            => Correct::Clear;
    }
    "Comp" (In(Editing)) {
        SuggestComp "Suggest a comp" (SHIFT W): e.need_passes() => Comp::Suggest;
        Swipe "Put the selection in the comp" (NONE W): e.need_lane() => Comp::Swipe;
        LockClip "Lock the clip" (SHIFT L):
            e.need_clip(), on e.need_clip().is_ok_and(|(_, clip)| clip.locked) => Comp::Lock(!on);
        ReleaseClip "Leave the clip to suggestions": e.need_clip().and_then(|(index, clip)| {
            require(clip.locked || e.need_comp()?.comp.is_by_hand(index), "It has no edit of yours")
        }) => Comp::Release;
        PlayComp "Play the comp" (NONE P): e.need_splice() => Comp::Play;
    } {
        RepeatsPlayed "Take the repeats as played": e.need_passes()
            => Comp::Repeats(RepeatChoice::Played);
        RepeatsAll "Take every repeat": e.need_passes() => Comp::Repeats(RepeatChoice::All);
        RepeatsNone "Take no repeat": e.need_passes() => Comp::Repeats(RepeatChoice::None);
    } {
        NewComp "New comp": e.need_score() => Comp::New;
        CopyComp "Copy the comp": e.need_comp() => Comp::Duplicate;
        RenameComp "Rename the comp…": e.need_comp()
            => Prompt::text("Name of the comp", Comp::Rename).offering(&it.comp.name);
        NextComp "Next comp" (SHIFT P): e.need_next_comp() => Comp::Show(it);
        DeleteComp "Delete the comp": e.need_comp() => Comp::Delete;
    } {
        Render "Render the comp…" (CTRL B): e.need_splice() => Delivery::render();
        ExportComp "Export the comp…" (CTRL_SHIFT B): e.need_splice() => Delivery::export();
        CancelDelivery "Cancel rendering": require(e.is_delivering(), "Nothing is being rendered")
            => Comp::CancelDelivery;
    }
    "Cut" (Under("Comp")) {
        InPoint "Set the in point" (NONE OpenBracket): e.need_passes() => Cut::Mark(Edge::In);
        OutPoint "Set the out point" (NONE CloseBracket): e.need_passes() => Cut::Mark(Edge::Out);
        CutIn "Cut the source into the comp" (NONE Q): e.need_cut() => Cut::Cut;
        CutOut "Delete between the comp's points" (SHIFT Q): e.need_destination() => Cut::Delete;
        ClearPoints "Clear the in and out points":
            require(e.points() != Default::default(), "No point is set")
            => Cut::Set(Default::default());
        ChangePause "Change the pause here…": e.need_splice()
            => Prompt::number("Seconds to add to the pause", |by| Cut::Pause(Seconds(by)))
                .hint("Below 0 shortens it. Source points, if set, give the room tone.")
                .offering("0.5");
    }
    "Splice" (Under("Comp")) {
        HearSplice "Play across the splice" (NONE J):
            e.need_suggestion().map(drop).or(e.need_splice().map(drop)) => Splice::Hear;
        NextSplice "Next splice" (SHIFT J): e.need_splice() => Splice::Step(1);
        PreviousSplice "Previous splice" (ALT J): e.need_splice() => Splice::Step(-1);
        SpliceEditor "Splice editor" (CTRL J): e.need_score() => Tab::Splice;
    } {
        SuggestSplices "Suggest places to splice" (NONE Y): e.need_passes() => Suggest::Find;
        UseSuggestion "Cut at the suggested place" (SHIFT Y): e.need_suggestion() => Suggest::Use;
    } {
        CutEarlier "Move the cut earlier" (ALT ArrowLeft) REPEATS: e.need_splice()
            => Splice::MoveCut(EARLIER);
        CutLater "Move the cut later" (ALT ArrowRight) REPEATS: e.need_splice()
            => Splice::MoveCut(LATER);
        LeaveEarlier "Leave the outgoing take earlier": e.need_splice()
            => Splice::Shift(Edge::Out, EARLIER);
        LeaveLater "Leave the outgoing take later": e.need_splice()
            => Splice::Shift(Edge::Out, LATER);
        EnterEarlier "Enter the incoming take earlier": e.need_splice()
            => Splice::Shift(Edge::In, EARLIER);
        EnterLater "Enter the incoming take later": e.need_splice()
            => Splice::Shift(Edge::In, LATER);
    } {
        LongerFade "Longer fade": fade(e) => Splice::Fade(Fade { length: it.length + LATER, ..it });
        ShorterFade "Shorter fade": fade(e)
            => Splice::Fade(Fade { length: it.length - LATER, ..it });
        FadeShape "Next fade shape": fade(e)
            => Splice::Fade(Fade { shape: next_shape(it.shape), ..it });
        Louder "Make the clip louder": e.need_clip()
            => Splice::Gain(it.0, it.1.gain_db + GAIN_STEP_DB);
        Quieter "Make the clip quieter": e.need_clip()
            => Splice::Gain(it.0, it.1.gain_db - GAIN_STEP_DB);
        MatchLevel "Match the clip's level to its neighbours" (ALT L): e.need_clip()
            => Splice::Match(it.0, Matching::Level);
        MatchTuning "Match the clip's tuning to its neighbours" (ALT T): e.need_clip()
            => Splice::Match(it.0, Matching::Tuning);
    } {
        SplitClip "Split the clip here": e.need_splice() => Cut::Split;
        HealClips "Join clips that run on": e.need_splice() => Cut::Heal;
    }
    "Revise" (In(Editing)) {
        SendRevision "Render a revision to send…" (CTRL_SHIFT R): e.need_splice()
            => Delivery::listening_copies();
        PasteList "Paste a listener's list…" (CTRL L): e.need_an_edit()
            => List::Begin(String::new());
    } {
        NextRemark "Next open remark" (SHIFT N): e.need_remarks() => Remark::Step(1);
        PreviousRemark "Previous remark" (ALT N): e.need_remarks() => Remark::Step(-1);
        Mend "Mend this, or play the next alternative" (SHIFT X): e.need_splice() => Mend::Find;
        Accept "Take the alternative, or tick the check" (NONE Enter): accept(e) => it;
        MendTab "Remarks and alternatives" (CTRL M): e.need_score() => Tab::Mend;
    } {
        FinishRemark "Close the remark as done…" (SHIFT Enter): e.need_remark()
            => Prompt::text("Done: what was done", |text| Remark::Close(Outcome::Done, text))
                .hint("Your answer goes into the change list").offering(&it.1.answer);
        LeaveRemark "Close the remark as left…" (CTRL Enter): e.need_remark()
            => Prompt::text("Left as it is: why", |text| Remark::Close(Outcome::Left, text))
                .hint("Your answer goes into the change list");
        ReopenRemark "Open the remark again":
            require(e.need_remark()?.1.outcome != Outcome::Open, "The remark is open")
            => Remark::Close(Outcome::Open, String::new());
        PlaceRemark "Place the remark here" (CTRL_SHIFT N): e.need_remark() => Remark::PlaceHere;
        DeleteRemark "Delete the remark": e.need_remark() => Remark::Delete;
    } {
        PlayChecks "Play through the splices and slips" (SHIFT C): e.need_splice()
            => Check::PlayThrough;
        ChecksTab "List of splices and slips": e.need_score() => Tab::Checks;
    } {
        RevisionsTab "Compare revisions": e.need_score() => Tab::Revisions;
        NextChange "Next change between revisions" (SHIFT D): e.need_revisions()
            => Revision::Go(None);
        SwitchRevision "Hear the other revision" (SHIFT A): e.need_revisions() => Revision::Switch;
        WriteChanges "Write the change list…": e.need_revisions()
            => Choose::file("Write the change list", Revision::WriteChanges)
                .for_writing("txt").named_with(" changes".into());
    }
    "Score" (Under("Edit")) {
        Renumber "Renumber from this bar…": e.need_score()
            => Prompt::number("Number of this bar", Score::Renumber)
                .hint("The bars after it count on from here")
                .offering(&it.bar_at(e.selection().cursor).number);
        SetPickup "Set a pickup…": e.need_score()
            => Prompt::number("Beats in the pickup", Score::Pickup)
                .hint("Such as 1 or 0.5; 0 for none. The bar lines move, the notes stay.")
                .offering("1");
        SplitScore "Start a new movement at this bar": e.need_score() => Score::Split;
    } {
        ScoreEarlier "Move the score earlier": e.need_score_beside(-1) => Score::Move(-1);
        ScoreLater "Move the score later": e.need_score_beside(1) => Score::Move(1);
    } {
        ReplaceScore "Replace with a corrected file…": e.need_score()
            => Choose::file("Choose the corrected score", Score::Replace);
        RemoveScore "Remove the score": e.need_score() => Score::Remove;
    }
    "Analyze" (In(Study)) {
        TempoTab "Tempo curves" (NONE E): e.need_score() => Tab::Chart(Tempo);
        LoudnessTab "Loudness curves" (SHIFT E): e.need_score() => Tab::Chart(Loudness);
        TuningTab "Tuning curves": e.need_score() => Tab::Chart(Tuning);
        TimeTab "Time gained or lost": e.need_score() => Tab::Chart(Time);
        LeadTab "Each part's lead or lag": e.need_score() => Tab::Chart(Lead);
        TraceTab "Tempo-loudness trace of the selection": e.need_score() => Tab::Chart(Trace);
        TableTab "Table of the selected bars" (SHIFT T): e.need_score() => Tab::Table;
    } {
        ImportBeats "Import the take's beats as anchors…": e.need_lane()
            => Choose::file("Choose beats from Sonic Visualiser or Audacity", Compare::ImportBeats);
        CarryLabels "Carry the take's labels to the others…": e.need_lane()
            => Choose::file("Choose labels from Sonic Visualiser or Audacity",
                Compare::CarryLabels);
        ExportFigure "Export this figure…": e.need_chart()
            => Choose::file("Export the figure (SVG or PNG)", Compare::ExportFigure)
                .for_writing("svg").named_with(format!(" {it:?}").to_lowercase());
        ExportAnalysis "Export all tables and figures…" (ALT E): e.need_lane()
            => Choose::folder("Export the analysis to a folder", Compare::Export);
    }
    "View" (Everywhere) {
        RecordingWorkspace "Recording workspace" (CTRL Num1): ALWAYS, on e.workspace() == Recording
            => Recording;
        EditingWorkspace "Editing workspace" (CTRL Num2): ALWAYS, on e.workspace() == Editing
            => Editing;
        StudyWorkspace "Study workspace" (CTRL Num3): ALWAYS, on e.workspace() == Study => Study;
    } {
        ZoomIn "Zoom in" (NONE Plus) (NONE Equals) (SHIFT Plus) (SHIFT Equals) REPEATS: ALWAYS
            => Request::Window(|w| w.tracks.zoom(&w.editor, ZOOM_STEP));
        ZoomOut "Zoom out" (NONE Minus) REPEATS: ALWAYS
            => Request::Window(|w| w.tracks.zoom(&w.editor, 1.0 / ZOOM_STEP));
        ZoomToSelection "Zoom to the selection" (NONE Z): ALWAYS
            => Request::Window(|w| w.tracks.zoom_to_selection(&w.editor));
        ZoomToAll "Zoom to everything" (SHIFT Z): ALWAYS
            => Request::Window(|w| w.tracks.zoom(&w.editor, f64::MIN_POSITIVE));
        TallerLanes "Taller lanes" (CTRL ArrowDown): ALWAYS
            => Request::Window(|w| w.layout.scale_lanes(LANE_STEP));
        ShorterLanes "Shorter lanes" (CTRL ArrowUp): ALWAYS
            => Request::Window(|w| w.layout.scale_lanes(1.0 / LANE_STEP));
    } {
        Notation "Notation" (SHIFT V): ALWAYS, on layout.notation
            => Request::Window(|w| w.layout.notation ^= true);
        PianoRoll "Piano roll": ALWAYS, on layout.roll
            => Request::Window(|w| w.layout.roll ^= true);
        ZoomToRead "Zoom to read the notation":
            require(e.notation().is_some(), "No notation is shown")
            => Request::Window(|w| w.tracks.zoom_to_read());
        ConcertPitch "Transposing parts at concert pitch": ALWAYS, on layout.concert_pitch
            => Request::Window(|w| w.layout.concert_pitch ^= true);
        HideEmptyStaves "Hide empty staves": ALWAYS, on layout.hide_empty_staves
            => Request::Window(|w| w.layout.hide_empty_staves ^= true);
        AllParts "Show all parts":
            require(e.notation_view().is_some_and(|it| !it.hidden.is_empty()), "No part is hidden")
            => Request::Window(|w| w.tracks.notation.show_all_parts());
    } {
        OnlyCovering "Only passes that cover the selection" (NONE F):
            e.need_score(), on e.selection().only_covering => Go::OnlyCovering(!on);
        OwnTime "Takes and comp in their own time" (NONE V): e.need_score(), on e.is_in_own_time()
            => Go::OwnTime(!on);
        Matrix "Cost matrix" (NONE A): e.need_score() => Tab::Alignment;
        Inspector "Inspector" (NONE I): ALWAYS, on layout.inspector
            => Request::Window(|w| w.layout.inspector ^= true);
        Follow "Follow the playhead" (SHIFT F): ALWAYS, on layout.follow_playhead
            => Request::Window(|w| w.layout.follow_playhead ^= true);
        LightTheme "Light theme": ALWAYS, on layout.light
            => Request::Window(|w| w.layout.light ^= true);
    }
    "Edition" (Under("View")) {
        ShowPages "Pages" (SHIFT I): e.need_edition(), on layout.pages.is_shown
            => Request::Window(|w| w.layout.pages.is_shown ^= true);
        PagesApart "Pages in their own window": e.need_edition(), on layout.pages.is_apart
            => Request::Window(|w| w.layout.pages.is_apart ^= true);
    } {
        CorrectPages "Correct the pages' bars": e.need_edition(), on layout.pages.is_correcting
            => Request::Window(|w| w.layout.pages.is_correcting ^= true);
        ForgetPages "Forget the pages' corrections": e.need_edition() => Page::ForgetCorrections;
        RemoveEdition "Remove the edition": e.need_edition() => Page::Remove;
    }
    "Help" (Everywhere) {
        Palette "Find a command…" (CTRL P): ALWAYS => Dialog::Palette(Default::default());
        Shortcuts "Keys and mouse" (NONE F1): ALWAYS => Dialog::Shortcuts;
        ShowLog "Where the log is…": ALWAYS => Dialog::Log;
    }
}

/// The request for a file to save to, if there is anything to save.
fn need_save_target(editor: &Editor) -> Result<Choose> {
    require(!editor.is_empty() || editor.has_unsaved_work(), "There is nothing to save")?;
    Ok(Choose::file("Save the project", File::Save).for_writing(crate::project::EXTENSION))
}

fn play_or_stop(editor: &Editor) -> Result<Command> {
    Ok(match (editor.is_recording(), editor.is_playing()) {
        (true, _) => Record::Stop.into(),
        (_, true) => Play::Stop.into(),
        _ if editor.is_in_comp() => Play::Play.into(),
        _ => editor.need_take().map(|_| Play::Play)?.into(),
    })
}

fn fade(editor: &Editor) -> Result<Fade> {
    editor.need_splice().map(|(view, splice)| view.comp.fade(splice))
}

fn accept(editor: &Editor) -> Result<Command> {
    match editor.tab() {
        Some(Tab::Checks) => {
            require(editor.current_checkpoint().is_some(), "Hear a splice or a slip first")?;
            Ok(Check::Tick.into())
        }
        _ => editor.need_alternative().map(|_| Mend::Take.into()),
    }
}
