//! How a row of the command table is read, and the ways to look one up.

use eframe::egui::{Context, Event, KeyboardShortcut};

use super::actions::{Action, MENUS};
use crate::editor::{Command, Editor, Tab, Workspace};
use crate::error::Result;
use crate::gui::{Request, Scene, WindowLayout};

/// Where a menu is found.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Home {
    /// In the menu bar of every workspace.
    Everywhere,
    /// In the menu bar of one workspace.
    In(Workspace),
    /// At the foot of the menu with this name.
    Under(&'static str),
}

/// A menu or a submenu.
pub struct Menu {
    pub name: &'static str,
    pub home: Home,
    /// The actions, in groups with a line between them.
    pub groups: &'static [&'static [Action]],
}

/// Makes [`Action`] and [`MENUS`] from the table. Its first line names what the rows may read.
macro_rules! table {
    (|$editor:ident, $layout:ident, $needed:ident, $on:ident| $($menu:literal ($home:expr) $({$(
        $action:ident $name:literal $(($modifiers:ident $key:ident))* $($repeats:ident)?:
        $need:expr $(, on $switch:expr)? => $effect:expr;
    )+})+)+) => {
        /// Something that the user can ask for by name.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Action { $($($($action,)+)+)+ }

        pub const MENUS: &[Menu] =
            &[$(Menu { name: $menu, home: $home, groups: &[$(&[$(Action::$action),+]),+] }),+];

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

            pub(super) fn switch(self, $editor: &Editor, $layout: &WindowLayout) -> bool {
                match self { $($($(Self::$action => false $(|| $switch)?,)+)+)+ }
            }

            pub(super) fn effect(self, $editor: &Editor, $on: bool) -> Result<Request> {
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
    /// The menus of a workspace's menu bar.
    pub fn bar(workspace: Workspace) -> impl Iterator<Item = &'static Self> {
        let homes = [Home::Everywhere, Home::In(workspace)];
        MENUS.iter().filter(move |menu| homes.contains(&menu.home))
    }

    pub fn submenus(&self) -> impl Iterator<Item = &'static Self> {
        MENUS.iter().filter(|menu| menu.home == Home::Under(self.name))
    }

    pub fn actions(&self) -> impl Iterator<Item = Action> {
        self.groups.iter().flat_map(|group| group.iter().copied())
    }
}

impl Action {
    pub fn all() -> impl Iterator<Item = Self> {
        MENUS.iter().flat_map(Menu::actions)
    }

    /// Whether the action is in the menus of a workspace.
    pub fn is_in(self, workspace: Workspace) -> bool {
        let mut menus = Menu::bar(workspace).flat_map(|top| top.submenus().chain([top]));
        menus.any(|menu| menu.actions().any(|action| action == self))
    }

    /// What the action would do now, or else the reason why it is not on offer.
    pub fn request(self, editor: &Editor, layout: &WindowLayout) -> Result<Request> {
        match self.effect(editor, self.switch(editor, layout))? {
            Request::Command(command) => editor.allows(&command).map(|()| command.into()),
            request => Ok(request),
        }
    }

    /// The tab that the action opens and closes, while it is on offer.
    pub fn tab(self, editor: &Editor) -> Option<Tab> {
        let Ok(Request::Command(Command::Tab(tab))) = self.effect(editor, false) else {
            return None;
        };
        Some(tab)
    }

    /// Whether the action is a switch that is on.
    pub fn is_on(self, Scene { editor, layout, .. }: Scene) -> bool {
        self.switch(editor, layout) || self.tab(editor).is_some_and(|tab| editor.tab() == Some(tab))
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
    fn every_menu_can_be_reached_and_no_bar_has_more_than_eight() {
        let tops = || Workspace::ALL.into_iter().flat_map(Menu::bar);
        for menu in MENUS {
            let mut reached = tops().flat_map(|top| top.submenus().chain([top]));
            assert!(reached.any(|other| other.name == menu.name), "{}", menu.name);
        }
        assert!(Workspace::ALL.iter().all(|workspace| Menu::bar(*workspace).count() <= 8));
    }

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
