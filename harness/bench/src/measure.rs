//! Times two pieces of work in turn, and prints their ratio as a row of a Markdown table.

use std::process::{Command, Stdio};
use std::time::Instant;

/// Commands that run one after another, each with the exit status that it must end with.
pub type Work = Vec<(Command, i32)>;

/// What a ratio must reach.
#[derive(Clone, Copy)]
pub enum Goal {
    AtMost(f64),
    AtLeast(f64),
    /// The row only informs.
    None,
}

pub struct Table {
    filter: String,
}

impl Table {
    pub fn new(filter: Option<String>) -> Self {
        println!("| Work | Times | Ratio | Goal |\n|---|---|---|---|");
        Self { filter: filter.unwrap_or_default() }
    }

    /// The median ratio of the first work's time to the second's, over `rounds` alternating pairs.
    pub fn row(&self, title: &str, goal: Goal, rounds: usize, prepare: impl FnOnce() -> [Work; 2]) {
        if !title.contains(&self.filter) {
            return;
        }
        let mut works = prepare();
        let pairs: Vec<[f64; 2]> = (0..rounds).map(|_| works.each_mut().map(time)).collect();
        let median = |value: fn(&[f64; 2]) -> f64| {
            let mut values: Vec<f64> = pairs.iter().map(value).collect();
            values.sort_by(f64::total_cmp);
            values[values.len() / 2]
        };
        let (first, second, ratio) =
            (median(|pair| pair[0]), median(|pair| pair[1]), median(|pair| pair[0] / pair[1]));
        println!(
            "| {title} | {}, {} | {ratio:.2} | {} |",
            seconds(first),
            seconds(second),
            goal.judge(ratio, "")
        );
    }

    /// The peak resident memory of a command that prints its `/proc/self/status` as it ends.
    pub fn memory(&self, title: &str, megabytes: f64, prepare: impl FnOnce() -> Command) {
        if !title.contains(&self.filter) {
            return;
        }
        megabytes_row(title, peak_memory(&mut prepare(), 0), megabytes);
    }

    /// The ratio of the peak memory of two such commands.
    pub fn memory_ratio(&self, title: &str, goal: Goal, prepare: impl FnOnce() -> [Command; 2]) {
        if !title.contains(&self.filter) {
            return;
        }
        if let [Some(first), Some(second)] = prepare().map(|mut it| peak_memory(&mut it, 0)) {
            let (ratio, verdict) = (first / second, goal.judge(first / second, ""));
            println!("| {title} | {first:.0} MB, {second:.0} MB | {ratio:.2} | {verdict} |");
        }
    }

    /// The time and the peak memory of such a command, on input that is meant to exhaust it.
    pub fn ending(&self, title: &str, status: i32, prepare: impl FnOnce() -> Command) {
        if !title.contains(&self.filter) {
            return;
        }
        let (mut command, most) = (prepare(), 300.0);
        let start = Instant::now();
        if let Some(peak) = peak_memory(&mut command, status) {
            let time = seconds(start.elapsed().as_secs_f64());
            let verdict = Goal::AtMost(most).judge(peak, " MB");
            println!("| {title} | {time} | {peak:.0} MB | {verdict} |");
        }
    }

    /// The peak memory of such a command, and the sizes of the reports that it leaves in `out`.
    pub fn sizes(&self, title: &str, status: i32, prepare: impl FnOnce() -> Command) {
        if !title.contains(&self.filter) {
            return;
        }
        let mut command = prepare();
        megabytes_row(&format!("{title}: peak memory"), peak_memory(&mut command, status), 500.0);
        let out = command.get_current_dir().unwrap().join("out");
        for (format, file, most) in [("JSON", "report.json", 150.0), ("HTML", "index.html", 60.0)] {
            let size = std::fs::metadata(out.join(file)).unwrap().len() as f64 / 1e6;
            megabytes_row(&format!("{title}: {format}"), Some(size), most);
        }
    }
}

fn peak_memory(command: &mut Command, status: i32) -> Option<f64> {
    let output = command.output().unwrap();
    assert_eq!(output.status.code(), Some(status), "{command:?}");
    let peak =
        |line: &str| line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse::<f64>().ok();
    String::from_utf8_lossy(&output.stderr).lines().find_map(peak).map(|kib| kib * 1024.0 / 1e6)
}

fn megabytes_row(title: &str, megabytes: Option<f64>, most: f64) {
    match megabytes {
        Some(it) => {
            println!("| {title} | | {it:.0} MB | {} |", Goal::AtMost(most).judge(it, " MB"))
        }
        None => println!("| {title} | | only Linux tells | |"),
    }
}

impl Goal {
    fn judge(self, value: f64, unit: &str) -> String {
        let (words, bound, is_met) = match self {
            Self::AtMost(bound) => ("at most", bound, value <= bound),
            Self::None => return String::new(),
            Self::AtLeast(bound) => ("at least", bound, value >= bound),
        };
        format!("{words} {bound}{unit}: {}", if is_met { "met" } else { "**missed**" })
    }
}

/// A command that ends in another way has not done the work, so its time would mean nothing.
fn time(work: &mut Work) -> f64 {
    let start = Instant::now();
    for (command, expected) in work {
        let status = command
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .status()
            .unwrap();
        assert_eq!(status.code(), Some(*expected), "{command:?}");
    }
    start.elapsed().as_secs_f64()
}

fn seconds(time: f64) -> String {
    if time < 1.0 { format!("{:.1} ms", time * 1e3) } else { format!("{time:.2} s") }
}
