//! Keeps a template from building a value that is too large or too deep to use.
//!
//! The library counts steps, but a list can be repeated, or put into itself twice, in one step. To
//! compare, print or drop that value then takes hours, or the whole stack. So the template that is
//! compiled is a copy, in which each value that may have grown goes through a filter of ours. Even
//! compiling the original would not do, since that works out its constants.

use minijinja::machinery::ast::{BinOpKind, CallArg, Expr, Stmt};
use minijinja::machinery::{Span, parse};
use minijinja::syntax::SyntaxConfig;
use minijinja::value::ValueKind;
use minijinja::{Environment, Error, State, Value};

use super::jinja::TemplateError;
use crate::limits::{FILE_SIZE, TEMPLATE_DEPTH, TEMPLATE_ITEMS, TEMPLATE_REPETITION};

/// Looking at this many items of a value counts as one step.
const ITEMS_IN_A_STEP: usize = 16;

/// The texts to put into a template, each after its offset. Those of an inner value come first.
struct Guards<'t> {
    template: &'t str,
    insertions: Vec<(usize, String)>,
}

/// What a value holds, where each part counts as often as it occurs.
#[derive(Default)]
struct Size {
    items: usize,
    bytes: usize,
}

pub fn add_filters(environment: &mut Environment<'static>) {
    environment.add_filter("__built", |state: &State<'_, '_>, it: Value| bounded(state, it, false));
    environment.add_filter("__stored", |state: &State<'_, '_>, it: Value| bounded(state, it, true));
    environment.add_filter("__repeated", |state: &State<'_, '_>, it: Value| {
        match it.as_object().and(it.len()) {
            Some(length) if length > TEMPLATE_REPETITION => {
                Err(TemplateError::LongRepetition.into())
            }
            _ => bounded(state, it, false),
        }
    });
    environment.add_filter("__joined", |it: Value| match it.as_object().and(it.len()) {
        Some(length) if length > TEMPLATE_ITEMS => Err(Error::from(TemplateError::TooManyItems)),
        _ => Ok(it),
    });
}

/// The copy of a template to compile.
pub fn guarded(template: &str) -> Result<String, Error> {
    let mut guards = Guards { template, insertions: Vec::new() };
    guards.statement(&parse(template, "", SyntaxConfig::default())?);
    guards.insertions.sort_by_key(|(offset, _)| *offset);
    let (mut copy, mut done) = (String::new(), 0);
    for (offset, text) in &guards.insertions {
        copy.extend([&template[done..*offset], text]);
        done = *offset;
    }
    Ok(copy + &template[done..])
}

impl Guards<'_> {
    fn statement(&mut self, statement: &Stmt<'_>) {
        let (expressions, bodies): (Vec<&Expr<'_>>, [&[Stmt<'_>]; 2]) = match statement {
            Stmt::Template(it) => (Vec::new(), [&it.children, &[]]),
            Stmt::EmitExpr(it) => (vec![&it.expr], [&[], &[]]),
            Stmt::ForLoop(it) => {
                (it.filter_expr.iter().chain([&it.iter]).collect(), [&it.body, &it.else_body])
            }
            Stmt::IfCond(it) => (vec![&it.expr], [&it.true_body, &it.false_body]),
            Stmt::WithBlock(it) => {
                (it.assignments.iter().map(|it| &it.1).collect(), [&it.body, &[]])
            }
            Stmt::SetBlock(it) => (it.filter.iter().collect(), [&it.body, &[]]),
            Stmt::AutoEscape(it) => (vec![&it.enabled], [&it.body, &[]]),
            Stmt::FilterBlock(it) => (vec![&it.filter], [&it.body, &[]]),
            Stmt::Do(it) => (it.call.args.iter().map(argument).collect(), [&[], &[]]),
            Stmt::Set(it) => return self.assignment(it.span(), &it.expr),
            _ => return,
        };
        expressions.into_iter().for_each(|it| self.expression(it));
        bodies.into_iter().flatten().for_each(|it| self.statement(it));
    }

    /// Only a namespace carries a value from one turn of a loop to the next.
    fn assignment(&mut self, whole: Span, value: &Expr<'_>) {
        // The span of a tuple without brackets leaves out its first item.
        match value {
            Expr::Tuple(_) => parts(value).into_iter().for_each(|it| self.expression(it)),
            _ => self.expression(value),
        }
        let (start, end) = (whole.start_offset as usize, whole.end_offset as usize);
        let Some((name, _)) = self.template[start..end].split_once('=') else { return };
        let filter = match value {
            _ if name.contains('.') => "__stored",
            Expr::Var(_) | Expr::Const(_) | Expr::GetAttr(_) | Expr::GetItem(_) => return,
            _ => "__built",
        };
        self.wrap(start + name.len() + 1, end, filter);
    }

    fn expression(&mut self, expression: &Expr<'_>) {
        let parts = parts(expression);
        parts.iter().for_each(|it| self.expression(it));
        let is_constant = parts.iter().all(|it| matches!(it, Expr::Const(_)));
        let (span, filter) = match expression {
            Expr::BinOp(it) if matches!(it.op, BinOpKind::Mul) => (it.span(), "__repeated"),
            Expr::BinOp(it) if matches!(it.op, BinOpKind::Add) => (it.span(), "__joined"),
            Expr::List(it) if !is_constant => (it.span(), "__built"),
            Expr::Tuple(it) if !is_constant => (it.span(), "__built"),
            Expr::Map(it) if !is_constant => (it.span(), "__built"),
            _ => return,
        };
        self.wrap(span.start_offset as usize, span.end_offset as usize, filter);
    }

    fn wrap(&mut self, start: usize, end: usize, filter: &str) {
        self.insertions.extend([(start, " ((".to_owned()), (end, format!(")|{filter})"))]);
    }
}

fn parts<'e, 't>(expression: &'e Expr<'t>) -> Vec<&'e Expr<'t>> {
    let arguments = |all: &'e [CallArg<'t>]| all.iter().map(argument);
    match expression {
        Expr::Var(_) | Expr::Const(_) => Vec::new(),
        Expr::Slice(it) => {
            [&it.start, &it.stop, &it.step].into_iter().flatten().chain([&it.expr]).collect()
        }
        Expr::UnaryOp(it) => vec![&it.expr],
        Expr::BinOp(it) => vec![&it.left, &it.right],
        Expr::Compare(it) => it.ops.iter().map(|it| &it.expr).chain([&it.expr]).collect(),
        Expr::IfExpr(it) => it.false_expr.iter().chain([&it.test_expr, &it.true_expr]).collect(),
        Expr::Filter(it) => arguments(&it.args).chain(&it.expr).collect(),
        Expr::Test(it) => arguments(&it.args).chain([&it.expr]).collect(),
        Expr::GetAttr(it) => vec![&it.expr],
        Expr::GetItem(it) => vec![&it.expr, &it.subscript_expr],
        Expr::Call(it) => arguments(&it.args).chain([&it.expr]).collect(),
        Expr::List(it) => it.items.iter().collect(),
        Expr::Tuple(it) => it.items.iter().collect(),
        Expr::Map(it) => it.keys.iter().chain(&it.values).collect(),
    }
}

fn argument<'e, 't>(argument: &'e CallArg<'t>) -> &'e Expr<'t> {
    let (CallArg::Pos(it)
    | CallArg::Kwarg(_, it)
    | CallArg::PosSplat(it)
    | CallArg::KwargSplat(it)) = argument;
    it
}

/// The value, if it is within the limits. One that `is_stored` in a namespace may hold no namespace,
/// since that could come to hold itself.
fn bounded(state: &State<'_, '_>, value: Value, is_stored: bool) -> Result<Value, Error> {
    let mut size = Size::default();
    size.add(&value, 0, is_stored)?;
    state.consume_fuel((size.items / ITEMS_IN_A_STEP) as u64)?;
    Ok(value)
}

impl Size {
    fn add(&mut self, value: &Value, depth: usize, is_stored: bool) -> Result<(), TemplateError> {
        self.items += 1;
        self.bytes += value.as_str().map_or(0, str::len);
        let is_namespace =
            value.as_object().is_some_and(|it| it.type_name().ends_with("Namespace"));
        match () {
            () if depth > TEMPLATE_DEPTH => return Err(TemplateError::TooDeep),
            () if self.items > TEMPLATE_ITEMS => return Err(TemplateError::TooManyItems),
            () if self.bytes as u64 > FILE_SIZE => return Err(TemplateError::TooLarge),
            () if is_stored && is_namespace => return Err(TemplateError::NestedNamespace),
            () => {}
        }
        // An iterator whose length is not known may run only once.
        if value.as_object().is_none() || value.len().is_none() {
            return Ok(());
        }
        for item in value.try_iter().into_iter().flatten() {
            if value.kind() == ValueKind::Map {
                self.add(&value.get_item(&item).unwrap_or_default(), depth + 1, is_stored)?;
            }
            self.add(&item, depth + 1, is_stored)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Fields, Template};

    fn rendered(template: &str) -> Result<String, String> {
        let fields = Fields::from([("text".to_owned(), "é".into()), ("line".to_owned(), 2.into())]);
        <Template>::new(template).unwrap().render(&fields).map_err(|error| error.to_string())
    }

    #[test]
    fn a_template_gives_what_it_would_unguarded() {
        for (template, wanted) in [
            ("é{{1+line*3-(line+1)*2}}{{ 7//line*2 }}{{ -line*2**2 }}", "é16-8"),
            ("{{ text*2~[text][0]|upper }} {{ ([line]*2+[1])|sum }}", "ééÉ 5"),
            (
                "{{ {'a':{text:line}}.a[text] }}{{ line is in [line] }}{{ (line,)|length }}",
                "2true1",
            ),
            (
                "{%- set a,b=line,[line+1] -%} {{ a }}{{ b }}{% for x in[a,a]if x*2 %}.{% endfor %}",
                "2[3]..",
            ),
            (
                "{% set n = namespace(all=[]) %}{% for x in range(3000) %}\
                 {% set n.all = n.all + [x] %}{% endfor %}{{ n.all|length }}",
                "3000",
            ),
            (
                "{% set a = absent if false else text ~ '=' %}{{ a }}{% raw %}{{ a*b }}{% endraw %}",
                "é={{ a*b }}",
            ),
        ] {
            assert_eq!(rendered(template).as_deref(), Ok(wanted), "{template}");
        }
    }

    #[test]
    fn a_value_that_would_exhaust_the_machine_is_refused() {
        let looped = |value: &str| {
            format!(
                "{{% set n = namespace(a=[1]) %}}{{% for _ in range(100000) %}}\
                 {{% set n.a = {value} %}}{{% endfor %}}{{{{ n.a ~ '' }}}}"
            )
        };
        for (template, wanted) in [
            ("{{ '{:9999999999}'.format(1) }}".to_owned(), "more than 64 MiB"),
            ("{{ [1] * 100000000 }}".to_owned(), "repeats a list"),
            ("{{ 2 in [1] * 100000000 }}".to_owned(), "repeats a list"),
            ("{{ 2 in 100000000 * [text] }}".to_owned(), "repeats a list"),
            ("{{ [[[1] * 9999] * 9999] * 9999 == [] }}".to_owned(), "more than 1000000 items"),
            ("{{ ['x' * 9999] * 9999 ~ '' }}".to_owned(), "more than 64 MiB"),
            (looped("[n.a]"), "more than 256 levels"),
            (looped("dict(a=n.a)"), "more than 256 levels"),
            (looped("[n.a, n.a]"), "more than 1000000 items"),
            (looped("n.a + n.a"), "more than 1000000 items"),
            (looped("n"), "a namespace into a namespace"),
        ] {
            let error = rendered(&template).unwrap_err();
            assert!(error.contains(wanted), "{template}: {error}");
        }
    }
}
