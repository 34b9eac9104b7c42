//! What the four language targets do with an input.

use std::{env, thread};

use conform_protocol::{Implementation, Phase, Request, STACK_SIZE};

/// Checks `source` with no feature and then with each, on a stack as large as the harness gives.
///
/// Where `FUZZ_EVAL` is set it also runs the program, which is slower but shows a checker that
/// lowers one wrongly.
pub fn exercise(implementation: &impl Implementation, source: &str) {
    let phase = if env::var_os("FUZZ_EVAL").is_some() { Phase::Eval } else { Phase::Check };
    let work = || {
        let mut request = Request::new("", phase, source);
        implementation.run(&request);
        for feature in implementation.describe().features {
            request.features = vec![feature];
            implementation.run(&request);
        }
    };
    thread::scope(|scope| {
        let builder = thread::Builder::new().stack_size(STACK_SIZE);
        builder.spawn_scoped(scope, work).expect("a thread starts");
    });
}
