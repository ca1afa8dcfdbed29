//! Keeps the best solution for `--gantt`, and writes its file when the run ends.

use std::path::{Path, PathBuf};

use crate::gantt::{self, Shop};
use crate::model::Value;

/// A chart that has been asked for.
pub struct Chart {
    path: PathBuf,
    shop: Shop,
    best: Option<Vec<Value>>,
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

    pub fn new(path: &Path, shop: Shop) -> Self {
        Self {
            path: path.to_owned(),
            shop,
            best: None,
        }
    }

    pub fn update(&mut self, values: &[Value]) {
        self.best = Some(values.to_vec());
    }

    /// Writes the file, or warns that there is nothing to draw.
    pub fn write(&self) -> Result<(), String> {
        let path = self.path.display();
        match self
            .best
            .as_ref()
            .map(|values| gantt::draw(&self.shop, values))
        {
            None => log::warn!("{path} is not written: there is no solution to draw"),
            Some(None) => log::warn!(
                "{path} is not written: the model has no tasks that share a machine or a resource"
            ),
            Some(Some(svg)) => std::fs::write(&self.path, svg)
                .map_err(|error| format!("cannot write {path}: {error}"))?,
        }
        Ok(())
    }
}
