//! What each action does, and when it is on offer.

use eframe::egui::Context;

use super::actions::Action::{self, *};
use crate::comp::Edge;
use crate::device::Guide;
use crate::editor::{
    Audition, Command, Comping, Correction, Cutting, Delivery, Filing, Go, Input, Leaving, Marking,
    Mend, Recording, Repeats, Splicing, Suggesting, TakeEdit,
};
use crate::gui::comp::SHAPES;
use crate::gui::dialogs::file_chooser::Purpose;
use crate::gui::dialogs::{Dialog, Question};
use crate::gui::draw::theme;
use crate::gui::panels::details::Tab;
use crate::gui::{Scene, Window};
use crate::take::Verdict;
use crate::time::Seconds;

/// About the least shift of an attack that can be heard against a click.
const NUDGE: Seconds = Seconds(0.01);
/// About the least change of level that can be heard.
const GAIN_STEP_DB: f32 = 0.5;
const ZOOM_STEP: f64 = 1.6;
const LANE_STEP: f32 = 1.25;

impl Scene<'_> {
    pub fn offers(&self, action: Action) -> bool {
        let editor = self.editor;
        let (take, score) = (editor.active_take(), editor.score().is_some());
        match action {
            PlayOrStop | PlayInTurn | Arm | RecordFrom | RecordInto if editor.is_recording() => {
                false
            }
            Annotate if editor.is_recording() => true,
            StopWatching => editor.watch().is_some(),
            Save | SaveAs => !editor.is_empty(),
            Export => !editor.rows().is_empty() && score,
            SuggestComp | RepeatsPlayed | RepeatsAll | RepeatsNone | Swipe | SuggestSplices => {
                editor.active_lane().is_some() || editor.comp().is_some()
            }
            NewComp | SpliceEditor => score,
            InPoint | OutPoint => take.is_some() && score,
            ClearPoints => editor.points() != Default::default(),
            CutIn => editor.comp().is_some() && editor.points().source.start.is_some(),
            CutOut => editor.points().destination.range().is_some(),
            CopyComp | RenameComp | DeleteComp => editor.comp().is_some(),
            NextComp => editor.comps().count() > 1,
            CancelDelivery => editor.is_delivering(),
            UseSuggestion => editor.suggestions().is_some_and(|found| !found.splices.is_empty()),
            HearSplice => editor.splice().is_some() || self.offers(UseSuggestion),
            PlayComp | LockClip | ChangePause | Render | ExportComp | NextSplice
            | PreviousSplice | CutEarlier | CutLater | LeaveEarlier | LeaveLater | EnterEarlier
            | EnterLater | LongerFade | ShorterFade | FadeShape | Louder | Quieter | SplitClip
            | HealClips => editor.splice().is_some(),
            Relink => editor.missing_takes() > 0,
            Undo => editor.undo_name().is_some(),
            Redo => editor.redo_name().is_some(),
            ShowAll => editor.decisions().takes.iter().any(|take| take.hidden),
            CancelAligning => editor.is_aligning(),
            PreviousScore | NextScore => editor.decisions().live_scores().count() > 1,
            Ungroup => take.is_some_and(|take| take.files().count() > 1),
            DismissSlip => editor.active_lane().is_some_and(|lane| !lane.check.slips.is_empty()),
            RestoreSlips => take.is_some_and(|take| !take.review.dismissed_slips.is_empty()),
            Annotate => editor.mark_to_annotate().is_some(),
            ClearCorrections => take.is_some_and(|take| take.corrections != Default::default()),
            AddPass | AlignAgain => take.is_some() && score,
            GoTo | RecordFrom | FirstBar | NextDoubt | NextSlip | NextGap | Renumber
            | SetPickup | SplitScore | ReplaceScore | RemoveScore | OnlyCovering | OwnTime => score,
            _ if Tab::of(action).is_some() => score,
            ExportAnalysis | ImportBeats | CarryLabels => editor.active_lane().is_some(),
            PlayInTurn | SelectPass | Tap | AnchorEarlier | AnchorLater | DeleteAnchors
            | SplitPass | MovePass | OtherPlace | DeletePass => editor.active_lane().is_some(),
            PlayOrStop | MarkGood | MarkBad | Unmark | RateHigher | RateLower | Rename
            | Recolour | MoveUp | MoveDown | Hide | JoinBeside | JoinAfter | UseAsScore
            | RemoveTake | NotMusic => take.is_some(),
            _ => true,
        }
    }

    /// None for an action that is no switch.
    pub fn is_on(&self, action: Action) -> Option<bool> {
        let (editor, layout) = (self.editor, self.layout);
        Some(match action {
            Arm => *editor.input() != Input::Closed,
            Loop => editor.is_looping(),
            MatchLoudness => editor.is_matching_loudness(),
            HearScore => matches!(editor.guide(), Some(Guide::Score { .. })),
            HearClicks => editor.guide() == Some(&Guide::Clicks),
            LockClip => editor.comp()?.comp.clips[editor.clip_here()?].locked,
            SpliceEditor => editor.is_inspecting_splice(),
            OnlyCovering => editor.selection().only_covering,
            OwnTime => editor.is_in_own_time(),
            _ if Tab::of(action).is_some() => self.tab() == Tab::of(action),
            Inspector => layout.inspector,
            Follow => layout.follow_playhead,
            LightTheme => layout.light,
            _ => return None,
        })
    }
}

impl Window {
    pub fn perform(&mut self, context: &Context, action: Action) {
        if let Some(command) = self.command_for(context, action) {
            self.editor.apply(command);
        }
    }

    /// Does what concerns the window alone, and gives what the editor must do.
    fn command_for(&mut self, context: &Context, action: Action) -> Option<Command> {
        let editor = &self.editor;
        let scene = Scene { editor, layout: &self.layout, colours: theme::Colours::of(context) };
        let (offered, on) = (scene.offers(action), scene.is_on(action) == Some(false));
        let take = editor.active_take();
        let stars = take.map_or(0, |take| take.review.stars());
        let mut choose = |purpose| {
            if offered {
                self.chooser.open(context, purpose, editor);
            }
            None
        };
        let mut open = |dialog| {
            self.dialog = offered.then_some(dialog);
            None
        };
        let mut ask = |question, text: &str| open(Dialog::ask(question, text.to_owned()));
        Some(match action {
            New => Filing::Leave(Leaving::New).into(),
            Open => return choose(Purpose::Open),
            OpenFolder => return choose(Purpose::OpenFolder),
            Save if editor.path().is_some() => Filing::Save(editor.path()?.to_owned()).into(),
            Save | SaveAs => return choose(Purpose::Save),
            Export => return choose(Purpose::Export),
            Relink => return choose(Purpose::Relink),
            Quit => Filing::Leave(Leaving::Quit).into(),

            Undo => Command::Undo,
            Redo => Command::Redo,
            SelectForward => Go::Extend(1).into(),
            SelectBack => Go::Extend(-1).into(),
            SelectPass => Go::WholePass.into(),
            SelectNothing => Go::SelectNothing.into(),

            Record if !editor.is_rolling() => Recording::Start(None).into(),
            Record => Recording::Stop.into(),
            PlayOrStop if editor.is_recording() => Recording::Stop.into(),
            RecordFrom => {
                let bar = editor.score()?.bar_at(editor.selection().cursor);
                return ask(Question::RecordFrom, &bar.number);
            }
            Arm => Recording::Arm(on).into(),
            RecordInto => return choose(Purpose::RecordInto),
            Watch => return choose(Purpose::Watch),
            StopWatching => Command::Watch(None),

            PlayOrStop if editor.is_playing() => Audition::Stop.into(),
            PlayOrStop => Audition::Play.into(),
            PlayInTurn => Audition::InTurn.into(),
            Loop => Audition::Loop(on).into(),
            MatchLoudness => Audition::MatchLoudness(on).into(),
            HearScore => {
                let sound_font = editor.settings().sound_font.clone();
                Audition::Guide(on.then_some(Guide::Score { sound_font })).into()
            }
            HearClicks => Audition::Guide(on.then_some(Guide::Clicks)).into(),
            SoundSettings => {
                open(Dialog::Sound);
                Audition::ListOutputs.into()
            }

            GoTo => return ask(Question::GoTo, ""),
            PreviousBar => Go::Bars(-1).into(),
            NextBar => Go::Bars(1).into(),
            FirstBar => Go::Position(Default::default()).into(),
            PreviousPass => Go::Rows(-1).into(),
            NextPass => Go::Rows(1).into(),
            PreviousScore => Go::Scores(-1).into(),
            NextScore => Go::Scores(1).into(),
            NextDoubt => Go::NextDoubt.into(),
            NextSlip => Go::NextSlip.into(),
            NextGap => Go::NextGap.into(),

            MarkGood => Marking::Judge(Verdict::Good).into(),
            MarkBad => Marking::Judge(Verdict::Bad).into(),
            Annotate if let Some((take, moment)) = editor.moment_to_annotate() => {
                return ask(Question::NoteAt(take, moment), "");
            }
            Annotate if editor.is_recording() => return None,
            Annotate => match editor.mark_to_annotate() {
                Some(mark) => return ask(Question::Note(mark.times.clone()), &mark.note),
                None => Marking::Annotate(Default::default(), String::new()).into(),
            },
            DismissSlip => Marking::Dismiss.into(),
            RestoreSlips => Marking::Undismiss.into(),
            Unmark => Marking::Remove.into(),
            RateHigher => TakeEdit::Rate(stars + 1).into(),
            RateLower => TakeEdit::Rate(stars.saturating_sub(1).max(1)).into(),

            Rename => return ask(Question::TakeName, &take?.name),
            Recolour => TakeEdit::Colour((take?.colour + 1) % theme::TAKE_COLOURS.len()).into(),
            MoveUp => TakeEdit::Move(-1).into(),
            MoveDown => TakeEdit::Move(1).into(),
            Hide => TakeEdit::Hide.into(),
            ShowAll => TakeEdit::ShowAll.into(),
            JoinBeside => TakeEdit::JoinBeside.into(),
            JoinAfter => TakeEdit::JoinAfter.into(),
            Ungroup => TakeEdit::Ungroup.into(),
            UseAsScore => Mend::UseTake.into(),
            AlignAgain => TakeEdit::AlignAgain.into(),
            CancelAligning => Command::CancelAligning(None),
            RemoveTake => TakeEdit::Remove.into(),

            Tap => Correction::Tap.into(),
            AnchorEarlier => Correction::Nudge(NUDGE * -1.0).into(),
            AnchorLater => Correction::Nudge(NUDGE).into(),
            DeleteAnchors => Correction::DeleteAnchorsHere.into(),
            SplitPass => Correction::Split.into(),
            OtherPlace => Correction::OtherPlace.into(),
            MovePass => return ask(Question::MovePass, ""),
            AddPass if editor.selection().times.is_some() => return ask(Question::AddPass, ""),
            // Refused, with the way to go about it.
            AddPass => Correction::AddPass(Default::default()).into(),
            DeletePass => Correction::DeletePass.into(),
            NotMusic => Correction::NotMusic.into(),
            ClearCorrections => Correction::Clear.into(),

            SuggestComp => Comping::Suggest.into(),
            Swipe => Comping::Swipe.into(),
            LockClip => Comping::Lock(on).into(),
            PlayComp => Comping::Play.into(),
            RepeatsPlayed => Comping::Repeats(Repeats::Played).into(),
            RepeatsAll => Comping::Repeats(Repeats::All).into(),
            RepeatsNone => Comping::Repeats(Repeats::None).into(),
            InPoint => Cutting::Mark(Edge::In).into(),
            OutPoint => Cutting::Mark(Edge::Out).into(),
            CutIn => Cutting::Cut.into(),
            CutOut => Cutting::Delete.into(),
            ClearPoints => Cutting::Set(Default::default()).into(),
            ChangePause => return ask(Question::Pause, "0.5"),
            NewComp => Comping::New.into(),
            CopyComp => Comping::Duplicate.into(),
            RenameComp => return ask(Question::CompName, &editor.comp()?.comp.name),
            NextComp => Comping::ShowNext.into(),
            DeleteComp => Comping::Delete.into(),
            Render | ExportComp => {
                let render = (action == Render).then(Default::default);
                let extension = if action == Render { "wav" } else { "rpp" };
                return open(Dialog::Deliver(Delivery { render, extension, every_score: false }));
            }
            CancelDelivery => Comping::CancelDelivery.into(),

            HearSplice => Splicing::Hear.into(),
            NextSplice => Splicing::Step(1).into(),
            PreviousSplice => Splicing::Step(-1).into(),
            SpliceEditor => Splicing::Inspect(on).into(),
            SuggestSplices => Suggesting::Find.into(),
            UseSuggestion => Suggesting::Use.into(),
            CutEarlier => Splicing::MoveCut(NUDGE * -1.0).into(),
            CutLater => Splicing::MoveCut(NUDGE).into(),
            LeaveEarlier => Splicing::Shift(Edge::Out, NUDGE * -1.0).into(),
            LeaveLater => Splicing::Shift(Edge::Out, NUDGE).into(),
            EnterEarlier => Splicing::Shift(Edge::In, NUDGE * -1.0).into(),
            EnterLater => Splicing::Shift(Edge::In, NUDGE).into(),
            LongerFade | ShorterFade | FadeShape => {
                let mut fade = editor.comp()?.comp.fade(editor.splice()?);
                let shape = SHAPES.iter().position(|(shape, _)| *shape == fade.shape)?;
                match action {
                    LongerFade => fade.length += NUDGE,
                    ShorterFade => fade.length = fade.length - NUDGE,
                    _ => fade.shape = SHAPES[(shape + 1) % SHAPES.len()].0,
                }
                Splicing::Fade(fade).into()
            }
            Louder | Quieter => {
                let clip = editor.clip_here()?;
                let by = if action == Louder { GAIN_STEP_DB } else { -GAIN_STEP_DB };
                Splicing::Gain(clip, editor.comp()?.comp.clips[clip].gain_db + by).into()
            }
            SplitClip => Cutting::Split.into(),
            HealClips => Cutting::Heal.into(),

            Renumber => {
                let bar = editor.score()?.bar_at(editor.selection().cursor);
                return ask(Question::BarNumber, &bar.number);
            }
            SetPickup => return ask(Question::Pickup, "1"),
            SplitScore => Mend::Split.into(),
            ReplaceScore => return choose(Purpose::ReplaceScore),
            RemoveScore => Mend::Remove.into(),

            Matrix | TempoTab | LoudnessTab | TuningTab | TimeTab | LeadTab | TraceTab
            | TableTab => {
                let is_covered = editor.is_inspecting_splice();
                (self.layout.details, self.layout.tab) = (on, Tab::of(action)?);
                return if is_covered { self.command_for(context, SpliceEditor) } else { None };
            }
            ImportBeats => return choose(Purpose::ImportBeats),
            CarryLabels => return choose(Purpose::CarryLabels),
            ExportAnalysis => return choose(Purpose::ExportAnalysis),

            OnlyCovering => Go::OnlyCovering(on).into(),
            OwnTime => Go::OwnTime(on).into(),
            Palette => return open(Dialog::Palette(Default::default())),
            Shortcuts => return open(Dialog::Shortcuts),
            ZoomIn | ZoomOut | ZoomToSelection | ZoomToAll | TallerLanes | ShorterLanes
            | Inspector | Follow | LightTheme => {
                self.change_view(action, on);
                return None;
            }
        })
    }

    fn change_view(&mut self, action: Action, on: bool) {
        match action {
            ZoomIn => self.tracks.zoom(&self.editor, ZOOM_STEP),
            ZoomOut => self.tracks.zoom(&self.editor, 1.0 / ZOOM_STEP),
            ZoomToSelection => self.tracks.zoom_to_selection(&self.editor),
            ZoomToAll => self.tracks.zoom(&self.editor, f64::MIN_POSITIVE),
            TallerLanes => self.layout.scale_lanes(LANE_STEP),
            ShorterLanes => self.layout.scale_lanes(1.0 / LANE_STEP),
            Inspector => self.layout.inspector = on,
            Follow => self.layout.follow_playhead = on,
            LightTheme => self.layout.light = on,
            _ => {}
        }
    }
}
