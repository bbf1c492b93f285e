//! How a row of the command table is read, and the ways to look one up.

use eframe::egui::{Context, Event, KeyboardShortcut};

use super::actions::{Action, MENUS};
use crate::editor::{Command, Tab};
use crate::error::Result;
use crate::gui::{Request, Scene};

/// A menu of the menu bar.
pub struct Menu {
    pub name: &'static str,
    /// The actions, in groups with a line between them.
    pub groups: &'static [&'static [Action]],
}

/// Makes [`Action`] and [`MENUS`] from the table. Its first line names what the rows may read.
macro_rules! table {
    (|$editor:ident, $layout:ident, $needed:ident, $on:ident| $($menu:literal $({$(
        $action:ident $name:literal $(($modifiers:ident $key:ident))* $($repeats:ident)?:
        $need:expr $(, on $switch:expr)? => $effect:expr;
    )+})+)+) => {
        /// Something that the user can ask for by name.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Action { $($($($action,)+)+)+ }

        pub const MENUS: &[Menu] =
            &[$(Menu { name: $menu, groups: &[$(&[$(Action::$action),+]),+] }),+];

        #[allow(unused_variables, clippy::let_unit_value, reason = "few rows read every name")]
        impl Action {
            pub fn name(self) -> &'static str {
                match self { $($($(Self::$action => $name,)+)+)+ }
            }

            /// The action's keys, of which the first is shown.
            pub(super) fn shortcuts(self) -> &'static [KeyboardShortcut] {
                match self { $($($(
                    Self::$action => const { &[$(KeyboardShortcut::new($modifiers, Key::$key)),*] },
                )+)+)+ }
            }

            pub(super) fn repeats(self) -> bool {
                match self { $($($(Self::$action => false $(|| $repeats)?,)+)+)+ }
            }

            pub(super) fn switch(self, Scene { editor: $editor, layout: $layout, .. }: Scene) -> bool {
                match self { $($($(Self::$action => false $(|| $switch)?,)+)+)+ }
            }

            pub(super) fn effect(self, scene: Scene) -> Result<Request> {
                let ($editor, $on) = (scene.editor, self.switch(scene));
                Ok(match self { $($($(Self::$action => {
                    let $needed = $need?;
                    $effect.into()
                })+)+)+ })
            }
        }
    };
}
pub(super) use table;

impl Menu {
    pub fn actions(&self) -> impl Iterator<Item = Action> {
        self.groups.iter().flat_map(|group| group.iter().copied())
    }
}

impl Action {
    pub fn all() -> impl Iterator<Item = Self> {
        MENUS.iter().flat_map(Menu::actions)
    }

    /// What the action would do now, or else the reason why it is not on offer.
    pub fn request(self, scene: Scene) -> Result<Request> {
        let request = self.effect(scene)?;
        if let Request::Command(command) = &request {
            scene.editor.allows(command)?;
        }
        Ok(request)
    }

    /// The tab that the action opens and closes, while it is on offer.
    pub fn tab(self, scene: Scene) -> Option<Tab> {
        if let Ok(Request::Command(Command::Tab(tab))) = self.effect(scene) {
            Some(tab)
        } else {
            None
        }
    }

    /// Whether the action is a switch that is on.
    pub fn is_on(self, scene: Scene) -> bool {
        self.tab(scene).map_or(self.switch(scene), |tab| scene.editor.tab() == Some(tab))
    }

    /// The action's first key as this system writes it, or nothing.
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

    /// The action that `event` asks for. A held key asks only for one that repeats.
    pub fn of_event(event: &Event) -> Option<Self> {
        let Event::Key { key, pressed: true, repeat, modifiers, .. } = event else { return None };
        let matches = |shortcut: &KeyboardShortcut| {
            shortcut.logical_key == *key && modifiers.matches_exact(shortcut.modifiers)
        };
        let action = Self::all().find(|action| action.shortcuts().iter().any(matches))?;
        (!repeat || action.repeats()).then_some(action)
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
