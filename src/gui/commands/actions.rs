//! The one table of commands, which feeds the menus, the keys, the palette and the shortcut sheet.

use eframe::egui::{Context, Event, Key, KeyboardShortcut, Modifiers};

const NONE: Modifiers = Modifiers::NONE;
const SHIFT: Modifiers = Modifiers::SHIFT;
const ALT: Modifiers = Modifiers::ALT;
const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = CTRL.plus(SHIFT);

pub struct Menu {
    pub name: &'static str,
    /// A line is drawn between groups.
    pub groups: &'static [&'static [Action]],
}

macro_rules! table {
    ($($menu:literal $({
        $($action:ident $name:literal $(($modifiers:ident $key:ident))*;)+
    })+)+) => {
        /// Something that the user can ask for by name.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Action { $($($($action,)+)+)+ }

        pub const MENUS: &[Menu] = &[$(Menu { name: $menu, groups: &[$(&[$(Action::$action),+]),+] }),+];

        impl Action {
            pub fn name(self) -> &'static str {
                match self { $($($(Self::$action => $name,)+)+)+ }
            }

            /// The first is the one that is shown.
            fn shortcuts(self) -> &'static [KeyboardShortcut] {
                match self { $($($(
                    Self::$action => const { &[$(KeyboardShortcut::new($modifiers, Key::$key)),*] },
                )+)+)+ }
            }
        }
    };
}

table! {
    "File" {
        New "New project" (CTRL N);
        Open "Open scores, takes or a project…" (CTRL O);
        OpenFolder "Open a folder…" (CTRL_SHIFT O);
    } {
        Save "Save" (CTRL S);
        SaveAs "Save as…" (CTRL_SHIFT S);
        Export "Export alignments…" (CTRL E);
        Relink "Find missing files…";
    } {
        Quit "Quit" (CTRL Q);
    }
    "Edit" {
        Undo "Undo" (CTRL Z);
        Redo "Redo" (CTRL_SHIFT Z) (CTRL Y);
    } {
        SelectForward "Select a bar further" (SHIFT ArrowRight);
        SelectBack "Select a bar back" (SHIFT ArrowLeft);
        SelectPass "Select the whole pass" (CTRL A);
        SelectNothing "Select nothing" (NONE Escape);
    }
    "Play" {
        PlayOrStop "Play or stop" (NONE Space);
        PlayInTurn "Play the selection from every pass" (SHIFT Space);
        Loop "Loop the selection" (NONE L);
    } {
        MatchLoudness "Match loudness" (NONE M);
        HearScore "Hear the score in the right ear" (NONE H);
        HearClicks "Hear beat clicks in the right ear" (NONE K);
    } {
        SoundSettings "Sound settings…" (CTRL Comma);
    }
    "Record" {
        Record "Record a take, or stop" (NONE F9);
        RecordFrom "Record from a bar…" (SHIFT F9);
    } {
        Arm "Input and its level" (NONE F8);
        RecordInto "Choose the folder for new takes…";
    } {
        Watch "Watch a folder for new takes…";
        StopWatching "Stop watching";
    }
    "Go" {
        GoTo "Go to a bar or rehearsal mark…" (CTRL G) (NONE Slash);
        PreviousBar "Previous bar" (NONE ArrowLeft);
        NextBar "Next bar" (NONE ArrowRight);
        FirstBar "First bar" (NONE Home);
    } {
        PreviousPass "Previous pass" (NONE ArrowUp);
        NextPass "Next pass" (NONE ArrowDown);
        PreviousScore "Previous score" (NONE PageUp);
        NextScore "Next score" (NONE PageDown);
    } {
        NextDoubt "Next doubtful stretch" (NONE D);
        NextSlip "Next slip" (NONE S);
        NextGap "Next bars with no clean pass" (NONE U);
    }
    "Mark" {
        MarkGood "Mark as good" (NONE G);
        MarkBad "Mark as bad" (NONE B);
        Annotate "Write a note on the mark…" (NONE N);
        Unmark "Remove marks here" (NONE X);
    } {
        DismissSlip "Dismiss the slip as a false alarm" (SHIFT S);
        RestoreSlips "Bring back the take's dismissed slips";
    } {
        RateHigher "Rate the take higher" (NONE R);
        RateLower "Rate the take lower" (SHIFT R);
    }
    "Take" {
        Rename "Rename the take…" (NONE F2);
        Recolour "Next colour" (NONE C);
        MoveUp "Move the take up" (ALT ArrowUp);
        MoveDown "Move the take down" (ALT ArrowDown);
        Hide "Hide the take" (SHIFT H);
        ShowAll "Show hidden takes" (CTRL_SHIFT H);
    } {
        JoinBeside "Join the next take as more microphones";
        JoinAfter "Join the next take as a continuation";
        Ungroup "Make each file a take";
    } {
        UseAsScore "Use the take as the score";
        AlignAgain "Align the take again" (CTRL R);
        CancelAligning "Cancel aligning" (CTRL Period);
        RemoveTake "Remove the take";
    }
    "Correct" {
        Tap "Tap a beat" (NONE T);
        AnchorEarlier "Move this bar line earlier" (NONE Comma);
        AnchorLater "Move this bar line later" (NONE Period);
        DeleteAnchors "Delete anchors here" (NONE Delete) (NONE Backspace);
    } {
        SplitPass "Split the pass here" (CTRL K);
        OtherPlace "Move the pass to its other place" (NONE O);
        MovePass "Move the pass to a bar…" (SHIFT O);
        AddPass "Make the selected time a pass…";
        DeletePass "Delete the pass" (CTRL Delete);
        NotMusic "Mark the selection as not music";
    } {
        ClearCorrections "Remove the take's corrections";
    }
    "Comp" {
        SuggestComp "Suggest a comp" (SHIFT W);
        Swipe "Put the selected bars in the comp" (NONE W);
        LockClip "Lock the clip" (SHIFT L);
        PlayComp "Play the comp" (NONE P);
    } {
        RepeatsPlayed "Suggest with the repeats as played";
        RepeatsAll "Suggest with every repeat";
        RepeatsNone "Suggest with no repeat";
    } {
        InPoint "Set the in point" (NONE OpenBracket);
        OutPoint "Set the out point" (NONE CloseBracket);
        CutIn "Cut the source into the comp" (NONE Q);
        CutOut "Delete between the comp's points" (SHIFT Q);
        ClearPoints "Clear the in and out points";
        ChangePause "Change the pause here…";
    } {
        NewComp "New comp";
        CopyComp "Copy the comp";
        RenameComp "Rename the comp…";
        NextComp "Next comp" (SHIFT P);
        DeleteComp "Delete the comp";
    } {
        Render "Render the comp…" (CTRL B);
        ExportComp "Export the comp…" (CTRL_SHIFT B);
        CancelDelivery "Cancel rendering";
    }
    "Splice" {
        HearSplice "Play across the splice" (NONE J);
        NextSplice "Next splice" (SHIFT J);
        PreviousSplice "Previous splice" (ALT J);
        SpliceEditor "Splice editor" (CTRL J);
    } {
        SuggestSplices "Suggest places to splice" (NONE Y);
        UseSuggestion "Cut at the suggested place" (SHIFT Y);
    } {
        CutEarlier "Move the cut earlier" (ALT ArrowLeft);
        CutLater "Move the cut later" (ALT ArrowRight);
        LeaveEarlier "Leave the outgoing take earlier";
        LeaveLater "Leave the outgoing take later";
        EnterEarlier "Enter the incoming take earlier";
        EnterLater "Enter the incoming take later";
    } {
        LongerFade "Longer fade";
        ShorterFade "Shorter fade";
        FadeShape "Next fade shape";
        Louder "Make the clip louder";
        Quieter "Make the clip quieter";
    } {
        SplitClip "Split the clip here";
        HealClips "Join clips that run on";
    }
    "Score" {
        Renumber "Renumber from this bar…";
        SetPickup "Set a pickup…";
        SplitScore "Start a new movement at this bar";
    } {
        ReplaceScore "Replace with a corrected file…";
        RemoveScore "Remove the score";
    }
    "Analyze" {
        TempoTab "Tempo curves" (NONE E);
        LoudnessTab "Loudness curves" (SHIFT E);
        TuningTab "Tuning curves";
        TimeTab "Time gained or lost";
        LeadTab "Each part's lead or lag";
        TraceTab "Tempo-loudness trace of the selection";
        TableTab "Table of the selected bars" (SHIFT T);
    } {
        ImportBeats "Import the take's beats as anchors…";
        CarryLabels "Carry the take's labels to the others…";
        ExportAnalysis "Export the analysis…" (ALT E);
    }
    "View" {
        ZoomIn "Zoom in" (NONE Plus) (NONE Equals) (SHIFT Plus) (SHIFT Equals);
        ZoomOut "Zoom out" (NONE Minus);
        ZoomToSelection "Zoom to the selection" (NONE Z);
        ZoomToAll "Zoom to everything" (SHIFT Z);
        TallerLanes "Taller lanes" (CTRL ArrowDown);
        ShorterLanes "Shorter lanes" (CTRL ArrowUp);
    } {
        OnlyCovering "Only passes that cover the selection" (NONE F);
        OwnTime "Takes in their own time" (NONE V);
        Matrix "Cost matrix" (NONE A);
        Inspector "Inspector" (NONE I);
        Follow "Follow the playhead" (SHIFT F);
        LightTheme "Light theme";
    }
    "Help" {
        Palette "Find a command…" (CTRL P);
        Shortcuts "Keys and mouse" (NONE F1);
    }
}

impl Menu {
    pub fn actions(&self) -> impl Iterator<Item = Action> {
        self.groups.iter().flat_map(|group| group.iter().copied())
    }
}

impl Action {
    pub fn all() -> impl Iterator<Item = Self> {
        MENUS.iter().flat_map(Menu::actions)
    }

    /// As this system writes it; empty if there is none.
    pub fn shortcut_text(self, context: &Context) -> String {
        let text = self.shortcuts().first().map(|shortcut| context.format_shortcut(shortcut));
        [("Plus", "+"), ("Minus", "−"), ("OpenBracket", "["), ("CloseBracket", "]")]
            .iter()
            .fold(text.unwrap_or_default(), |text, (word, sign)| text.replace(word, sign))
    }

    pub fn tooltip(self, context: &Context) -> String {
        match self.shortcut_text(context) {
            keys if keys.is_empty() => self.name().to_owned(),
            keys => format!("{}  ({keys})", self.name()),
        }
    }

    /// The action that `event` asks for. A held key repeats only what moves or zooms.
    pub fn of_event(event: &Event) -> Option<Self> {
        let Event::Key { key, pressed: true, repeat, modifiers, .. } = event else { return None };
        let matches = |shortcut: &KeyboardShortcut| {
            shortcut.logical_key == *key && modifiers.matches_exact(shortcut.modifiers)
        };
        let action = Self::all().find(|action| action.shortcuts().iter().any(matches))?;
        (!repeat || action.repeats()).then_some(action)
    }

    fn repeats(self) -> bool {
        use Action::*;
        matches!(self, PreviousBar | NextBar | PreviousPass | NextPass | SelectBack | SelectForward)
            || matches!(self, ZoomIn | ZoomOut | Undo | Redo | AnchorEarlier | AnchorLater)
            || matches!(self, CutEarlier | CutLater)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_actions_share_a_key_or_a_name() {
        for (index, action) in Action::all().enumerate() {
            for other in Action::all().skip(index + 1) {
                assert_ne!(action.name(), other.name());
                let shared = action.shortcuts().iter().any(|key| other.shortcuts().contains(key));
                assert!(!shared, "{action:?} and {other:?}");
            }
        }
    }
}
