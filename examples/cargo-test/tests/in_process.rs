fn main() -> std::process::ExitCode {
    conform::Tests::new().path("spec").implementation(sums::Sums).run()
}
