//! Output, the progress bar and Ctrl-C.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Mutex, Once, PoisonError, mpsc};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use crate::error::{Error, Result};
use crate::progress::Progress;

/// The status by which shells know that Ctrl-C ended a program.
pub const INTERRUPTED: u8 = 130;
/// Work that ends sooner than this shows no bar.
const REDRAW: Duration = Duration::from_millis(100);
const BAR_STEPS: u64 = 1000;

static WAS_INTERRUPTED: AtomicBool = AtomicBool::new(false);
static WATCHED: Mutex<Vec<Progress>> = Mutex::new(Vec::new());

/// Writes to standard output. A reader that has gone, as `head` does, is no failure.
pub fn print(fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    print_if_read(fill).map(drop)
}

/// Writes to standard output, and tells whether the reader is still there.
pub fn print_if_read(fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<bool> {
    let mut text = Vec::new();
    let mut out = io::stdout().lock();
    match fill(&mut text).and_then(|()| out.write_all(&text)).and_then(|()| out.flush()) {
        Err(fault) if fault.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::file("standard output", fault))
        }
        written => Ok(written.is_ok()),
    }
}

pub fn print_json(value: &impl Serialize) -> Result<()> {
    print(|out| {
        serde_json::to_writer_pretty(&mut *out, value)?;
        writeln!(out)
    })
}

/// Writes an "error", "warning" or "note" to standard error.
pub fn tell(kind: &str, message: impl Display) {
    // There is nowhere left to report a failure of this.
    writeln!(io::stderr(), "{kind}: {}", printable(&message.to_string())).ok();
}

/// Names come from files, and must not steer the terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// Does `work` under a progress bar. Ctrl-C cancels it.
pub fn watch<T>(label: &str, work: impl FnOnce(&Progress) -> Result<T>) -> Result<T> {
    watch_parts(label, 1, |parts| work(&parts[0]))?
}

/// Does work in `count` parts that advance side by side, under one progress bar.
pub fn watch_parts<T>(label: &str, count: usize, work: impl FnOnce(&[Progress]) -> T) -> Result<T> {
    let parts: Vec<_> = (0..count).map(|_| Progress::default()).collect();
    cancel_on_interrupt(&parts)?;
    let done = std::thread::scope(|scope| {
        let (working, ended) = mpsc::channel::<()>();
        if io::stderr().is_terminal() {
            let parts = &parts;
            scope.spawn(move || draw(label, parts, &ended));
        }
        let done = work(&parts);
        drop(working);
        done
    });
    cancel_on_interrupt(&[])?;
    Ok(done)
}

fn draw(label: &str, parts: &[Progress], ended: &mpsc::Receiver<()>) {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3} %");
    let bar = ProgressBar::new(BAR_STEPS)
        .with_style(style.expect("the template is valid"))
        .with_message(label.to_owned());
    while ended.recv_timeout(REDRAW) == Err(mpsc::RecvTimeoutError::Timeout) {
        let done = parts.iter().map(Progress::fraction).sum::<f32>() / parts.len() as f32;
        bar.set_position((done * BAR_STEPS as f32) as u64);
    }
    bar.finish_and_clear();
}

/// Makes `parts` the work that Ctrl-C cancels. Fails if it was pressed already.
fn cancel_on_interrupt(parts: &[Progress]) -> Result<()> {
    static HANDLER: Once = Once::new();
    // Without the handler, Ctrl-C still ends the program, only less tidily.
    HANDLER.call_once(|| drop(ctrlc::set_handler(interrupt)));
    *WATCHED.lock().unwrap_or_else(PoisonError::into_inner) = parts.to_vec();
    if WAS_INTERRUPTED.load(SeqCst) { Err(Error::Cancelled) } else { Ok(()) }
}

/// Lets watched work tidy up. With none, or at a second press, it ends the program at once.
fn interrupt() {
    let watched = WATCHED.lock().unwrap_or_else(PoisonError::into_inner);
    if WAS_INTERRUPTED.swap(true, SeqCst) || watched.is_empty() {
        std::process::exit(INTERRUPTED.into());
    }
    watched.iter().for_each(Progress::cancel);
}
