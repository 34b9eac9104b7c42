//! `exact`: character for character. It is the default.

use super::Comparison;

pub struct Exact;

impl Comparison for Exact {
    fn matches(&self, expected: &str, actual: &str) -> bool {
        expected == actual
    }

    fn is_lenient(&self) -> bool {
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::comparison::text::comparable;

    #[test]
    fn only_line_ends_and_one_final_newline_are_forgiven() {
        let same = |a: &str, b: &str| Exact.matches(&comparable(a), &comparable(b));
        assert!(same("a\nb\n", "a\r\nb"));
        for other in [
            "a\nb\n\n",
            "a \nb\n",
            "\na\nb\n",
            "A\nb\n",
            "[..]\nb\n",
            "a\rb\n",
            "a\nb\r",
            "a\r\r\nb",
        ] {
            assert!(!same(other, "a\nb\n"), "{other:?}");
        }
    }
}
