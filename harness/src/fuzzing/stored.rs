//! The targets for the files that users keep: configs, overlays, baselines and reports.

use conform_protocol::{Diagnostic, Phase, Request, Response};

use super::{CUT, Unwatched, options_for, overwrite, publish, report_of};
use crate::gate::Changes;
use crate::gate::baseline::{self, BaselineUse};
use crate::plan::config::Config;
use crate::plan::{EarlierRun, Options, Plan};
use crate::render::changes::ChangeList;
use crate::report::{Loaded, merge};
use crate::run::{self, Schedule};

/// The document for an input that brings none. Its cases pass, fail and are skipped.
const DOCUMENT: &str = "# A\n```toy\nx\n```\n```output\nx\n```\n```toy name=b\ny\n```\n```output\nz\n```\n\
    # C\n```toy fail\n!\n```\n```toy check\n! #~ error E1\n```\n```toy ignore\nx\n```\n```toy eval\n!\n```\n";

/// Reads `text` as a whole config. No suite is searched, since its paths could be any.
pub fn config(text: &str) {
    let Ok(config) = Config::of_text(text) else { return };
    config.recipes().for_each(|recipe| drop(recipe.languages()));
    config.signs();
}

/// Reads the first part of `text` as an overlay, and runs the rest under it.
pub fn overlays(text: &str) {
    let (overlay, document) = text.split_once(CUT).unwrap_or((text, DOCUMENT));
    let overlays = vec![overwrite("overlay.yaml", overlay)];
    let options = Options { overlays, ..options_for(document, echo) };
    report_of(&options, &Config::default()).inspect(publish);
}

/// Reads the first part of `text` as a baseline for the rest, and updates it. It must then open.
pub fn baselines(text: &str) {
    let (baseline, document) = text.split_once(CUT).unwrap_or((text, DOCUMENT));
    let baselines = vec![overwrite("baseline.yaml", baseline)];
    let mut options = Options { baselines, ..options_for(document, echo) };
    options.baseline_use = Some(BaselineUse::Compare);
    let Some(_) = report_of(&options, &Config::default()) else { return };
    options.baseline_use = Some(BaselineUse::Update);
    let Ok(plan) = Plan::new(&options, &Config::default()) else { return };
    let baselines = plan.baselines.clone();
    let Ok(mut report) = run::run(plan, &Schedule::default(), &Unwatched) else { return };
    if baseline::update(&baselines, &mut report).is_ok() {
        baseline::ids(&options.baselines[0]).map(drop).expect("an updated baseline opens");
    }
}

/// Reads the one or two parts of `text` as reports, for `--rerun`, `diff` and `report`.
pub fn reports(text: &str) {
    let (old, new) = text.split_once(CUT).unwrap_or((text, text));
    let paths = [overwrite("old.json", old), overwrite("new.json", new)];
    let [Ok(old), Ok(new)] = paths.each_ref().map(|path| Loaded::read(path)) else { return };
    let _ = EarlierRun::read(&paths[0]);
    if let Ok(changes) = Changes::between(&old.report, &new.report) {
        let _ = ChangeList { between: &changes, lists_all: false }.to_string();
    }
    let parts = if old.report == new.report { vec![old] } else { vec![old, new] };
    merge(parts).iter().for_each(publish);
}

/// Prints a source, unless that has a `!`.
fn echo(request: &Request) -> Response {
    match request.source.contains('!') && request.phase > Phase::Parse {
        true => {
            Response::rejected(Phase::Check, [Diagnostic::error("no").with_code("E1").at(1, 1)])
        }
        false => Response::accepted().with_stdout(&request.source),
    }
}
