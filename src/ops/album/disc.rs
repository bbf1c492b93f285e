//! Writing the DDP set of an album.

use std::io::Write;
use std::path::{Path, PathBuf};

use data_encoding::HEXLOWER;
use md5::{Digest, Md5};

use super::CD_RATE;
use crate::album::{CdFrames, Programme};
use crate::error::Result;
use crate::files::{Replacement, create_folder, unwritable, write_output};
use crate::formats::album::{cd_text, ddp};

/// A DDP set that is yet to be written.
pub struct Disc {
    folder: PathBuf,
    descriptors: Vec<(&'static str, Vec<u8>)>,
}

/// The disc's sound, in a file that is not yet in place.
pub struct Image {
    path: PathBuf,
    out: Replacement,
    digest: Md5,
}

impl Disc {
    pub fn plan(programme: &Programme, album_folder: &Path, warnings: &mut Vec<String>) -> Self {
        let text = cd_text(programme)
            .map_err(|cause| warnings.push(format!("{cause}, so the CD has no CD-Text")));
        Self {
            folder: album_folder.join("DDP"),
            descriptors: ddp::descriptors(programme, text.ok()),
        }
    }

    pub fn paths(&self) -> impl Iterator<Item = PathBuf> {
        let names =
            self.descriptors.iter().map(|(name, _)| *name).chain([ddp::IMAGE, ddp::CHECKSUMS]);
        names.map(|name| self.folder.join(name))
    }

    pub fn begin_image(&self) -> Result<Image> {
        create_folder(&self.folder)?;
        let path = self.folder.join(ddp::IMAGE);
        let out = Replacement::of(&path).map_err(|cause| unwritable(&path, &cause))?;
        let mut image = Image { path, out, digest: Md5::new() };
        image.write(&vec![0.0; 2 * CdFrames::FIRST_PAUSE.samples(CD_RATE).0 as usize])?;
        Ok(image)
    }

    /// Puts the set in place. The checksums come last, so a set that was cut short fails them.
    pub fn finish(self, Image { path, mut out, digest }: Image) -> Result<()> {
        out.remember_as_own()
            .and_then(|()| out.commit(true))
            .map_err(|cause| unwritable(&path, &cause))?;
        let line = |name: &str, digest: &[u8]| format!("{} *{name}\n", HEXLOWER.encode(digest));
        let mut sums = String::new();
        for (name, bytes) in &self.descriptors {
            write_output(&self.folder.join(name), |file| file.write_all(bytes))?;
            sums += &line(name, &Md5::digest(bytes));
        }
        sums += &line(ddp::IMAGE, &digest.finalize());
        write_output(&self.folder.join(ddp::CHECKSUMS), |file| file.write_all(sums.as_bytes()))
    }
}

impl Image {
    /// Appends samples that lie on the steps of 16 bits.
    pub fn write(&mut self, samples: &[f32]) -> Result<()> {
        let bytes = Vec::from_iter(
            samples.iter().flat_map(|sample| ((sample * 32_768.0) as i16).to_le_bytes()),
        );
        self.digest.update(&bytes);
        self.out.file.write_all(&bytes).map_err(|cause| unwritable(&self.path, &cause))
    }
}
