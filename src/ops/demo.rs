//! A synthetic recording day, written to disk and then treated like any user's.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::pages::{marked_score, printed_edition};
use super::{align_take, in_parallel, save, sort_paths};
use crate::audio::{SampleFormat, Spec, Writer};
use crate::comp::{Comp, suggest_comp};
use crate::error::{Error, Result};
use crate::files::{create_folder, resolved, write_whole};
use crate::progress::Progress;
use crate::project::Project;
use crate::synth::demo::{self as day, DemoTake};

const PROJECT_FILE_NAME: &str = "synthetic-demo.attacca";
const MARKED_FILE_NAME: &str = "marked.pdf";
const SPEC: Spec = Spec { rate: day::RATE, channels: 2, format: SampleFormat::Int(16) };
// Each step's share of the progress bar.
const RENDERING: Range<f32> = 0.0..0.5;
const ALIGNING: Range<f32> = 0.5..0.8;
const COMPING: Range<f32> = 0.8..0.9;
const MARKING: Range<f32> = 0.9..1.0;

/// Makes the demo in a new temporary folder, and gives the path of its project.
pub fn demo(progress: &Progress) -> Result<PathBuf> {
    let folder = tempfile::Builder::new().prefix("attacca-demo-").tempdir();
    let folder = folder.map_err(|cause| Error::file(std::env::temp_dir(), cause))?;
    let project_file = demo_in(folder.path(), progress)?;
    drop(folder.keep());
    Ok(project_file)
}

/// Makes the demo in `folder`, replacing no file there, and gives the path of its project.
pub fn demo_in(folder: &Path, progress: &Progress) -> Result<PathBuf> {
    let takes = day::takes();
    let take_file = |take: &DemoTake| folder.join(format!("{}.wav", take.name));
    let score_file = folder.join(day::SCORE_FILE_NAME);
    let project_file = resolved(&folder.join(PROJECT_FILE_NAME));
    let (edition_file, marked_file) =
        (score_file.with_extension("pdf"), folder.join(MARKED_FILE_NAME));
    let inputs: Vec<_> =
        takes.iter().map(take_file).chain([score_file.clone(), edition_file.clone()]).collect();
    if let Some(taken) =
        inputs.iter().chain([&project_file, &marked_file]).find(|path| path.exists())
    {
        return Err(Error::file(taken, "exists already; choose another folder"));
    }

    create_folder(folder)?;
    write_whole(&score_file, |file| file.write_all(&day::score_file()))?;
    let edition = printed_edition(&day::in_edition(&day::score()), &progress.step(0.0..0.0))?;
    write_whole(&edition_file, |file| file.write_all(&edition))?;
    let share = |nth: usize| nth as f32 / takes.len() as f32;
    let rendered = in_parallel(&takes, |nth, take| {
        progress.step(RENDERING).report(share(nth))?;
        let mut writer = Writer::create(&take_file(take), SPEC, SampleFormat::Float)?;
        writer.write(&take.render())?;
        writer.finish()
    });
    rendered.into_iter().collect::<Result<Vec<_>>>()?;

    let found = sort_paths(&inputs, &progress.step(RENDERING))?;
    if let Some(problem) = found.problems.first() {
        return Err(problem.clone());
    }
    let mut project = Project::default();
    let ids = found.add_to(project.edit());
    for entry in &mut project.edit().scores {
        entry.replace(day::in_edition(entry.score()));
    }
    let aligning = progress.step(ALIGNING);
    let aligned = in_parallel(&ids, |nth, &id| {
        align_take(&project, id, &aligning.step(share(nth)..share(nth + 1)))
    });
    for (id, aligned) in ids.into_iter().zip(aligned) {
        project.set_aligned(id, Arc::new(aligned?));
    }
    let material = project.material();
    let comp =
        suggest_comp(&Comp::new("Suggested", &material, 0), &material, &progress.step(COMPING))?;
    let marked = marked_score(&project, &comp, &progress.step(MARKING))?;
    write_whole(&marked_file, |file| file.write_all(&marked))?;
    project.edit().comps.push(Arc::new(comp));
    save(&project, &project_file)?;
    Ok(project_file)
}
