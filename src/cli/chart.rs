//! Keeps the best solution for `--gantt`, and writes its file when the run ends.

use std::path::{Path, PathBuf};

use super::progress::Progress;
use crate::gantt::{self, Format, Milestone, Shop};
use crate::model::Value;

/// A plot has no room for more, so every second one is dropped when there are this many.
const MOST_MILESTONES: usize = 4000;

/// A chart that has been asked for.
pub struct Chart {
    path: PathBuf,
    title: String,
    shop: Shop,
    best: Option<Vec<Value>>,
    history: Vec<Milestone>,
}

impl Chart {
    /// Finds a mistyped folder now, and not after a long run.
    pub fn check_folder(path: &Path) -> Result<(), String> {
        match path
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir())
        {
            Some(folder) => Err(format!(
                "cannot write {}: there is no folder {}",
                path.display(),
                folder.display()
            )),
            None => Ok(()),
        }
    }

    pub fn new(path: &Path, title: String, shop: Shop) -> Self {
        Self {
            path: path.to_owned(),
            title,
            shop,
            best: None,
            history: Vec::new(),
        }
    }

    pub fn update(&mut self, values: &[Value]) {
        self.best = Some(values.to_vec());
    }

    pub fn note(&mut self, progress: &Progress) {
        if self.history.len() == MOST_MILESTONES {
            self.history = self.history.iter().copied().step_by(2).collect();
        }
        self.history.push(Milestone {
            seconds: progress.started.elapsed().as_secs_f64(),
            objective: progress.objective.as_ref().map(Value::to_f64),
            bound: progress.bound.as_ref().map(Value::to_f64),
        });
    }

    /// Writes the file, or warns that there is nothing to draw.
    pub fn write(&self) -> Result<(), String> {
        let path = self.path.display();
        let extension = self
            .path
            .extension()
            .unwrap_or_default()
            .to_ascii_lowercase();
        let format = match extension.to_str() {
            Some("html" | "htm") => Format::Html(&self.title, &self.history),
            _ => Format::Svg,
        };
        match self
            .best
            .as_ref()
            .map(|values| gantt::draw(&self.shop, values, format))
        {
            None => log::warn!("{path} is not written: there is no solution to draw"),
            Some(Err(cause)) => log::warn!("{path} is not written: {cause}"),
            Some(Ok(text)) => std::fs::write(&self.path, text)
                .map_err(|error| format!("cannot write {path}: {error}"))?,
        }
        Ok(())
    }
}
