//! Writing an edit for other programs, with any sound that must go with it.

mod sounds;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use super::comp::{Rendered, movement_paths, survey};
use super::pages::marked_score;
use crate::comp::{Comp, Wiring};
use crate::error::Result;
use crate::files::{Outputs, Replacing, create_folder, write_output};
use crate::formats::daw::{DawFormat, Document, ExportOptions, HandOver};
use crate::progress::Progress;
use crate::project::Project;
use crate::revision::Outcome;
use crate::take::Material;
use sounds::Sounds;

/// Whose times an export has. What is printed has a file for each comp in either case.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// Those of each comp's render. Several comps still make one project, which is the album.
    Comps,
    /// Those of the album's continuous file.
    Album,
}

/// Exports that have been worked out, and may be written.
pub struct Export {
    material: Material,
    documents: Vec<(PathBuf, Vec<u8>)>,
    sounds: Sounds,
    collects: bool,
    warnings: Vec<String>,
}

impl Export {
    /// Works out each of `outs` in the format that its extension names, and refuses what it can before
    /// anything is written.
    pub fn plan(
        project: &Project,
        comps: &[Comp],
        scope: Scope,
        outs: &[impl AsRef<Path>],
        options: ExportOptions,
        replacing: &Replacing,
        progress: &Progress,
    ) -> Result<Self> {
        let mut export = Self {
            material: project.material(),
            documents: Vec::new(),
            sounds: Sounds::default(),
            collects: options.collects,
            warnings: Vec::new(),
        };
        for out in outs.iter().map(AsRef::as_ref) {
            progress.check()?;
            let format = DawFormat::of(out)?;
            let is_album = match scope {
                Scope::Comps => format.is_project() && comps.len() > 1,
                Scope::Album => !format.is_printed(),
            };
            if is_album {
                let album = export.album(project, comps)?;
                let document = export.document(project, album, format, options)?;
                export.add(out.into(), document);
                continue;
            }
            for (path, comp) in movement_paths(&export.material, comps, out)?.into_iter().zip(comps)
            {
                let document = if format == DawFormat::MarkedScore {
                    Document {
                        bytes: marked_score(project, comp, progress)?,
                        ..Document::default()
                    }
                } else {
                    let own = HandOver::of_comp(comp, &export.material)?;
                    export.document(project, own, format, options)?
                };
                export.add(path, document);
            }
        }
        let documents = export.documents.iter().map(|document| document.0.clone());
        Outputs::new(project.decisions.input_files(), replacing)
            .check(documents.chain(export.sounds.files()))?;
        export.warnings.sort();
        export.warnings.dedup();
        Ok(export)
    }

    /// Writes the sound and then the documents, so that no project lacks its sound. The files that it
    /// names are the documents and the sound's folders.
    pub fn write(self, progress: &Progress) -> Result<Rendered> {
        self.sounds.write(&self.material, progress)?;
        for (path, bytes) in &self.documents {
            path.parent().filter(|_| self.collects).map(create_folder).transpose()?;
            write_output(path, |file| file.write_all(bytes))?;
        }
        let documents = self.documents.into_iter().map(|document| document.0);
        let files = documents.chain(self.sounds.folders()).collect();
        Ok(Rendered { files, warnings: self.warnings })
    }

    fn album(&mut self, project: &Project, comps: &[Comp]) -> Result<HandOver> {
        let programme = project.decisions.programme_of(comps, &self.material);
        programme.check(false)?;
        let lacking = programme.lacking.iter();
        self.warnings
            .extend(lacking.map(|it| format!("“{it}” has no comp, so it is not exported")));
        Ok(HandOver::of_album(&programme, comps))
    }

    fn document(
        &mut self,
        project: &Project,
        mut hand_over: HandOver,
        format: DawFormat,
        options: ExportOptions,
    ) -> Result<Document> {
        if format.is_project() {
            survey(&self.material, &hand_over.comp, &Wiring::default(), &mut self.warnings)?;
        }
        let remarks = project.decisions.remarks().map(|(_, remark)| remark);
        hand_over.mark_remarks(remarks.filter(|it| it.outcome == Outcome::Open), &self.material);
        format.document(&hand_over, &self.material, options)
    }

    fn add(&mut self, path: PathBuf, Document { bytes, copies, warnings }: Document) {
        self.sounds.add(&path, copies);
        self.warnings.extend(warnings);
        self.documents.push((path, bytes));
    }
}
