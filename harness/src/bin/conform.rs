//! The `conform` command.

fn main() -> std::process::ExitCode {
    conform::cli_main()
}
