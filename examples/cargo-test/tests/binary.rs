fn main() -> std::process::ExitCode {
    conform::Tests::new().path("spec").binary(env!("CARGO_BIN_EXE_sums")).run()
}
