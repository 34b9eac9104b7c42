//! A project's own convention, as `examples/NAME/conform.yaml` states it, against the right answers
//! in that project's `verdicts.tsv`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use regex::RegexBuilder;
use walkdir::WalkDir;

use crate::support::{Project, Run, conform_in, repository};

/// A corpus and the example of the same name.
pub struct Convention {
    pub name: &'static str,
    /// The PATH to run, within the corpus.
    pub path: &'static str,
}

/// A file and a line of it.
pub type Place = (String, u32);

/// The rows of a table, each by the names of its columns.
pub fn table(path: &Path) -> Vec<BTreeMap<String, String>> {
    let text = fs::read_to_string(path).unwrap();
    let mut rows = text.lines().map(|row| row.split('\t').map(str::to_owned));
    let names = rows.next().unwrap();
    rows.map(|row| names.clone().zip(row).collect()).collect()
}

/// The verdict of each case, by the place where it starts.
pub fn verdicts(run: &Run) -> BTreeMap<Place, String> {
    let places = run.each("/path").into_iter().zip(numbers(run, "/line"));
    let verdicts = run.each("/results/0/verdict");
    let by_place = BTreeMap::from_iter(places.zip(verdicts.clone()));
    assert_eq!(by_place.len(), verdicts.len(), "two cases start at one line");
    by_place
}

/// The place of each warning and error about the documents.
pub fn problems(run: &Run) -> Vec<String> {
    let place =
        |it: &serde_json::Value| format!("{}:{}", it["path"].as_str().unwrap_or("-"), it["line"]);
    run.json()["problems"].as_array().unwrap().iter().map(place).collect()
}

fn numbers(run: &Run, pointer: &str) -> Vec<u32> {
    run.each(pointer).iter().map(|it| it.parse().unwrap()).collect()
}

impl Convention {
    /// Runs the whole corpus.
    pub fn run(&self, corpora: &Path) -> Run {
        self.run_in(&corpora.join(self.name), self.path)
    }

    pub fn run_in(&self, folder: &Path, path: &str) -> Run {
        let config = repository().join("examples").join(self.name).join("conform.yaml");
        Run::of(conform_in(folder).args([path, "--report", "json=-", "--config"]).arg(config))
    }

    /// The places where the run and the table, which has so many rows, disagree. One that either
    /// of them lacks has the verdict `none` there.
    pub fn differences(&self, corpora: &Path, run: &Run, rows: usize) -> Vec<String> {
        let theirs: BTreeMap<Place, String> = table(&corpora.join(self.name).join("verdicts.tsv"))
            .into_iter()
            .map(|it| ((it["file"].clone(), it["line"].parse().unwrap()), it["verdict"].clone()))
            .collect();
        assert_eq!(theirs.len(), rows);
        let ours = verdicts(run);
        let difference = |place: &Place| {
            let [ours, theirs] = [&ours, &theirs].map(|it| it.get(place).map_or("none", |it| it));
            (ours != theirs).then(|| format!("{}:{} {ours}, not {theirs}", place.0, place.1))
        };
        let places: BTreeSet<&Place> = ours.keys().chain(theirs.keys()).collect();
        places.into_iter().filter_map(difference).collect()
    }

    /// Rewrites every match of `regex` in a copy of the documents under `path`, and asserts that
    /// each case that is touched and runs then fails. `with` keeps the number of lines.
    #[track_caller]
    pub fn fails_when_spoilt(&self, corpora: &Path, path: &str, (regex, with): (&str, &str)) {
        let regex = RegexBuilder::new(regex).multi_line(true).build().unwrap();
        let corpus = corpora.join(self.name);
        let (mut copy, mut touched) = (Project::new(), BTreeSet::<Place>::new());
        for file in WalkDir::new(corpus.join(path)).into_iter().map(Result::unwrap) {
            if file.file_type().is_file() {
                let name = file.path().strip_prefix(&corpus).unwrap().to_str().unwrap();
                let text = fs::read_to_string(file.path()).unwrap();
                let spoilt = regex.replace_all(&text, with);
                let lines = (1..).zip(text.lines().zip(spoilt.lines()));
                touched.extend(lines.filter(|(_, (a, b))| a != b).map(|(n, _)| (name.into(), n)));
                copy = copy.file(name, &*spoilt);
            }
        }
        let run = self.run_in(&copy.path(""), path).exits(1);
        let spans = numbers(&run, "/line").into_iter().zip(numbers(&run, "/end_line"));
        let cases = run.each("/path").into_iter().zip(spans).zip(run.each("/results/0/verdict"));
        let mut failures = 0;
        for ((file, (first, last)), verdict) in cases.filter(|(_, verdict)| verdict != "skip") {
            if touched.range((file.clone(), first)..=(file.clone(), last)).next().is_some() {
                assert_eq!(verdict, "fail", "{file}:{first}, with `{with}` for /{regex}/");
                failures += 1;
            }
        }
        assert_ne!(failures, 0, "/{regex}/ touches no case");
    }

    /// The verdicts of the example on its own sample, which must draw no warning.
    pub fn sample(&self) -> String {
        let mut command = conform_in(&repository().join("examples").join(self.name));
        Run::of(command.args(["--deny-warnings", "--report", "json=-"])).exits(0).verdicts()
    }
}
