//! Reads a driver's reports, and gives each block what it did. Nothing of the driver stays in sight.

use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::program::Program;
use crate::model::case::Place;
use crate::model::observation::{Captured, Observation};
use crate::model::transcript::{Driver, Reply, ReplyEnding};
use crate::system::text_file::count_lines;

/// What became of the blocks of a script.
pub struct Reports {
    /// Those that began, in order.
    pub blocks: Vec<BlockReport>,
    /// The last of them ran to its end too.
    pub is_complete: bool,
}

/// What one block did.
#[derive(Default)]
pub struct BlockReport {
    /// One for each of its inputs that began.
    pub replies: Vec<Reply>,
    pub stderr: Captured,
}

/// One line that starts with the mark, and the text up to the next.
struct Event<'t> {
    name: &'t str,
    /// From a shell: the status of the last command, and the name that starts its complaints.
    status: Option<i32>,
    shell: &'t str,
    text: &'t str,
}

/// `path` is the document's, for the frames of a traceback.
pub fn read(program: &Program<'_>, whole: &Observation, path: &str) -> Reports {
    let mut reports = Reports { blocks: Vec::new(), is_complete: false };
    let mut shell = "";
    for event in events(&whole.stdout.text, &program.mark) {
        let text = whole.stdout.part(event.text);
        let last = reports.blocks.last_mut().and_then(|block| block.replies.last_mut());
        match (event.name, last) {
            ("output", Some(reply)) => {
                *reply = Reply { output: text, ending: ReplyEnding::Returned }
            }
            ("skipped", Some(reply)) => reply.ending = ReplyEnding::Skipped,
            ("exception", Some(reply)) => {
                reply.ending = ReplyEnding::Raised { message: text.text, traceback: String::new() };
            }
            ("traceback", Some(Reply { ending: ReplyEnding::Raised { traceback, .. }, .. })) => {
                *traceback = with_places(&text.text, program, path);
            }
            (_, Some(Reply { ending: ReplyEnding::Exited { status: status @ None, .. }, .. })) => {
                *status = event.status;
            }
            _ => {}
        }
        match (event.name, reports.blocks.last_mut()) {
            ("block", _) => reports.blocks.push(BlockReport::default()),
            ("input", Some(block)) => block.replies.push(match program.driver {
                Driver::Python => Reply { output: Captured::default(), ending: ReplyEnding::Cut },
                Driver::Shell => {
                    let output = whole.stdout.part(event.text);
                    Reply {
                        output,
                        ending: ReplyEnding::Exited { status: None, complained: false },
                    }
                }
            }),
            ("end", _) => reports.is_complete = true,
            _ => {}
        }
        shell = event.shell;
    }
    let parts = Vec::from_iter(events(&whole.stderr.text, &program.mark).map(|it| it.text));
    for (block, part) in reports.blocks.iter_mut().zip(&parts) {
        block.stderr = whole.stderr.part(part);
    }
    if program.driver == Driver::Shell {
        as_on_a_terminal(&mut reports, program, shell);
    }
    reports
}

fn events<'t>(text: &'t str, mark: &'t str) -> impl Iterator<Item = Event<'t>> {
    text.split(mark).skip(1).map(|part| {
        let (line, text) = part.split_once('\n').unwrap_or((part, ""));
        let mut words = line.trim().splitn(3, ' ');
        let name = words.next().unwrap_or_default();
        let status = words.next().and_then(|word| word.parse().ok());
        Event { name, status, shell: words.next().unwrap_or_default(), text }
    })
}

/// A traceback in which each frame of a prompt names the document and its line.
fn with_places(traceback: &str, program: &Program<'_>, path: &str) -> String {
    static FRAME: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"File "<doctest prompt\[([0-9]+)\]>", line ([0-9]+)"#).expect("a valid regex")
    });
    let placed = |frame: &Captures<'_>| {
        let (_, [number, line]) = frame.extract();
        let input = number.parse().ok().and_then(|number| program.inputs().nth(number));
        match (input.and_then(|it| it.prompt.as_ref()), line.parse::<u32>()) {
            (Some((_, first)), Ok(line)) => {
                let Place { file, line } = first.below(line.saturating_sub(1));
                format!("File \"{}\", line {line}", file.as_deref().unwrap_or(path))
            }
            _ => format!("File \"<set-up>\", line {line}"),
        }
    };
    FRAME.replace_all(traceback, placed).into_owned()
}

/// Rewords the complaints of the shell that calls itself `name`, which point into the driver's
/// file, as that shell words them on a terminal.
fn as_on_a_terminal(reports: &mut Reports, program: &Program<'_>, name: &str) {
    let is_complete = reports.is_complete;
    let mut begun = reports.blocks.iter().map(|block| block.replies.len()).sum::<usize>();
    let Some(complaints) = ShellComplaints::of(program, name) else { return };
    // A command that does not parse ends the shell before the report that it begins.
    if let Some(block) = reports.blocks.last_mut().filter(|_| !is_complete)
        && let Some(last) = block.replies.last_mut()
        && let Some(start) = complaints.first_about(begun, &last.output.text)
    {
        let [earlier, own] = [&last.output.text[..start], &last.output.text[start..]];
        let own = Reply { output: last.output.part(own), ending: last.ending.clone() };
        last.output = last.output.part(earlier);
        block.replies.push(own);
        begun += 1;
    }
    let replies = reports.blocks.iter_mut().flat_map(|block| &mut block.replies);
    for Reply { output, ending } in replies.take(begun) {
        let mut has_complaint = false;
        output.edit(|text| has_complaint = complaints.reword(text));
        if let ReplyEnding::Exited { complained, .. } = ending {
            *complained = has_complaint;
        }
        output
            .edit(|text| text.extend((!text.is_empty() && !text.ends_with('\n')).then_some('\n')));
    }
}

/// Finds a shell's complaints about the commands of a program.
pub struct ShellComplaints {
    /// The start of one, such as `case.sh: 30: ` or `case.sh: line 30: `.
    start: Regex,
    /// For each input, its first line in the program and its number of lines.
    spans: Vec<(u32, u32)>,
}

impl ShellComplaints {
    /// For the shell that calls itself `name`. With no name, any file's name will do.
    pub fn of(program: &Program<'_>, name: &str) -> Option<Self> {
        let name = if name.is_empty() { r"\S+".to_owned() } else { regex::escape(name) };
        let start = Regex::new(&format!("{name}: ?(?<bash>line )?(?<line>[0-9]+): ")).ok()?;
        let lengths = program.inputs().map(|input| count_lines(input.code.as_bytes()));
        Some(Self { start, spans: program.first_lines.iter().copied().zip(lengths).collect() })
    }

    /// The index of the input that a complaint points at. bash may name the line after its last.
    fn input_of(&self, found: &Captures<'_>) -> Option<(usize, u32)> {
        let line: u32 = found["line"].parse().ok()?;
        let index = self.spans.partition_point(|(first, _)| *first <= line).checked_sub(1)?;
        let (first, length) = self.spans[index];
        (line - first <= length).then(|| (index, (line - first + 1).min(length)))
    }

    fn first_about(&self, input: usize, text: &str) -> Option<usize> {
        let is_about = |found: &Captures<'_>| self.input_of(found).is_some_and(|it| it.0 == input);
        self.start.captures_iter(text).find(is_about).map(|found| found.get_match().start())
    }

    /// Rewords those in `text`, and says whether it has any. On a terminal bash names no line, and
    /// dash counts the lines that were typed.
    pub fn reword(&self, text: &mut String) -> bool {
        let mut has_any = false;
        let reworded = self.start.replace_all(text, |found: &Captures<'_>| {
            let Some((index, line)) = self.input_of(found) else { return found[0].to_owned() };
            has_any = true;
            let typed_before: u32 = self.spans[..index].iter().map(|(_, length)| length).sum();
            match found.name("bash") {
                Some(_) => "bash: ".to_owned(),
                None => format!("sh: {}: ", typed_before + line),
            }
        });
        if has_any {
            // The brace that dash misses is the driver's.
            *text = reworded.replace(" (expecting \"}\")", "");
        }
        has_any
    }
}
