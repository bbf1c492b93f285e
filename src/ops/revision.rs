//! Writing a revision: its sound, and its change list.

use std::path::{Path, PathBuf};

use super::comp::{RenderOptions, Rendered, render_tagged_comps, usual_tags};
use crate::error::Result;
use crate::files::{Outputs, Replacing, has_extension, with_ending, write_output};
use crate::progress::Progress;
use crate::project::Project;
use crate::revision::{ChangeList, Revision};

/// Renders a revision, and beside it what it has changed since the one before, if there is one.
pub fn render_revision(
    project: &Project,
    revision: &Revision,
    out: &Path,
    options: RenderOptions,
    replacing: &Replacing,
    progress: &Progress,
) -> Result<Rendered> {
    let since =
        project.decisions.revisions.iter().map(|it| it.number).rfind(|it| *it < revision.number);
    let list = with_ending(&out.with_extension(""), ".changes.txt");
    Outputs::new(project.decisions.input_files(), replacing).check(since.map(|_| &list))?;
    let mut tags = usual_tags(&project.material(), &revision.comps, out);
    for tags in tags.iter_mut().filter(|_| RenderOptions::is_listening_copy(out)) {
        // A player shows the title, and so tells one revision from another.
        tags.title = format!("{} (revision {})", tags.title, revision.number);
    }
    let mut written =
        render_tagged_comps(project, &revision.comps, &tags, out, options, replacing, progress)?;
    if let Some(since) = since {
        written.files.push(write_changes(project, since, revision, &list, replacing)?);
    }
    Ok(written)
}

/// Writes what `new` has changed since the revision numbered `since`, and gives the file's path.
pub fn write_changes(
    project: &Project,
    since: u32,
    new: &Revision,
    out: &Path,
    replacing: &Replacing,
) -> Result<PathBuf> {
    let path = if has_extension(out, &["txt"]) { out.into() } else { with_ending(out, ".txt") };
    Outputs::new(project.decisions.input_files(), replacing).check([&path])?;
    let list = ChangeList::of(&project.decisions.revisions, since, new, &project.material());
    write_output(&path, |file| write!(file, "{list}"))?;
    Ok(path)
}
