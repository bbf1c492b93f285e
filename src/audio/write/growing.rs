//! A WAV file that is whole after every write, so that a kill or a full disk spoils nothing.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};

use super::quantize::Quantizer;
use super::wave::WaveEncoder;
use crate::audio::Spec;
use crate::error::{Error, Result};
use crate::files::unwritable;
use crate::time::{Samples, Seconds};

/// The time between flushes: with the disk's own delay, the most that a power cut can lose.
const SYNC_INTERVAL: Seconds = Seconds(0.5);

pub struct GrowingWave<D = File> {
    path: PathBuf,
    disk: D,
    spec: Spec,
    encoder: WaveEncoder,
    quantizer: Quantizer,
    length: Samples,
    synced: Samples,
    /// The flush under way, on a thread of its own, since a busy disk can take seconds over it.
    syncing: Option<JoinHandle<io::Result<()>>>,
}

/// A file, or in tests one that fills up.
pub trait Disk: Write + Seek {
    fn file(&self) -> &File;
}

impl Disk for File {
    fn file(&self) -> &File {
        self
    }
}

impl GrowingWave {
    /// Creates the file, or gives none if the name is taken: nothing is ever replaced.
    pub fn create(path: &Path, spec: Spec) -> Result<Option<Self>> {
        spec.check().map_err(|cause| Error::file(path, cause))?;
        let file = match File::create_new(path) {
            Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => return Ok(None),
            file => file.map_err(|cause| unwritable(path, &cause))?,
        };
        Ok(Some(Self::on(file, path, spec)))
    }
}

impl<D: Disk> GrowingWave<D> {
    fn on(disk: D, path: &Path, spec: Spec) -> Self {
        Self {
            path: path.to_owned(),
            disk,
            spec,
            encoder: WaveEncoder::new(spec),
            quantizer: Quantizer::new(spec.format, spec.format),
            length: Samples(0),
            synced: Samples(0),
            syncing: None,
        }
    }

    pub fn length(&self) -> Samples {
        self.length
    }

    /// Appends whole frames. After a failure the file holds all that came before.
    pub fn write(&mut self, interleaved: &[f32]) -> Result<()> {
        let length = Samples(self.length.0 + (interleaved.len() / self.spec.channels) as u64);
        self.spec.check_length(length.0).map_err(|cause| Error::file(&self.path, cause))?;
        if let Err(cause) = self.append(interleaved, length) {
            // Giving back the part of a block that did fit leaves room for the padding.
            self.encoder.cut_to(self.length);
            let whole = self.disk.file().set_len(self.encoder.end_of_data());
            whole.and_then(|()| self.seal()).ok();
            return Err(unwritable(&self.path, &cause));
        }
        self.length = length;
        Ok(())
    }

    /// Closes the file and waits for the disk. A file that got no sound is deleted.
    pub fn finish(self) -> Result<()> {
        let done = if self.length.0 > 0 {
            self.disk.file().sync_all()
        } else {
            drop(self.disk);
            std::fs::remove_file(&self.path)
        };
        done.map_err(|cause| unwritable(&self.path, &cause))
    }

    fn append(&mut self, interleaved: &[f32], length: Samples) -> io::Result<()> {
        self.disk.seek(SeekFrom::Start(self.encoder.end_of_data()))?;
        self.encoder.write(self.quantizer.words(interleaved), &mut self.disk)?;
        self.seal()?;
        if let Some(Ok(synced)) = self.syncing.take_if(|it| it.is_finished()).map(JoinHandle::join)
        {
            synced?;
        }
        let unsynced = Samples(length.0 - self.synced.0).seconds(self.spec.rate);
        if self.syncing.is_none() && unsynced >= SYNC_INTERVAL {
            let file = self.disk.file().try_clone()?;
            self.syncing = Some(thread::Builder::new().spawn(move || file.sync_data())?);
            self.synced = length;
        }
        Ok(())
    }

    /// Makes the file whole. The header goes last, so that it never promises more than is there.
    fn seal(&mut self) -> io::Result<()> {
        self.disk.seek(SeekFrom::Start(self.encoder.end_of_data()))?;
        self.encoder.finish(&mut self.disk)?;
        self.disk.rewind()?;
        self.disk.write_all(&self.encoder.header())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::audio::{Reader, SampleFormat, Source};

    /// An odd count of its frames needs padding.
    const SPEC: Spec = Spec { rate: 8000, channels: 3, format: SampleFormat::Int(24) };

    /// Has room for so many bytes.
    struct Small(File, u64);

    impl Write for Small {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            match self.1.saturating_sub(self.0.stream_position()?) as usize {
                0 => Err(io::ErrorKind::StorageFull.into()),
                room => self.0.write(&bytes[..room.min(bytes.len())]),
            }
        }

        fn flush(&mut self) -> io::Result<()> {
            self.0.flush()
        }
    }

    impl Seek for Small {
        fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
            self.0.seek(to)
        }
    }

    impl Disk for Small {
        fn file(&self) -> &File {
            &self.0
        }
    }

    fn block(number: usize) -> Vec<f32> {
        (0..303).map(|index| (number * 303 + index) as f32 / 8192.0).collect()
    }

    /// All from `start` on, of a file in which the reader finds no fault.
    fn read(path: &Path, start: u64) -> Vec<f32> {
        let mut reader = Reader::open(&Source::file(path)).unwrap();
        let mut sound = vec![0.0; (reader.length().0 - start) as usize * SPEC.channels];
        reader.seek(Samples(start)).unwrap();
        reader.read(&mut sound).unwrap();
        assert_eq!((reader.spec(), reader.warnings()), (SPEC, &[][..]));
        sound
    }

    #[test]
    fn the_file_is_whole_after_every_write_and_is_never_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.wav");
        let (mut wave, mut all) = (GrowingWave::create(&path, SPEC).unwrap().unwrap(), Vec::new());
        for number in 0..4 {
            wave.write(&block(number)).unwrap();
            all.extend(block(number));
            assert!(GrowingWave::create(&path, SPEC).unwrap().is_none());
            assert_eq!(read(&path, 0), all);
        }
    }

    #[test]
    fn a_disk_that_fills_at_any_byte_leaves_every_whole_block() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.wav");
        for room in (1100..3000).step_by(7).chain(1915..1930).chain(2825..2840) {
            let mut wave = GrowingWave::on(Small(File::create(&path).unwrap(), room), &path, SPEC);
            let kept = (0..).take_while(|number| wave.write(&block(*number)).is_ok()).count();
            assert!(path.metadata().unwrap().len() + 910 > room);
            assert_eq!(read(&path, 0), (0..kept).flat_map(block).collect::<Vec<_>>(), "{room}");
        }
    }

    #[cfg(unix)] // Elsewhere the file would not be sparse.
    #[test]
    fn it_grows_past_four_gigabytes() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.wav");
        let mut wave = GrowingWave::create(&path, SPEC).unwrap().unwrap();
        let start = Samples((1 << 32) / 9 - 150);
        wave.encoder.cut_to(start);
        wave.length = start;
        (0..3).for_each(|number| wave.write(&block(number)).unwrap());
        assert_eq!(read(&path, start.0), (0..3).flat_map(block).collect::<Vec<_>>());
    }
}
