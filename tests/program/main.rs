//! Tests of dlrs as users meet it: the program and the library. They share one binary, for build time.

#[cfg(unix)]
mod browser;
mod builtins;
mod cases;
mod examples;
mod explain;
mod flags;
mod fuzz;
mod gantt;
mod globals;
mod input;
mod install;
mod json;
mod library;
mod meta;
mod minizinc;
mod oracle;
#[cfg(unix)]
mod page;
mod portfolio;
mod protocol;
mod scheduling;
#[cfg(unix)]
mod stops;
mod support;
