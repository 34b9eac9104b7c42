//! Lists the [`Inputs`] of each job, and keeps reports from replacing them.

use std::collections::HashMap;
use std::env;
use std::path::{Path, PathBuf};

use crate::implementation::Recipe;
use crate::plan::config::Config;
use crate::plan::{Options, Plan};
use crate::problem::Problem;
use crate::read::neighbours::Dependency;
use crate::render::Destination;
use crate::report::{PreludeTable, Report};
use crate::system::discovery::{is_markdown, slashed};
pub use crate::system::inputs::Inputs;
use crate::system::inputs::{Input, InputKind as Kind};
use crate::system::text_file::{Target, real_path};

impl Inputs {
    /// What a run with these options reads, before its documents are known to draw on more.
    pub fn read_by(options: &Options, config: &Config) -> Self {
        let mut inputs = Self::of_config(config);
        inputs.add(Kind::Document, options.documents(config));
        inputs.add(Kind::Overlay, &options.overlays);
        inputs.add(Kind::Baseline, &options.baselines);
        options.implementations.iter().for_each(|recipe| inputs.add_recipe(recipe));
        if options.implementations.is_empty() {
            let names = config.suites.iter().flat_map(|suite| &suite.implementations.0);
            let recipes = names.filter_map(|name| config.recipe(name, &config.folder).ok());
            recipes.for_each(|recipe| inputs.add_recipe(&recipe));
        }
        inputs
    }

    /// What the run reads, and all else that its config names.
    pub fn of_run(options: &Options, config: &Config) -> Self {
        let mut inputs = Self::read_by(options, config);
        if !options.paths.is_empty() {
            inputs.add(Kind::Document, Options::default().documents(config));
        }
        inputs.add_programs(config);
        inputs
    }

    /// With a report that is read, of which a new one would lose something.
    pub fn and_report(mut self, path: Option<&Path>) -> Self {
        self.add(Kind::Report, path);
        self
    }

    /// What the documents draw on, and those that are left out, which is known only once they have been read.
    pub fn of_plan(plan: &Plan) -> Self {
        let mut inputs = Self::default();
        inputs.add(Kind::Neighbour, plan.touched.iter().flat_map(Dependency::paths));
        let left_out = plan.unread.iter().map(|it| Path::new(&it.path));
        inputs.add(Kind::Document, left_out.filter(|path| is_markdown(path)));
        inputs
    }

    /// What the reports at `runs`, merged into `report`, tell of, and what the nearest config names.
    pub fn of_report(report: &Report, runs: &[PathBuf]) -> Self {
        // Rendering needs no config, so a broken one is only spared.
        let config = Config::find(None).unwrap_or_default();
        let mut inputs = Self::of_run(&Options::default(), &config);
        inputs.add(Kind::Config, Config::locate(None));
        inputs.add(if runs.len() == 1 { Kind::SoleReport } else { Kind::Report }, runs);
        inputs.add(Kind::Document, report.documents.iter().map(|document| &document.path));
        inputs.add(Kind::Document, report.problems.iter().filter_map(|it| it.path.as_ref()));
        let mut preludes = PreludeTable::default();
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

    /// The config, with its overlays and its comparators.
    fn of_config(config: &Config) -> Self {
        let mut inputs = Self::default();
        inputs.add(Kind::Config, Some(&config.file.path).filter(|path| !path.is_empty()));
        let overlays = config.suites.iter().flat_map(|suite| &suite.overlays.0);
        inputs.add(Kind::Overlay, overlays.map(|path| config.folder.join(path)));
        config.comparators.values().for_each(|comparator| inputs.append(comparator.inputs()));
        inputs
    }

    /// `conform` itself, and every implementation of the config, whether it runs or not.
    fn add_programs(&mut self, config: &Config) {
        self.add(Kind::Program, env::current_exe());
        config.recipes().for_each(|recipe| self.add_recipe(&recipe));
    }

    fn add_recipe(&mut self, recipe: &Recipe) {
        self.add(Kind::Baseline, recipe.baseline());
        self.append(recipe.inputs());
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
        // A report that is a new file cannot be one of the documents, which are many.
        for Input { kind, path, .. } in
            self.0.into_iter().filter(|it| has_existing || it.kind != Kind::Document)
        {
            let Some(report) = written.get(&real_path(&path)) else { continue };
            match kind {
                // A device or a pipe holds nothing that could be lost.
                _ if path.exists() && !path.is_file() => {}
                Kind::Document if !path.exists() => {}
                Kind::Document if Destination::is_summary(&path) => summaries.push(path),
                Kind::SoleReport if report.is_json() => {}
                _ => {
                    let message = format!(
                        "this is an input of this run ({kind}); write the {} report somewhere else",
                        report.format()
                    );
                    return Err(Problem::error(message).in_file(&slashed(&path)));
                }
            }
        }
        Ok(summaries)
    }
}
