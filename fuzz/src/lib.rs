//! What the four language targets do with an input.

use std::sync::mpsc::{self, Sender};
use std::{env, thread};

use conform_protocol::{Implementation, Phase, Request, STACK_SIZE};

/// One thread for all inputs, because mapping a stack as large as the harness gives is slow.
pub struct Worker {
    /// Each source, and where to say that it is done.
    jobs: Sender<(String, Sender<()>)>,
}

impl Worker {
    /// Where `FUZZ_EVAL` is set it also runs each program, which is slower but shows a checker that
    /// lowers one wrongly.
    pub fn start(implementation: impl Implementation + 'static) -> Self {
        let phase = if env::var_os("FUZZ_EVAL").is_some() { Phase::Eval } else { Phase::Check };
        let features: Vec<String> = implementation.describe().features;
        let (jobs, queue) = mpsc::channel::<(String, Sender<()>)>();
        let work = move || {
            for (source, done) in queue {
                let mut request = Request::new("", phase, &source);
                implementation.run(&request);
                for feature in &features {
                    request.features = vec![feature.clone()];
                    implementation.run(&request);
                }
                done.send(()).expect("the fuzzer waits");
            }
        };
        thread::Builder::new().stack_size(STACK_SIZE).spawn(work).expect("a thread starts");
        Self { jobs }
    }

    /// Checks `source` with no feature and then with each. It waits, so that the coverage and any
    /// panic are put down to this input.
    pub fn exercise(&self, source: &str) {
        let (done, wait) = mpsc::channel::<()>();
        self.jobs.send((source.to_owned(), done)).expect("the worker lives");
        wait.recv().expect("the worker answers");
    }
}
