//! The files that a job knows of, which no report may replace.

use std::collections::HashMap;
use std::env;
use std::path::{Path, PathBuf};

use crate::implementation::Recipe;
use crate::plan::config::Config;
use crate::plan::{Options, Plan};
use crate::problem::Problem;
use crate::read::neighbours::Touched;
use crate::render::Destination;
use crate::report::{Catalogue, Report};
use crate::system::discovery::{is_markdown, slashed};
use crate::system::text_file::{Target, real_path};

/// Files, each with what it is to the job.
#[derive(Default)]
pub struct Inputs(Vec<(Kind, PathBuf)>);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Document,
    /// An include, a side file or data.
    Neighbour,
    Config,
    Overlay,
    Baseline,
    Program,
    /// A word of a command. It may be a script, if there is such a file.
    Argument,
    /// One of an implementation's `inputs`.
    Declared,
    /// A config or a baseline that a report names.
    Setting,
    /// One of the reports that are merged, or the one whose cases run again.
    Part,
    /// The one report that is rendered again. Its own JSON loses nothing of it.
    Whole,
}

impl Inputs {
    /// What the run reads, and all else that its config names.
    pub fn of_run(options: &Options, config: &Config) -> Self {
        let mut inputs = Self::of_project(config);
        if !options.paths.is_empty() {
            inputs.add(Kind::Document, options.documents(config));
        }
        inputs.add(Kind::Overlay, &options.overlays);
        inputs.add(Kind::Baseline, &options.baselines);
        options.implementations.iter().for_each(|recipe| inputs.add_recipe(recipe));
        inputs
    }

    /// With a report that is read, of which a new one would lose something.
    pub fn and_report(mut self, path: Option<&Path>) -> Self {
        self.add(Kind::Part, path);
        self
    }

    /// What the documents draw on, and those that are left out, which is known only once they have been read.
    pub fn of_plan(plan: &Plan) -> Self {
        let mut inputs = Self::default();
        inputs.add(Kind::Neighbour, plan.touched.iter().flat_map(Touched::paths));
        let left_out = plan.unread.iter().map(|it| Path::new(&it.path));
        inputs.add(Kind::Document, left_out.filter(|path| is_markdown(path)));
        inputs
    }

    /// What the reports at `runs`, merged into `report`, tell of, and what the nearest config names.
    pub fn of_report(report: &Report, runs: &[PathBuf]) -> Self {
        // Rendering needs no config, so a broken one is only spared.
        let config = Config::find(None).unwrap_or_default();
        let mut inputs = Self::of_project(&config);
        inputs.add(Kind::Config, Config::locate(None));
        inputs.add(if runs.len() == 1 { Kind::Whole } else { Kind::Part }, runs);
        inputs.add(Kind::Document, report.documents.iter().map(|document| &document.path));
        inputs.add(Kind::Document, report.problems.iter().filter_map(|it| it.path.as_ref()));
        let mut preludes = Catalogue::default();
        for case in report.cases.iter().map(|record| &record.case) {
            preludes.enter(case);
            let sources = case.files.iter().map(|file| &file.source).chain([&case.source]);
            let places = sources.flat_map(|it| it.origins()).filter_map(|it| it.first.as_ref());
            inputs.add(Kind::Neighbour, places.filter_map(|place| place.file.as_deref()));
            let data = case.extras.neighbours.iter().flat_map(|all| all.iter());
            inputs.add(Kind::Neighbour, data.map(|file| &file.path));
        }
        let origins = preludes.pieces.iter().flat_map(|piece| piece.source.origins());
        inputs.add(Kind::Neighbour, origins.filter_map(|it| it.first.as_ref()?.file.as_deref()));
        let mut configs = vec![config];
        for settings in &report.settings {
            inputs.add(Kind::Setting, &settings.files);
            let overlays = settings.suites.iter().flat_map(|suite| &suite.overlays);
            inputs.add(Kind::Overlay, overlays.map(|overlay| &overlay.path));
            // A report is someone else's text, and could name a pipe.
            let files = settings.files.iter().map(Path::new).filter(|path| path.is_file());
            configs.extend(files.filter_map(|path| Config::find(Some(path)).ok()));
        }
        for config in &configs {
            let names = report.implementations.iter().map(|record| &record.name);
            let recipes = names.filter_map(|name| config.recipe(name, Path::new("")).ok());
            recipes.chain(config.recipes()).for_each(|recipe| inputs.add_recipe(&recipe));
        }
        inputs
    }

    fn of_project(config: &Config) -> Self {
        let mut inputs = Self::default();
        inputs.add(Kind::Document, Options::default().documents(config));
        inputs.add(Kind::Config, Some(&config.file.path).filter(|path| !path.is_empty()));
        let overlays = config.suites.iter().flat_map(|suite| &suite.overlays.0);
        inputs.add(Kind::Overlay, overlays.map(|path| config.folder.join(path)));
        inputs.add(Kind::Program, env::current_exe());
        config.recipes().for_each(|recipe| inputs.add_recipe(&recipe));
        for comparator in config.comparators.values() {
            inputs.add(Kind::Program, [comparator.program()]);
            inputs
                .add(Kind::Argument, comparator.argument_paths().iter().filter(|it| it.is_file()));
        }
        inputs
    }

    fn add_recipe(&mut self, recipe: &Recipe) {
        self.add(Kind::Baseline, recipe.baseline());
        self.add(Kind::Program, recipe.programs());
        self.add(Kind::Declared, recipe.inputs());
        self.add(Kind::Argument, recipe.argument_paths().iter().filter(|path| path.is_file()));
    }

    fn add(&mut self, kind: Kind, paths: impl IntoIterator<Item: Into<PathBuf>>) {
        self.0.extend(paths.into_iter().map(|path| (kind, path.into())));
    }

    /// Refuses to put a report in the place of an input, or of another report.
    ///
    /// Gives the earlier Markdown reports that lie among the documents and will be written again.
    pub fn spare(self, reports: &[Destination]) -> Result<Vec<PathBuf>, Problem> {
        let mut written: HashMap<PathBuf, &Destination> = HashMap::new();
        for report in reports {
            let Some(path) = report.path() else { continue };
            report.check_open()?;
            let earlier = written.insert(real_path(path), report);
            let is_file = matches!(report.target(), Target::File(_));
            if let Some(earlier) = earlier.filter(|it| is_file && it.format() != report.format()) {
                let message = format!(
                    "the {} and the {} report would both be this file; give each its own",
                    earlier.format(),
                    report.format()
                );
                return Err(Problem::error(message).in_file(&slashed(path)));
            }
        }
        let has_existing = written.keys().any(|path| path.is_file());
        let mut summaries = Vec::new();
        // Documents are many, and exist.
        for (kind, path) in self.0.into_iter().filter(|it| has_existing || it.0 != Kind::Document) {
            let Some(report) = written.get(&real_path(&path)) else { continue };
            match kind {
                // A device or a pipe holds nothing that could be lost.
                _ if path.exists() && !path.is_file() => {}
                Kind::Document if !path.exists() => {}
                Kind::Document if Destination::is_summary(&path) => summaries.push(path),
                Kind::Whole if report.is_json() => {}
                _ => {
                    let message = format!(
                        "this is an input of this run ({}); write the {} report somewhere else",
                        kind.describe(),
                        report.format()
                    );
                    return Err(Problem::error(message).in_file(&slashed(&path)));
                }
            }
        }
        Ok(summaries)
    }
}

impl Kind {
    fn describe(self) -> &'static str {
        match self {
            Self::Document => "a document",
            Self::Neighbour => "a file that a document draws on",
            Self::Config => "the config",
            Self::Overlay => "an overlay",
            Self::Baseline => "a baseline",
            Self::Program => "a program",
            Self::Argument => "a file that an implementation's command names",
            Self::Declared => "one of an implementation's `inputs`",
            Self::Setting => "a config or a baseline",
            Self::Part | Self::Whole => "a report to read",
        }
    }
}
