//! The `dlrs` program.

fn main() -> std::process::ExitCode {
    dlrs::run_command_line()
}
