//! `attacca evaluate`.

use std::io::Read;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use super::methods::as_usage;
use super::table::print_table;
use super::terminal::{print_json, tell, watch};
use super::{Failure, Force, Outcome};
use crate::align::Method;
use crate::align::methods::Presets;
use crate::error::{Error, Result};
use crate::evaluate::{
    Case, CaseRun, Evaluation, Figures, MethodFigures, Onset, read_cases, read_onsets,
};
use crate::files::{Outputs, create_folder};
use crate::progress::Progress;

/// How often a run is looked in on, to see whether it should be stopped.
const PATIENCE: Duration = Duration::from_millis(100);

const EXAMPLES: &str = "\
The list is a table with the columns score, take and truth. A truth is a table with the columns
quarter, onset and, for single notes, pitch.

In the results, 25ms to 200ms are % of the true onsets within that time, and lost is % more than a
second off. mean, median and p95 are of the absolute error in ms; the signed one is positive when late.

Examples:
  attacca evaluate cases.csv --method default --method chroma --out results
      Prints a table, and writes results/evaluation.csv, .json, .svg and .png
  attacca evaluate cases.csv --method cqt --method cqt,norm=l1,gully=0.9 --preset tuned
      Sets a method beside a variant of it, and beside a preset";

/// Measure methods against recordings whose true onsets are known
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The table of cases; its paths start from its own folder
    list: PathBuf,
    /// A method, with any settings after commas; may be given again [default: default]
    #[arg(long = "method", value_name = "NAME[,KEY=VALUE]...")]
    methods: Vec<String>,
    /// A preset's name, or its .json file; may be given again
    #[arg(long = "preset", value_name = "NAME|FILE")]
    presets: Vec<PathBuf>,
    /// The folder for the table, the JSON and the plot
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print a line for each case too
    #[arg(long)]
    cases: bool,
    /// Print JSON instead of the table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    force: Force,
}

/// What `evaluate` starts for each method and case, so that the memory is that run's alone
#[derive(clap::Args)]
#[command(hide = true)]
pub struct OneArgs {
    /// As JSON
    method: String,
    score: PathBuf,
    take: PathBuf,
}

pub fn run(args: &Args) -> Outcome {
    let methods = args.methods()?;
    let with_truth = |case: Case| read_onsets(&case.truth).map(|truth| (case, truth));
    let cases = read_cases(&args.list)?.into_iter().map(with_truth).collect::<Result<Vec<_>>>()?;
    if let Some(folder) = &args.out {
        let named = cases.iter().flat_map(|(case, _)| [&case.score, &case.take, &case.truth]);
        let inputs = named.chain([&args.list]).chain(&args.presets);
        Outputs::new(inputs, &args.force.replacing()).check(Evaluation::files(folder))?;
        create_folder(folder)?;
    }
    let measured = methods.into_iter().map(|(label, method)| measure(label, method, &cases));
    let evaluation = Evaluation::new(measured.collect::<Result<_>>()?);
    if args.json { print_json(&evaluation) } else { print_figures(&evaluation, args.cases) }?;
    if let Some(folder) = &args.out {
        let onsets: usize = cases.iter().map(|(_, truth)| truth.len()).sum();
        let name = args.list.file_stem().unwrap_or_default().display();
        let takes = crate::text::count(cases.len(), "take", "takes");
        evaluation.write(folder, &format!("{name}: {onsets} onsets in {takes}"))?;
    }
    let has_failed = evaluation.methods.iter().any(|method| method.figures.failed > 0);
    if has_failed { Err(Failure::Partly) } else { Ok(()) }
}

impl Args {
    /// Each with its label.
    fn methods(&self) -> Outcome<Vec<(String, Method)>> {
        let mut methods = Vec::new();
        for typed in &self.methods {
            let mut words = typed.split(',').map(str::trim);
            let method = Method::named(words.next().unwrap_or_default());
            let method = method.and_then(|method| method.with(words)).map_err(as_usage)?;
            methods.push((method.to_string(), method));
        }
        for name in &self.presets {
            let method = Presets::of_user().load(name).map_err(as_usage)?;
            methods.push((format!("preset {}", name.display()), method));
        }
        if methods.is_empty() {
            methods.push((Method::default().to_string(), Method::default()));
        }
        Ok(methods)
    }
}

/// One case at a time, so that no run slows another.
fn measure(label: String, method: Method, cases: &[(Case, Vec<Onset>)]) -> Result<MethodFigures> {
    let runs = watch(&format!("Aligning by {}", method.name()), |progress| {
        let run = |(done, (case, _)): (usize, &(Case, _))| {
            progress.report(done as f32 / cases.len() as f32)?;
            Ok(run_apart(&method, case, progress))
        };
        cases.iter().enumerate().map(run).collect::<Result<Vec<_>>>()
    })?;
    for (run, (case, truth)) in runs.iter().zip(cases) {
        match run {
            Ok(run) => {
                run.warnings.iter().for_each(|text| tell("warning", text));
                if truth.iter().any(|onset| onset.time.0 > run.cost.take_seconds) {
                    let doubt =
                        "has onsets after the take's end; are they in seconds, and its own?";
                    tell("warning", Error::file(&case.truth, doubt));
                }
                if truth.iter().any(|onset| onset.position > run.score_end) {
                    let doubt = "has positions after the score's end; are its repeats unfolded?";
                    tell("warning", Error::file(&case.truth, doubt));
                }
            }
            Err(fault) => tell("error", format!("{label}: {fault}")),
        }
    }
    Ok(MethodFigures::of(label, method, cases, &runs))
}

fn run_apart(method: &Method, case: &Case, progress: &Progress) -> Result<CaseRun> {
    let failed =
        |cause: std::io::Error| Error::file(&case.take, format!("can't be aligned: {cause}"));
    let method = serde_json::to_string(method).map_err(|cause| failed(cause.into()))?;
    let mut command = Command::new(std::env::current_exe().map_err(failed)?);
    command.args(["evaluate-one", "--", &method]).args([&case.score, &case.take]);
    let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn().map_err(failed)?;
    let (mut output, (sender, answer)) =
        (child.stdout.take().expect("it is piped"), mpsc::channel());
    std::thread::spawn(move || {
        let mut text = Vec::new();
        sender.send(output.read_to_end(&mut text).map(|_| text)).ok();
    });
    let text = loop {
        match answer.recv_timeout(PATIENCE) {
            Ok(text) => break text,
            Err(_) if progress.check().is_err() => drop(child.kill()),
            Err(_) => {}
        }
    };
    let status = child.wait().map_err(failed)?;
    match serde_json::from_slice::<std::result::Result<CaseRun, String>>(&text.map_err(failed)?) {
        Ok(run) => run.map_err(Error::Refused),
        Err(_) => Err(Error::file(&case.take, format!("its aligning ended early ({status})"))),
    }
}

pub fn run_one(args: &OneArgs) -> Outcome {
    let method =
        serde_json::from_str(&args.method).map_err(|cause| Failure::Usage(cause.to_string()))?;
    let run = CaseRun::here(&method, &args.score, &args.take, &Progress::default());
    Ok(print_json(&run.map_err(|fault| fault.to_string()))?)
}

fn print_figures(evaluation: &Evaluation, with_cases: bool) -> Result<()> {
    let header = format!("method|{}", Figures::COLUMNS.join("|"));
    let row = |(label, take, figures): (&str, &str, &Figures)| {
        let name = if take.is_empty() { label.into() } else { format!("  {take}") };
        let mut cells = [name].into_iter().chain(figures.cells());
        std::array::from_fn(|_| cells.next().unwrap_or_default())
    };
    let rows = evaluation.rows().filter(|(_, take, _)| with_cases || take.is_empty());
    print_table::<{ 1 + Figures::COLUMNS.len() }>(&header, &rows.map(row).collect::<Vec<_>>())
}
