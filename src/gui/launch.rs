//! Opening the real window.

use std::path::PathBuf;

use eframe::egui::{Context, Ui, Vec2, ViewportBuilder};

use super::{Window, WindowLayout};
use crate::device::Player;
use crate::error::{Error, Result};

/// The window's icon, drawn from `packaging/attacca.svg`.
const ICON: &[u8] = include_bytes!("../../assets/icon.png");
const SMALLEST_SIZE: Vec2 = Vec2::new(900.0, 520.0);
const HAS_X11_OR_WAYLAND: bool = cfg!(all(unix, not(target_os = "macos")));

/// Opens `files` in a window, and returns when it closes.
pub fn run(files: &[PathBuf]) -> Result<()> {
    if !has_display() {
        let advice =
            "there is no display for the window; `attacca --help` tells what works without";
        return Err(Error::Refused(advice.into()));
    }
    let home = crate::logging::data_folder();
    let viewport = ViewportBuilder::default()
        .with_app_id("attacca")
        .with_icon(eframe::icon_data::from_png_bytes(ICON).unwrap_or_default())
        .with_inner_size(Vec2::from(WindowLayout::stored(&home).size).max(SMALLEST_SIZE))
        .with_min_inner_size(SMALLEST_SIZE);
    let options = eframe::NativeOptions {
        viewport,
        event_loop_builder: Some(Box::new(suit_the_system)),
        ..Default::default()
    };
    let create = |creation: &eframe::CreationContext| {
        let mut window = Window::new(&creation.egui_ctx, &home, Player::new());
        if !files.is_empty() {
            window.open(files.to_vec());
        }
        Ok(Box::new(window) as Box<dyn eframe::App>)
    };
    eframe::run_native("Attacca", options, Box::new(create)).map_err(|error| {
        Error::Refused(format!(
            "the window could not open: {error}. It needs OpenGL; with no graphics card, Mesa's \
             software renderer will do (on Debian: libgl1-mesa-dri, libgl1 and libegl1)"
        ))
    })
}

/// Whether there is a screen to open the window on.
pub fn has_display() -> bool {
    !HAS_X11_OR_WAYLAND || is_set("DISPLAY") || is_set("WAYLAND_DISPLAY")
}

/// Whether files can be dropped on the window. On Linux, winit takes them from X11 alone.
pub fn takes_drops() -> bool {
    !HAS_X11_OR_WAYLAND || is_set("DISPLAY") || !is_set("WAYLAND_DISPLAY")
}

fn is_set(variable: &str) -> bool {
    std::env::var_os(variable).is_some_and(|value| !value.is_empty())
}

/// Opens the window through XWayland on a Wayland desktop, since that passes drops on.
#[cfg(all(unix, not(target_os = "macos")))]
fn suit_the_system(builder: &mut eframe::EventLoopBuilder<eframe::UserEvent>) {
    if is_set("DISPLAY") {
        winit::platform::x11::EventLoopBuilderExtX11::with_x11(builder);
    }
}

/// Leaves out the system's menu, whose Quit would end the program with no question, even during a
/// take. Cmd+Q then reaches the window as a key.
#[cfg(target_os = "macos")]
fn suit_the_system(builder: &mut eframe::EventLoopBuilder<eframe::UserEvent>) {
    winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(builder, false);
}

#[cfg(not(unix))]
fn suit_the_system(_: &mut eframe::EventLoopBuilder<eframe::UserEvent>) {}

impl eframe::App for Window {
    fn logic(&mut self, context: &Context, _: &mut eframe::Frame) {
        self.update(context);
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }

    /// The Dock's Quit and logging out allow no question, so the work is kept for the next start.
    fn on_exit(&mut self, _: Option<&eframe::glow::Context>) {
        self.editor.autosave_now();
    }
}
