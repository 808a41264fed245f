//! `derivant verify`.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::PathBuf;

use super::{Status, files, say};
use crate::check::stored::{self, Broken};
use crate::elaborate::Language;
use crate::error::Error;
use crate::report::text::counted;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  derivant verify derivations")]
pub struct Arguments {
    /// Stored derivations, or folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    let paths = files::collect(&arguments.paths, "deriv")?;
    let (mut languages, mut rejected) = (HashMap::new(), 0);
    for path in &paths {
        let (rules, text) = stored::open(path)?;
        let language = match languages.entry(rules.clone()) {
            Entry::Occupied(loaded) => loaded.into_mut(),
            Entry::Vacant(place) => place.insert(Language::load(&rules)?),
        };
        match stored::verify(language, path, &text)? {
            Ok(nodes) => say(&format!("  accepted  {} ({})", path.display(), counted(nodes as u64, "node"))),
            Err(Broken(problem)) => {
                rejected += 1;
                say(&format!("  rejected  {}\n\n{}\n", path.display(), language.sources.render(&problem)))
            }
        };
    }
    say(&format!("{}: {} accepted, {rejected} rejected", counted(paths.len() as u64, "file"), paths.len() - rejected));
    Ok(Status::of(rejected == 0))
}
