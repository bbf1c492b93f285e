//! The Revisions tab: two revisions to hear at the same place, and where they differ.

use eframe::egui::{Align, Button, Layout};

use super::sent_name;
use crate::editor::RevisionCommand;
use crate::gui::draw::{rows, widgets};
use crate::gui::{Action, TabView, words};
use crate::text::clock;

pub fn show(TabView { ui, scene, .. }: TabView) {
    let (editor, colours, rect) = (scene.editor, scene.colours, ui.max_rect());
    let Ok(both) = editor.need_revisions() else {
        let advice = format!(
            "No revision has been rendered yet. {} sends the first.",
            Action::SendRevision.shortcut_text(ui)
        );
        return widgets::explain(ui, rect, &advice);
    };
    let (mut head, rest) = rows::head(ui, "revisions", rect);
    for (side, name) in ["Older revision", "Newer revision"].into_iter().enumerate() {
        if side == 1 {
            head.weak("→");
        }
        let numbers = editor.decisions().revisions.iter().map(|revision| Some(revision.number));
        if let (Some(picked), _) =
            widgets::choice(&mut head, name, 120.0, &both[side], numbers.chain([None]), sent_name)
        {
            scene.send(RevisionCommand::Choose([picked, both[1 - side]]));
        }
        let play = head.add(Button::new("▶").selected(editor.revision_heard() == Some(side)));
        let play = play.accessible_name(format!("Play the {}", name.to_lowercase()));
        scene.on_click(
            play.on_hover_text(Action::SwitchRevision.tooltip(ui)),
            RevisionCommand::Hear(side),
        );
    }
    head.with_layout(Layout::right_to_left(Align::Center), |ui| {
        widgets::button(ui, scene, Action::WriteChanges, "Change list…");
        widgets::button(ui, scene, Action::NextChange, "Next change");
    });
    let changes = match editor.compared_revisions().map(|compared| &compared.changes[..]) {
        None => return widgets::explain(ui, rest, "One of the two does not have this movement"),
        Some([]) => return widgets::explain(ui, rest, "The two are the same in this movement"),
        Some(changes) => changes,
    };
    let current = editor.current_change();
    rows::list(ui, ("change list", rest), changes.len(), current, |ui, index| {
        let change = &changes[index];
        let [old, new] =
            [&change.difference.old, &change.difference.new].map(|times| clock(times.start, 1));
        let cells = [
            (format!("{old} → {new}"), colours.weak_text, Some(132.0)),
            (words::sentence(&change.place), colours.text, Some(190.0)),
            (change.what.clone(), colours.text, None),
        ];
        scene.on_click(
            rows::row(ui, scene, current == Some(index), &cells),
            RevisionCommand::Go(Some(index)),
        );
    });
}
