//! Building and tessellating a frame of a full-HD window on 200 takes of a 20,000-note score,
//! with a comp and notation.

use std::cell::RefCell;
use std::fs;
use std::time::Duration;

use attacca::bench::aligning::demo;
use attacca::bench::{
    SampleFormat, Spec, Window, Writer, add_made_up_comp, made_up_in_parts, save,
};
use divan::Bencher;
use eframe::egui::{
    Context, Event, Key, Modifiers, MouseWheelSource, MouseWheelUnit, Pos2, RawInput, Rect,
    TouchPhase, pos2, vec2,
};

const TAKES: usize = 200;
const NOTES: usize = 20_000;
/// The made-up takes' own rate and length.
const RATE: u32 = 48_000;
const SECONDS: u32 = 2_501;
const BARS_A_CLIP: usize = 20;
/// The staves of an orchestra that plays the same notes, and the length of its takes.
const STAVES: usize = 20;
const ORCHESTRA_SECONDS: u32 = 251;

thread_local! {
    /// Shared by the zooms, since reading the waveforms takes a while.
    static DAY: RefCell<Day> = RefCell::new(Day::open(1, SECONDS));
}

/// Each step magnifies 1.6 times: from all 1,250 bars down to a quarter of a beat.
#[divan::bench(args = [0, 3, 6, 9, 12, 15, 18, 22], sample_count = 200)]
fn frame_at_zoom(bencher: Bencher, steps: usize) {
    DAY.with_borrow_mut(|day| {
        day.frame(vec![press(Modifiers::SHIFT, Key::Z)]);
        day.frame(vec![press(Modifiers::NONE, Key::Equals); steps]);
        day.settle();
        bencher.bench_local(|| day.frame(Vec::new()));
    });
}

/// A frame in which a key marks a bar, with the undo step and all that follows from it.
#[divan::bench(sample_count = 20)]
fn frame_with_an_edit(bencher: Bencher) {
    let mut keys = [Key::G, Key::B].into_iter().cycle();
    DAY.with_borrow_mut(|day| {
        bencher.bench_local(|| {
            day.frame(keys.next().map(|key| press(Modifiers::NONE, key)).into_iter().collect())
        });
    });
}

/// A frame in which a key undoes or redoes putting bars into the comp.
#[divan::bench(sample_count = 20)]
fn frame_with_an_edit_of_the_comp(bencher: Bencher) {
    let mut keys = [Modifiers::COMMAND, Modifiers::COMMAND | Modifiers::SHIFT].into_iter().cycle();
    DAY.with_borrow_mut(|day| {
        for key in [Key::ArrowDown, Key::W] {
            day.frame(vec![press(Modifiers::NONE, key)]);
            day.settle();
        }
        bencher.bench_local(|| day.frame(vec![press(keys.next().unwrap(), Key::Z)]));
    });
}

/// From dropping a folder of 200 takes of a minute, which no cache knows, until a lane shows.
#[divan::bench(sample_count = 5, sample_size = 1)]
fn first_lane(bencher: Bencher) {
    let mut sound = demo::takes()[0].render();
    let empty_day = || {
        let day = Day::empty(tempfile::tempdir().unwrap());
        let folder = day.folder.path().join("takes");
        fs::create_dir(&folder).unwrap();
        fs::write(folder.join(demo::SCORE_FILE_NAME), demo::score_file()).unwrap();
        sound.rotate_left(2 * fastrand::usize(1..100));
        let spec = Spec { rate: demo::RATE, channels: 2, format: SampleFormat::Int(16) };
        let mut writer = Writer::create(&folder.join("Take 0.wav"), spec, spec.format).unwrap();
        writer.write(&sound).and_then(|()| writer.finish()).unwrap();
        for take in 1..TAKES {
            fs::hard_link(folder.join("Take 0.wav"), folder.join(format!("Take {take}.wav")))
                .unwrap();
        }
        day
    };
    bencher.with_inputs(empty_day).bench_local_refs(|day| {
        day.window.open(vec![day.folder.path().join("takes")]);
        while !day.window.has_lane() {
            std::thread::sleep(Duration::from_millis(16));
            day.frame(Vec::new());
        }
    });
}

/// A frame that scrolls the notation of 20 staves, in which every part has every quaver.
#[divan::bench(sample_count = 200)]
fn frame_scrolling_notation(bencher: Bencher) {
    let mut day = Day::open(STAVES, ORCHESTRA_SECONDS);
    let wheel = Event::MouseWheel {
        unit: MouseWheelUnit::Point,
        delta: vec2(-12.0, 0.0),
        phase: TouchPhase::Move,
        source: MouseWheelSource::Trackpad,
        modifiers: Modifiers::NONE,
    };
    let events = [Event::PointerMoved(pos2(900.0, 300.0)), wheel];
    bencher.bench_local(|| day.frame(vec![events.clone()]));
}

/// From asking for the notation of those 20 staves until it shows.
#[divan::bench(sample_count = 10)]
fn notation_shows(bencher: Bencher) {
    let mut day = Day::open(STAVES, ORCHESTRA_SECONDS);
    bencher.bench_local(|| {
        // Hiding it drops all that was engraved.
        for _ in 0..2 {
            day.frame(vec![press(Modifiers::SHIFT, Key::V)]);
            day.settle();
        }
    });
}

struct Day {
    context: Context,
    window: Window,
    folder: tempfile::TempDir,
}

impl Day {
    fn open(parts: usize, seconds: u32) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut project = made_up_in_parts(folder.path(), TAKES, NOTES, parts, 1);
        add_made_up_comp(&mut project, BARS_A_CLIP);
        let (sound, path) = (folder.path().join("noise"), folder.path().join("day.attacca"));
        fs::write(&sound, noise(seconds)).unwrap();
        for take in (0..TAKES).map(|number| folder.path().join(format!("{number}.wav"))) {
            fs::remove_file(&take).unwrap();
            fs::hard_link(&sound, take).unwrap();
        }
        save(&project, &path).unwrap();
        drop(project);

        let mut day = Self::empty(folder);
        day.window.open(vec![path]);
        day.settle();
        day
    }

    fn empty(folder: tempfile::TempDir) -> Self {
        let context = Context::default();
        let window = Window::new(&context, folder.path(), Default::default());
        Self { context, window, folder }
    }

    /// Runs frames until no job is left, and no frame asks for another.
    fn settle(&mut self) {
        for _ in 0..4 {
            self.frame(Vec::new());
            while !self.window.is_idle() {
                std::thread::sleep(Duration::from_millis(1));
                self.window.update(&self.context);
            }
        }
    }

    fn frame(&mut self, events: Vec<[Event; 2]>) -> usize {
        let screen_rect = Some(Rect::from_min_max(Pos2::ZERO, pos2(1920.0, 1080.0)));
        let events = events.into_iter().flatten().collect();
        let input = RawInput { screen_rect, events, ..RawInput::default() };
        let mut output = self.context.run_ui(input, |ui| {
            self.window.update(ui);
            self.window.show(ui);
        });
        let shapes = std::mem::take(&mut output.shapes);
        output.drop_without_applying_deltas();
        self.context.tessellate(shapes, 1.0).len()
    }
}

fn press(modifiers: Modifiers, key: Key) -> [Event; 2] {
    [true, false].map(|pressed| Event::Key {
        key,
        physical_key: None,
        pressed,
        repeat: false,
        modifiers,
    })
}

/// A WAV file of one channel in eight bits.
fn noise(seconds: u32) -> Vec<u8> {
    let frames = RATE * seconds;
    let format = [16, 0x0001_0001, RATE, RATE, 0x0008_0001].map(u32::to_le_bytes).concat();
    let sizes = [frames + 36, frames].map(u32::to_le_bytes);
    let mut file = [b"RIFF", &sizes[0][..], b"WAVEfmt ", &format, b"data", &sizes[1]].concat();
    let header = file.len();
    file.resize(header + frames as usize, 0);
    fastrand::Rng::with_seed(1).fill(&mut file[header..]);
    file
}
