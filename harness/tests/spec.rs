//! Every case of this repository's suites, on the reference implementations.

fn main() -> std::process::ExitCode {
    conform::Tests::new().run()
}
