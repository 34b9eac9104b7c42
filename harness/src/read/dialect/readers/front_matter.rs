//! The YAML front matter of a file that is a case, between the delimiters of its dialect.

use crate::limits::FRONT_MATTER_SIZE;
use crate::problem::Problem;
use crate::read::dialect::engine::description::Description;
use crate::read::document::FrontMatter;
use crate::system::data::{self, Data, Node};
use crate::system::text_file::{line_at, unify_line_ends};
use crate::system::yaml::Value;

/// The YAML, without the comment leader of its lines.
pub struct Front {
    yaml: String,
    /// The line of the opening delimiter, on which the YAML starts.
    line: u32,
}

/// The front matter of a file, if it has any. Delimiters that are alike, such as two `---`, count
/// only at the top of the file, each at the end of a line.
pub fn find(description: &Description, text: &str) -> Result<Option<Front>, Problem> {
    let Some([open, close]) = &description.front else { return Ok(None) };
    let text = unify_line_ends(text.trim_start_matches('\u{feff}').to_owned());
    let Some(start) = opening(&text, open, open == close) else { return Ok(None) };
    let line = line_at(&text, start);
    let refuse = |message: String| Err(Problem::error(message).at(line));
    let leader = text[..start].rsplit('\n').next().unwrap_or_default();
    let rest = &text[start + open.len()..];
    let starts_line = |at: &usize| {
        let before = rest[..*at].rsplit('\n').next().unwrap_or_default().trim_end();
        open != close
            || (rest[..*at].contains('\n') && (before.is_empty() || before == leader.trim_end()))
    };
    let mut closings = rest.match_indices(close.as_str()).map(|it| it.0);
    let end = match open == close {
        true => rest.match_indices(&format!("{close}\n")).map(|it| it.0).find(starts_line),
        false => closings.next(),
    };
    let Some(end) = end.or(rest.strip_suffix(close.as_str()).map(str::len).filter(starts_line))
    else {
        return refuse(format!("this front matter is not closed; end it with `{close}`"));
    };
    if end > FRONT_MATTER_SIZE {
        let limit = FRONT_MATTER_SIZE >> 10;
        return refuse(format!("this front matter is over the limit of {limit} KiB; shorten it"));
    }
    let lines = || rest[..end].split('\n');
    let is_led =
        lines().skip(1).all(|it| it.starts_with(leader) || it.trim_end() == leader.trim_end());
    let bare = |(index, line): (usize, &'_ str)| match is_led && index > 0 {
        true => line.strip_prefix(leader).unwrap_or_default().to_owned(),
        false => line.to_owned(),
    };
    Ok(Some(Front { yaml: Vec::from_iter(lines().enumerate().map(bare)).join("\n"), line }))
}

fn opening(text: &str, open: &str, is_at_top: bool) -> Option<usize> {
    if !is_at_top {
        return text.find(open);
    }
    let first = text.lines().find(|it| !it.trim().is_empty() && !it.starts_with("#!"))?;
    let leader = first.trim_end().strip_suffix(open)?;
    // A longer run of the same characters, such as `------`, is only a ruler.
    let is_apart =
        leader.is_empty() || leader.ends_with(' ') || !leader.ends_with(|c| open.contains(c));
    let is_comment = !leader.contains(char::is_alphanumeric);
    (is_apart && is_comment).then(|| first.as_ptr().addr() - text.as_ptr().addr() + leader.len())
}

impl Front {
    /// Reads it with the meanings that its keys have in a Markdown document.
    pub fn native(&self) -> Result<FrontMatter, Problem> {
        FrontMatter::read(&self.yaml).map_err(|problem| self.place(problem))
    }

    /// Reads it as another project's, in which no key has a native meaning.
    pub fn foreign(&self) -> Result<FrontMatter, Problem> {
        let tree = self.tree()?;
        let Value::Map(values) = tree.as_written() else {
            return Ok(FrontMatter::default());
        };
        Ok(FrontMatter { values, tree: Some(tree), ..FrontMatter::default() })
    }

    /// Its YAML, which must be a mapping.
    pub fn tree(&self) -> Result<Node, Problem> {
        let mut documents = data::yaml(&self.yaml).map_err(|problem| self.place(problem))?;
        if let Some(error) = documents.iter().flat_map(Node::errors).next() {
            return Err(self.place(error.clone()));
        }
        documents.retain(|it| it.data != Data::Null);
        match documents.as_slice() {
            [] => Ok(Node::new(1, 1, Data::Map([].into()))),
            [node @ Node { data: Data::Map(_), .. }] => Ok(node.clone()),
            _ => Err(self.place(Problem::error("expected lines of `key: value`"))),
        }
    }

    fn place(&self, problem: Problem) -> Problem {
        let below = problem.line.unwrap_or(1).saturating_sub(1);
        Problem::error(format!("in the front matter: {}", problem.message)).at(self.line + below)
    }
}
