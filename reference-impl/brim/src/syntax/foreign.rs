//! What Brim has in place of the keywords of other languages, which are plain names here.

/// The hint for a word that is a keyword elsewhere.
pub fn foreign_word_hint(word: &str) -> Option<&'static str> {
    Some(match word {
        "if" | "else" | "elif" => {
            "Brim has no `if`; match on the condition: `condition =>`, and under it the arms `true => …` and `false => …`"
        }
        "match" | "switch" => "a match has no keyword: write `value =>`, and its arms under it",
        "let" | "var" | "const" => "a binding has no keyword: write `name = value`",
        "fn" | "def" | "func" | "function" => {
            "a function has no keyword: write `name :(a :i32) i32 = { … }`"
        }
        "return" => "Brim has no `return`; a block's value is its last expression",
        "for" | "while" | "loop" => "Brim has no loops; write a function that calls itself",
        _ => return None,
    })
}
