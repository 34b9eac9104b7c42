//! Records the options and the config's suites in a report.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use super::arguments::SuiteArguments;
use crate::gate::identity::Digest;
use crate::limits::DEFAULT_TIMEOUT;
use crate::plan::config::{Config, Suite};
use crate::plan::{Options, Plan};
use crate::report::Conditions;
use crate::report::{OverlayRecord, Settings, SuiteRecord};
use crate::system::discovery::{display_path, slashed};
use crate::system::text_file;
use crate::system::text_file::real_path;
use crate::system::yaml;
use std::collections::BTreeMap;

/// The settings of a run, which are the same for each of its shards.
pub fn of(
    arguments: &SuiteArguments,
    repeat: Option<u16>,
    options: &Options,
    config: &Config,
    plan: &Plan,
) -> Settings {
    let assignments = plan.documents.iter().flat_map(|document| &document.assignments);
    let languages: HashSet<&String> = assignments.flat_map(|it| &it.languages).collect();
    let is_in_use =
        |suite: &&Suite| suite.lang.as_ref().is_none_or(|lang| languages.contains(lang));
    let of_no_suite = Suite::default();
    let suites =
        Vec::from_iter([&of_no_suite].into_iter().chain(config.suites.iter().filter(is_in_use)));
    let record = |suite: &Suite| {
        let dialect = arguments.dialect.as_deref().or(suite.dialect_name.as_deref());
        let default_phase = options.dialect.as_ref().unwrap_or(&suite.dialect).default_phase();
        let overlays = suite.overlays.0.iter().map(|path| config.folder.join(path));
        SuiteRecord {
            paths: suite.paths.0.iter().map(ToString::to_string).collect(),
            lang: suite.lang.clone(),
            dialect: dialect.unwrap_or("native").to_owned(),
            phase: options.phase.or(suite.phase).unwrap_or(default_phase),
            features: suite.features.0.iter().chain(&options.features).cloned().collect(),
            overlays: overlays.chain(options.overlays.clone()).map(|it| overlay(&it)).collect(),
        }
    };
    let baselines = plan.baselines.iter().map(|baseline| baseline.path());
    let files = baselines.chain([Path::new(&config.file.path)]).map(display_path);
    Settings {
        paths: searched(options, config, plan),
        lang: options.language.clone(),
        selection: selection(options),
        conditions: Some(Conditions {
            options: deciding_options(repeat, options, (config, &suites), plan),
            definitions: definitions(options, config, plan),
        }),
        suites: suites.into_iter().map(record).collect(),
        files: files.filter(|path| !path.is_empty()).collect(),
    }
}

/// Spells what can change a verdict as options, whether it came from one or from the config.
fn deciding_options(
    repeat: Option<u16>,
    options: &Options,
    (config, suites): (&Config, &[&Suite]),
    plan: &Plan,
) -> BTreeSet<String> {
    let timeouts = suites.iter().filter_map(|it| options.timeout.or(it.timeout.map(|it| it.0)));
    let mut words: BTreeSet<String> = (timeouts.filter(|time| *time != DEFAULT_TIMEOUT))
        .map(|time| format!("--timeout {}", humantime::format_duration(time)))
        .collect();
    words.extend(options.confinement.sandbox.as_ref().map(|_| "--sandbox".to_owned()));
    words.extend(options.confinement.memory.map(|bytes| format!("--memory-limit {bytes}B")));
    words.extend(repeat.filter(|times| *times > 1).map(|times| format!("--repeat {times}")));
    // From the config's folder, a baseline has one name wherever the run starts.
    let project = real_path(&config.folder.join("."));
    words.extend(plan.baselines.iter().map(|baseline| {
        let path = real_path(baseline.path());
        format!("--baseline {}", slashed(&pathdiff::diff_paths(&path, &project).unwrap_or(path)))
    }));
    words
}

/// Hashes the config's definitions of the implementations, dialects and comparators in use.
fn definitions(options: &Options, config: &Config, plan: &Plan) -> BTreeMap<String, String> {
    let dialects = options.dialect.iter().chain(config.suites.iter().map(|it| &it.dialect));
    let keys = (plan.implementations.iter().map(|it| ["implementations", &it.name]))
        .chain(dialects.flat_map(|it| it.lineage()).map(|name| ["dialects", name]))
        .chain(plan.comparators.keys().map(|name| ["comparators", name]));
    let hashed = |keys: [&str; 2]| {
        let text = yaml::to_string(&config.file.value_at(&keys)?);
        Some((keys.join("."), Digest::new().with(&text).to_string()))
    };
    keys.filter_map(hashed).collect()
}

/// Lists the files and folders that were searched, spelt so that each is a prefix of its documents'
/// paths.
fn searched(options: &Options, config: &Config, plan: &Plan) -> BTreeSet<String> {
    let of_suites = config.suites.iter().flat_map(|suite| &suite.entries.included);
    let mut roots: Vec<PathBuf> = options.paths.clone();
    if roots.is_empty() {
        roots.extend(of_suites.map(|entry| entry.path.clone()));
    }
    if roots.is_empty() {
        // The default folders, of those that exist.
        let within =
            plan.documents.iter().filter_map(|it| it.file.strip_prefix(&config.folder).ok());
        roots.extend(within.filter_map(|path| Some(config.folder.join(path.iter().next()?))));
    }
    let spell = |root: &PathBuf| slashed(root.components().as_path());
    roots.iter().map(spell).map(|root| if root == "." { String::new() } else { root }).collect()
}

fn selection(options: &Options) -> BTreeSet<String> {
    let selection = &options.selection;
    let filters = selection.filters.iter().map(|text| format!("--filter {text}"));
    let skips = selection.skips.iter().map(|text| format!("--skip {text}"));
    let mut words: BTreeSet<String> = filters.chain(skips).collect();
    if selection.exact && !words.is_empty() {
        words.insert("--exact".to_owned());
    }
    words.extend(selection.narrowing.iter().map(|text| format!("--test_filter {text}")));
    words.extend(selection.conditions.iter().map(|it| format!("--where {}={}", it.key, it.value)));
    words.extend(options.rerun.iter().map(|it| format!("{} {}", Settings::RERUN, it.digest())));
    words
}

fn overlay(path: &Path) -> OverlayRecord {
    let text = text_file::read(path).map(|read| read.text).unwrap_or_default();
    OverlayRecord { path: display_path(path), hash: Digest::new().with(&text).to_string() }
}
