//! A list of rows of bytes whose memory does not grow with its length.
//!
//! The first rows stay in memory. Later ones go to a file with no name, a page at a time, and each
//! thread keeps the pages that it read last. Where no such file can be written, all stay in memory.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

/// A page holds at least this many bytes, which take about as long to read as to ask for.
const PAGE_BYTES: usize = 1 << 15;
/// The pages that a thread keeps: more than any search looks at in one place.
const RECENT_PAGES: usize = 24;

/// A page of some spool: that spool's id, and the page's place in its file.
type PageKey = (u64, u64);

thread_local! {
    /// The pages that this thread read, with the latest first.
    static RECENT: RefCell<Vec<(PageKey, Rc<Vec<u8>>)>> = const { RefCell::new(Vec::new()) };
}

#[derive(Debug)]
enum Page<const N: usize> {
    Kept(Vec<[u8; N]>),
    /// A full page, at this place in the file.
    Filed(u64),
}

/// Rows of `N` bytes.
#[derive(Debug)]
pub struct Spool<const N: usize> {
    id: u64,
    pages: Vec<Page<N>>,
    len: usize,
    kept_rows: usize,
    file: Option<Mutex<File>>,
}

impl<const N: usize> Spool<N> {
    const PAGE_ROWS: usize = PAGE_BYTES.div_ceil(N).next_power_of_two();

    /// An empty spool that will keep its first `kept_rows` in memory.
    pub fn new(kept_rows: usize) -> Self {
        static MADE: AtomicU64 = AtomicU64::new(0);
        Self { id: MADE.fetch_add(1, Relaxed), pages: Vec::new(), len: 0, kept_rows, file: None }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn push(&mut self, row: &[u8; N]) {
        if self.len.is_multiple_of(Self::PAGE_ROWS) {
            if self.len > self.kept_rows && self.file_last_page().is_err() {
                self.kept_rows = usize::MAX;
            }
            self.pages.push(Page::Kept(Vec::with_capacity(Self::PAGE_ROWS)));
        }
        if let Some(Page::Kept(rows)) = self.pages.last_mut() {
            rows.push(*row);
        }
        self.len += 1;
    }

    fn file_last_page(&mut self) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(Mutex::new(unnamed_file()?)),
        };
        let file = file.get_mut().unwrap_or_else(PoisonError::into_inner);
        if let Some(page) = self.pages.last_mut()
            && let Page::Kept(rows) = page
        {
            let place = file.seek(SeekFrom::End(0))?;
            file.write_all(rows.as_flattened())?;
            *page = Page::Filed(place);
        }
        Ok(())
    }

    /// What `look` makes of the row at `index`, if there is one.
    #[inline(always)]
    pub fn get<T>(&self, index: usize, look: impl FnOnce(&[u8; N]) -> T) -> Option<T> {
        let (mut read, within) = (None, index % Self::PAGE_ROWS);
        (index < self.len).then(|| look(&self.page(index / Self::PAGE_ROWS, &mut read)[within]))
    }

    /// Calls `look` with the index and the row of each of `indices` that there is.
    #[inline(always)]
    pub fn each(&self, indices: Range<usize>, mut look: impl FnMut(usize, &[u8; N])) {
        let (mut index, end, mut read) = (indices.start, indices.end.min(self.len), None);
        while index < end {
            let rows = &self.page(index / Self::PAGE_ROWS, &mut read)[index % Self::PAGE_ROWS..];
            for row in &rows[..rows.len().min(end - index)] {
                look(index, row);
                index += 1;
            }
        }
    }

    /// The rows of a page. If it is filed, `read` holds them.
    #[inline(always)]
    fn page<'a>(&'a self, page: usize, read: &'a mut Option<Rc<Vec<u8>>>) -> &'a [[u8; N]] {
        match &self.pages[page] {
            Page::Kept(rows) => rows,
            Page::Filed(place) => read.insert(self.filed(*place)).as_chunks().0,
        }
    }

    #[inline(never)]
    fn filed(&self, place: u64) -> Rc<Vec<u8>> {
        RECENT.with_borrow_mut(|recent| {
            let found = recent.iter().position(|(key, _)| *key == (self.id, place));
            let at = found.unwrap_or_else(|| {
                let bytes = self.read_page(place).expect("a temporary file can be read back");
                recent.truncate(RECENT_PAGES - 1);
                recent.push(((self.id, place), Rc::new(bytes)));
                recent.len() - 1
            });
            recent[..=at].rotate_right(1);
            recent[0].1.clone()
        })
    }

    fn read_page(&self, place: u64) -> io::Result<Vec<u8>> {
        let file = self.file.as_ref().ok_or(io::ErrorKind::NotFound)?;
        let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
        let mut bytes = vec![0; Self::PAGE_ROWS * N];
        file.seek(SeekFrom::Start(place))?;
        file.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// Writes the number of rows, and then the rows.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(&(self.len as u64).to_le_bytes())?;
        (0..self.pages.len())
            .try_for_each(|page| out.write_all(self.page(page, &mut None).as_flattened()))
    }

    /// Adds the rows that `write` wrote.
    pub fn read(&mut self, input: &mut dyn Read) -> io::Result<()> {
        let (mut count, mut rows) = ([0; 8], vec![[0; N]; Self::PAGE_ROWS]);
        input.read_exact(&mut count)?;
        let count = u64::from_le_bytes(count);
        for done in (0..count).step_by(Self::PAGE_ROWS) {
            let rows = &mut rows[..(count - done).min(Self::PAGE_ROWS as u64) as usize];
            input.read_exact(rows.as_flattened_mut())?;
            rows.iter().for_each(|row| self.push(row));
        }
        Ok(())
    }
}

/// A file that goes when it is closed. The system's temporary folder comes second, as it often lies
/// in memory.
fn unnamed_file() -> io::Result<File> {
    let cached = dirs::cache_dir().and_then(|folder| tempfile::tempfile_in(folder).ok());
    cached.map_or_else(tempfile::tempfile, Ok)
}

#[cfg(test)]
mod tests {
    use super::*;

    const PAGE_ROWS: usize = Spool::<8>::PAGE_ROWS;
    const LEN: usize = 2 * RECENT_PAGES * PAGE_ROWS + 5;

    fn counting(mut spool: Spool<8>, first: usize) -> Spool<8> {
        (first..first + LEN).for_each(|number| spool.push(&(number as u64).to_le_bytes()));
        spool
    }

    fn numbers(spool: &Spool<8>, indices: Range<usize>) -> Vec<usize> {
        let mut found = Vec::new();
        spool.each(indices, |_, row| found.push(u64::from_le_bytes(*row) as usize));
        found
    }

    fn kept_pages(spool: &Spool<8>) -> usize {
        spool.pages.iter().filter(|page| matches!(page, Page::Kept(_))).count()
    }

    #[test]
    fn filed_rows_come_back_in_any_order_while_few_pages_stay_in_memory() {
        let spools = [0, 7].map(|first| (first, counting(Spool::new(PAGE_ROWS), first)));
        let mut random = fastrand::Rng::with_seed(1);
        for (first, spool) in spools.iter().cycle().take(200) {
            let start = random.usize(..LEN + 100);
            let wanted = first + start..first + LEN.min(start + 5000);
            assert_eq!(numbers(spool, start..start + 5000), Vec::from_iter(wanted.clone()));
            assert_eq!(spool.get(start, |row| u64::from_le_bytes(*row) as usize), wanted.min());
        }
        assert_eq!((kept_pages(&spools[0].1), RECENT.with_borrow(Vec::len)), (2, RECENT_PAGES));
    }

    #[test]
    fn rows_stay_in_memory_if_the_file_takes_none() {
        let named = tempfile::NamedTempFile::new().unwrap();
        let read_only = Mutex::new(File::open(named.path()).unwrap());
        let spool = counting(Spool { file: Some(read_only), ..Spool::new(0) }, 0);
        assert_eq!(kept_pages(&spool), spool.pages.len());
        assert_eq!(numbers(&spool, 0..LEN), Vec::from_iter(0..LEN));
    }

    #[test]
    fn filed_rows_are_written_and_read_like_the_others() {
        let (mut bytes, mut again) = (Vec::new(), Spool::new(0));
        counting(Spool::new(PAGE_ROWS), 0).write(&mut bytes).unwrap();
        again.read(&mut &bytes[..]).unwrap();
        assert_eq!(numbers(&again, 0..usize::MAX), Vec::from_iter(0..LEN));
    }
}
