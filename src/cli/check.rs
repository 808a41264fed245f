//! `derivant check`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{Status, files, say, warn};
use crate::calculus::{Instance, Theorem};
use crate::check::stored;
use crate::check::{Options, check};
use crate::elaborate::Language;
use crate::error::Error;
use crate::report::{self, Report, text};
use crate::syntax::source::closest;

pub const MAX_SIZE: i64 = 1000;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  derivant check rules\n  derivant check stlc.rules --theorem preservation --time 60"
)]
pub struct Arguments {
    /// Rule files, or folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Check only this theorem or example; may be repeated
    #[arg(long = "theorem", value_name = "NAME")]
    theorems: Vec<String>,
    /// Try every case up to this size
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=MAX_SIZE))]
    size: Option<u32>,
    /// Try this many random cases
    #[arg(long, value_name = "N")]
    cases: Option<u64>,
    /// Search each theorem for at most this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time: Option<Duration>,
    /// Selects the random cases
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Send every passing case through the kernel, not just a sample
    #[arg(long)]
    certify: bool,
    /// Store each counterexample in this folder
    #[arg(long, value_name = "DIR")]
    save: Option<PathBuf>,
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero() && time.as_secs() < 1 << 32)
        .ok_or_else(|| "expected a positive number of seconds".into())
}

impl Arguments {
    fn selected<'l>(&self, language: &'l Language) -> impl Iterator<Item = &'l Theorem> {
        language
            .calculus
            .theorems
            .iter()
            .filter(|theorem| self.theorems.is_empty() || self.theorems.contains(&theorem.name))
    }

    /// A run that checks nothing must not pass.
    fn require_work(&self, languages: &[Language]) -> Result<(), Error> {
        let names =
            || languages.iter().flat_map(|language| &language.calculus.theorems).map(|theorem| theorem.name.as_str());
        if let Some(missing) = self.theorems.iter().find(|wanted| names().all(|name| name != *wanted)) {
            let hint = closest(missing, names()).map_or(String::new(), |name| format!("; did you mean `{name}`?"));
            return Err(Error::new(format!("there is no theorem or example `{missing}`{hint}")));
        }
        names().next().map(drop).ok_or_else(|| Error::new("there is no theorem or example to check"))
    }

    fn command_for(&self, report: &Report) -> String {
        let quote = |word: &str| shlex::try_quote(word).map_or_else(|_| word.into(), |quoted| quoted.into_owned());
        let mut command =
            format!("derivant check {} --theorem {} --seed {}", quote(&report.file), quote(&report.theorem), self.seed);
        command.extend(self.size.map(|size| format!(" --size {size}")));
        command.extend(self.cases.map(|cases| format!(" --cases {cases}")));
        command.extend(self.time.map(|time| format!(" --time {}", time.as_secs_f64())));
        command.extend(self.certify.then_some(" --certify"));
        command
    }
}

fn save(folder: &Path, language: &Language, theorem: &Theorem, instance: &Instance) -> Result<(), Error> {
    files::create_folder(folder)?;
    let text = stored::write(language, folder, Some(theorem), instance)?;
    let file = language.path().file_stem().unwrap_or_default().to_string_lossy();
    let path = files::create_named(folder, &format!("{file}-{}", theorem.name), "deriv", &text)?;
    warn(&format!("saved {}", path.display()));
    Ok(())
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    let languages = files::collect(&arguments.paths, "rules")?
        .iter()
        .map(|path| Language::load(path))
        .collect::<Result<Vec<_>, _>>()?;
    arguments.require_work(&languages)?;
    let Arguments { size, cases, time, seed, certify, .. } = *arguments;
    let (options, is_text) = (Options { size, cases, time, seed, certify }, arguments.format == Format::Text);
    let mut reports = Vec::new();
    for language in &languages {
        let Some(width) = arguments.selected(language).map(|theorem| theorem.name.chars().count()).max() else {
            continue;
        };
        let (mut details, mut searches) = (Vec::new(), Vec::new());
        if is_text {
            say(&language.path().display().to_string());
        }
        for theorem in arguments.selected(language) {
            let finding = check(&language.calculus, theorem, &options);
            let report = Report::new(language, theorem, &finding);
            if is_text {
                say(&text::summary(&report, theorem, width));
                details.extend(text::details(language, theorem, &finding, &report, &arguments.command_for(&report)));
            }
            if let (Some(folder), Some(instance)) = (&arguments.save, &finding.counterexample) {
                save(folder, language, theorem, instance)?;
            }
            reports.push(report);
            searches.extend((!theorem.is_example).then_some(finding));
        }
        if let Some(unused) = text::unused_rules(language, &searches).filter(|_| is_text) {
            say(&unused);
        }
        if !details.is_empty() {
            say(&format!("\n{}", details.join("\n")));
        }
    }
    say(&if is_text { text::totals(&reports) } else { report::json(&reports) });
    Ok(Status::of(reports.iter().all(Report::is_expected)))
}
