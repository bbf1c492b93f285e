//! Reading a PDF in a process of its own.
//!
//! Drawing a page may overflow the stack, use up the memory or never end, and no thread can be
//! stopped or can survive that. So this program is started again for each task, and its answers
//! come back through a pipe, each with a byte for its kind and its length.

use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{RecvTimeoutError, sync_channel};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::error::{Error, Parsed, Result};
use crate::files::read_start;
use crate::ops::in_parallel;
use crate::pages::{MOST_BYTES, Pdf};
use crate::progress::Progress;

/// The longest wait for an answer: many times what the heaviest scan of a page takes.
const PATIENCE: Duration = Duration::from_secs(15);
/// The time between looks at whether the work was cancelled.
const GLANCE: Duration = Duration::from_millis(30);
/// The most memory of the process, where the system can limit it.
#[cfg(unix)]
const MOST_MEMORY: u64 = 2 << 30;
/// The most pages that are searched side by side, each of which may hold a large scan.
const MOST_AT_ONCE: usize = 3;
const ANSWER: u8 = 0;
const REFUSAL: u8 = 1;
const END: u8 = 2;

/// What the process is to do.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub enum Task {
    /// Open the file, and give no answer.
    Check,
    /// Answer with each page, and the number of pages, as JSON.
    Find,
    /// Answer with a picture.
    Draw { page: usize, pixels: usize },
}

/// Has a task done, and hands each answer to `take`, which gives none if it can't go on.
pub fn ask(
    path: &Path,
    task: Task,
    progress: &Progress,
    mut take: impl FnMut(&[u8]) -> Option<()>,
) -> Result<()> {
    // The program of the unit tests has no such command. Those in `tests/` run the real one.
    if cfg!(test) {
        return work(path, task, |answer| _ = take(answer))
            .map_err(|cause| Error::file(path, cause));
    }
    let unstarted = |cause| Error::file(path, format!("its reader could not start: {cause}"));
    let mut child = Command::new(std::env::current_exe().map_err(unstarted)?)
        .args(["read-pdf", &serde_json::to_string(&task).unwrap_or_default(), "--"])
        .arg(path)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .map_err(unstarted)?;
    let (mut pipe, (sender, messages)) =
        (child.stdout.take().expect("it is piped"), sync_channel(1));
    std::thread::spawn(move || {
        while receive(&mut pipe).is_ok_and(|message| sender.send(message).is_ok()) {}
    });
    // Counting glances leaves out any time in which the computer slept.
    let (mut waited, mut since) = (Duration::ZERO, Instant::now());
    let cause = loop {
        let message = messages.recv_timeout(GLANCE);
        waited += std::mem::replace(&mut since, Instant::now()).elapsed().min(10 * GLANCE);
        match message {
            _ if progress.check().is_err() => break None,
            Ok((END, _)) => break None,
            Ok((REFUSAL, cause)) => break Some(String::from_utf8_lossy(&cause).into_owned()),
            Ok((_, answer)) if take(&answer).is_some() => waited = Duration::ZERO,
            Err(RecvTimeoutError::Timeout) if waited < PATIENCE => {}
            Err(RecvTimeoutError::Timeout) => {
                let limit = PATIENCE.as_secs();
                break Some(format!("the PDF is too heavy: a page takes over {limit} s to draw"));
            }
            _ => break Some("the PDF is damaged, or a page is too large to draw".into()),
        }
    };
    child.kill().and_then(|()| child.wait()).ok();
    progress.check()?;
    cause.map_or(Ok(()), |cause| Err(Error::file(path, cause)))
}

fn receive(pipe: &mut impl Read) -> io::Result<(u8, Vec<u8>)> {
    let mut head = [0; 5];
    pipe.read_exact(&mut head)?;
    let [kind, length @ ..] = head;
    let mut bytes = vec![0; u32::from_le_bytes(length) as usize];
    pipe.read_exact(&mut bytes).map(|()| (kind, bytes))
}

/// Does a task, given as JSON, for the process that started this one.
pub fn serve_pdf(task: &str, path: &Path) {
    #[cfg(unix)]
    {
        use nix::sys::resource::{Resource, setrlimit};
        // These fail only if the limit is lower already, or the system has none.
        setrlimit(Resource::RLIMIT_DATA, MOST_MEMORY, MOST_MEMORY).ok();
        setrlimit(Resource::RLIMIT_CORE, 0, 0).ok();
    }
    // The input closes when the other process ends, however it ends.
    std::thread::spawn(|| {
        io::copy(&mut io::stdin(), &mut io::sink()).ok();
        std::process::exit(1);
    });
    let send = |kind: u8, bytes: &[u8]| {
        let mut out = io::stdout().lock();
        let parts = [&[kind][..], &(bytes.len() as u32).to_le_bytes(), bytes];
        parts.iter().try_for_each(|part| out.write_all(part)).and_then(|()| out.flush()).ok();
    };
    let task = serde_json::from_str(task).map_err(|fault| fault.to_string());
    match task.and_then(|task| work(path, task, |answer| send(ANSWER, answer))) {
        Ok(()) => send(END, &[]),
        Err(cause) => send(REFUSAL, cause.as_bytes()),
    }
}

fn work(path: &Path, task: Task, mut answer: impl FnMut(&[u8])) -> Parsed<()> {
    let about = path.metadata().map_err(|cause| cause.to_string())?;
    if !about.is_file() {
        return Err("is not an ordinary file".into());
    }
    if about.len() > MOST_BYTES {
        return Err(format!("the PDF is too large: the limit is {} MB", MOST_BYTES / 1_000_000));
    }
    let pdf = Pdf::open(read_start(path, MOST_BYTES as usize).map_err(|cause| cause.to_string())?)?;
    match task {
        Task::Check => {}
        Task::Draw { page, pixels } => answer(&pdf.draw(page, pixels)?.to_bytes()),
        Task::Find => {
            let pages: Vec<usize> = (0..pdf.page_count()).collect();
            for some in pages.chunks(rayon::current_num_threads().min(MOST_AT_ONCE)) {
                for page in in_parallel(some, |_, &page| Ok(pdf.find(page))) {
                    let page = page.map_err(|_| "the PDF is damaged: a page can't be drawn")?;
                    answer(&serde_json::to_vec(&(page, pages.len())).unwrap_or_default());
                }
            }
        }
    }
    Ok(())
}
