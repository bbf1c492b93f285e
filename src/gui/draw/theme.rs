//! Colours as named tokens, fonts and spacing.

use std::sync::Arc;

use eframe::egui::{
    Color32, Context, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, Stroke, Style,
    TextStyle, Theme, vec2,
};

use crate::take::{Finding, Slip};

/// The colours of one theme.
pub struct Colours {
    pub panel: Color32,
    /// The ground behind notes and waveforms.
    pub canvas: Color32,
    /// The rows of black keys, and the active lane.
    pub band: Color32,
    pub control: Color32,
    pub control_hovered: Color32,
    pub line: Color32,
    pub bar_line: Color32,
    pub beat_line: Color32,
    pub text: Color32,
    pub weak_text: Color32,
    pub accent: Color32,
    pub playhead: Color32,
    pub good: Color32,
    pub bad: Color32,
    pub doubt: Color32,
    /// The colour of bars in which no slip was found. Green is kept for what is marked good.
    pub checked: Color32,
    /// The colour of music that the score lacks.
    pub unwritten: Color32,
    /// The colour of a middling match in the cost matrix.
    pub heat: Color32,
    takes: [Color32; TAKE_COLOURS.len()],
    /// The parts' colours, in three rounds of six hues that differ in depth.
    parts: [Color32; 18],
}

/// The names of the takes' colours, after Okabe and Ito: colour-blind readers can tell them apart.
pub const TAKE_COLOURS: [&str; 8] =
    ["Sky", "Orange", "Green", "Rose", "Yellow", "Blue", "Vermilion", "Grey"];

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

macro_rules! rgbs {
    ($($hex:literal),*) => { [$(rgb($hex)),*] };
}

const DARK: Colours = Colours {
    panel: rgb(0x1e2126),
    canvas: rgb(0x141619),
    band: rgb(0x1b1e23),
    control: rgb(0x2c3038),
    control_hovered: rgb(0x3a3f49),
    line: rgb(0x30343c),
    bar_line: rgb(0x3b404a),
    beat_line: rgb(0x22252b),
    text: rgb(0xdfe2e7),
    weak_text: rgb(0x949ba7),
    accent: rgb(0x6aa9ff),
    playhead: rgb(0xffffff),
    good: rgb(0x4cc38a),
    bad: rgb(0xff6b6b),
    doubt: rgb(0xf2c14e),
    checked: rgb(0x5b86b8),
    unwritten: rgb(0xb99cff),
    heat: rgb(0x4a4f86),
    takes: rgbs![0x62b6e8, 0xe6a23c, 0x35b893, 0xd58cb5, 0xd9d05b, 0x7c93f0, 0xe57b45, 0xa9b1bd],
    parts: rgbs![
        0x9fb8dc, 0xd8bf94, 0x81cdb2, 0xcfaae0, 0xaec588, 0x75cad9, 0xe26a6e, 0x8d85ed, 0x41ae61,
        0xda7827, 0xd06db2, 0x14a3d5, 0xefdd71, 0x5af6ee, 0xffcebd, 0xe0d2fd, 0xcbdbfd, 0xfecbd9
    ],
};

const LIGHT: Colours = Colours {
    panel: rgb(0xeeeff2),
    canvas: rgb(0xfdfdfd),
    band: rgb(0xf2f4f7),
    control: rgb(0xdddfe5),
    control_hovered: rgb(0xccd0d8),
    line: rgb(0xd0d3da),
    bar_line: rgb(0xbfc4cd),
    beat_line: rgb(0xe8eaee),
    text: rgb(0x1d2127),
    weak_text: rgb(0x5c6470),
    accent: rgb(0x1763cf),
    playhead: rgb(0x111111),
    good: rgb(0x17804e),
    bad: rgb(0xcc2b2b),
    doubt: rgb(0x9a6a00),
    checked: rgb(0x5b8ac4),
    unwritten: rgb(0x7146c9),
    heat: rgb(0x9fa6d6),
    takes: rgbs![0x2a8cc7, 0xc47f00, 0x008c67, 0xb85c91, 0x948a00, 0x3f57c4, 0xc9530a, 0x69727f],
    parts: rgbs![
        0x5273a5, 0xa07d3d, 0x278a6e, 0x8e65a0, 0x6a823c, 0x128696, 0xe14754, 0x7e6ef2, 0x03a14a,
        0xc9690c, 0xcc4da9, 0x1292c0, 0x584e05, 0x085955, 0x842b02, 0x5a358c, 0x264698, 0x85204a
    ],
};

/// The colours of what is drawn on an edition's pages, which are white in both themes.
pub const ON_PAPER: Colours = LIGHT;
pub const HIGHLIGHTER: Color32 = DARK.doubt;

impl Colours {
    pub fn of(context: &Context) -> &'static Self {
        if context.theme() == Theme::Dark { &DARK } else { &LIGHT }
    }

    pub fn take(&self, colour: usize) -> Color32 {
        self.takes[colour % self.takes.len()]
    }

    pub fn part(&self, part: usize) -> Color32 {
        self.parts[part % self.parts.len()]
    }

    /// The colour of words and signs that tell what was found.
    pub fn finding(&self, finding: Finding) -> Color32 {
        match finding {
            Finding::Slip => self.bad,
            Finding::PossibleSlip | Finding::NotChecked => self.doubt,
            Finding::NoneFound => self.weak_text,
        }
    }

    pub fn slip(&self, slip: &Slip) -> Color32 {
        if slip.is_sure() { self.bad } else { self.doubt }
    }

    /// The tint that is laid over whatever is selected.
    pub fn selection(&self) -> Color32 {
        self.accent.gamma_multiply(0.13)
    }
}

pub fn body() -> FontId {
    FontId::proportional(13.0)
}

pub fn small() -> FontId {
    FontId::proportional(11.0)
}

pub fn strong(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(STRONG.into()))
}

const STRONG: &str = "strong";

/// Installs the fonts and both themes, which take effect from the next frame.
pub fn install(context: &Context) {
    context.set_fonts(fonts());
    context.style_mut_of(Theme::Dark, |style| apply(style, &DARK));
    context.style_mut_of(Theme::Light, |style| apply(style, &LIGHT));
}

/// The built-in fonts. Other scripts come from the system's fonts.
fn fonts() -> FontDefinitions {
    let files: [(&str, &'static [u8]); 3] = [
        ("regular", include_bytes!("../../../assets/fonts/Inter-Regular.otf")),
        (STRONG, include_bytes!("../../../assets/fonts/Inter-SemiBold.otf")),
        ("music", include_bytes!("../../../assets/fonts/DejaVuSans-Music.ttf")),
    ];
    let mut fonts = FontDefinitions::default();
    for (name, bytes) in files {
        fonts.font_data.insert(name.into(), Arc::new(FontData::from_static(bytes)));
    }
    let fallbacks = fonts.families.remove(&FontFamily::Proportional).unwrap_or_default();
    for (family, first) in [(FontFamily::Proportional, "regular"), (strong(0.0).family, STRONG)] {
        let names = [first.to_owned(), "music".to_owned()].into_iter().chain(fallbacks.clone());
        fonts.families.insert(family, names.collect());
    }
    fonts
}

fn apply(style: &mut Style, colours: &Colours) {
    style.text_styles.extend([
        (TextStyle::Body, body()),
        (TextStyle::Button, body()),
        (TextStyle::Small, small()),
    ]);
    style.spacing.item_spacing = vec2(6.0, 5.0);
    style.spacing.button_padding = vec2(8.0, 3.0);
    style.spacing.interact_size.y = 22.0;
    style.spacing.tooltip_width = 340.0;
    style.interaction.selectable_labels = false;

    let visuals = &mut style.visuals;
    visuals.panel_fill = colours.panel;
    visuals.window_fill = colours.panel;
    visuals.window_stroke = Stroke::new(1.0, colours.bar_line);
    visuals.extreme_bg_color = colours.canvas;
    visuals.faint_bg_color = colours.band;
    visuals.weak_text_color = Some(colours.weak_text);
    visuals.warn_fg_color = colours.doubt;
    visuals.error_fg_color = colours.bad;
    visuals.hyperlink_color = colours.accent;
    visuals.selection.bg_fill = colours.panel.lerp_to_gamma(colours.accent, 0.3);
    visuals.selection.stroke = Stroke::new(1.0, colours.text);
    visuals.slider_trailing_fill = true;
    // A blinking cursor would wake an idle window twice a second.
    visuals.text_cursor.blink = false;

    let widgets = &mut visuals.widgets;
    for (widget, fill, outline) in [
        (&mut widgets.noninteractive, colours.panel, colours.line),
        (&mut widgets.inactive, colours.control, Color32::TRANSPARENT),
        (&mut widgets.hovered, colours.control_hovered, Color32::TRANSPARENT),
        (&mut widgets.active, colours.control_hovered, colours.accent),
        (&mut widgets.open, colours.control_hovered, Color32::TRANSPARENT),
    ] {
        (widget.bg_fill, widget.weak_bg_fill) = (fill, fill);
        widget.bg_stroke = Stroke::new(1.0, outline);
        widget.fg_stroke.color = colours.text;
        widget.corner_radius = CornerRadius::same(4);
        widget.expansion = 0.0;
    }
}
