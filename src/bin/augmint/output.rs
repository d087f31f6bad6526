//! The file that `--output` names.

use crate::Failure;
use augmint::Model;
use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

pub struct Output {
    path: PathBuf,
    /// A solution is written here first and then renamed, so the file is never half written.
    /// `None` for a device or a pipe, which must not be replaced.
    scratch: Option<PathBuf>,
}

fn cannot_write(path: &Path, cause: io::Error) -> Failure {
    format!("{}: cannot write the solution: {cause}", path.display()).into()
}

impl Output {
    /// Fails now, not after the run, if the file cannot be written. An existing file is left as it is.
    pub fn prepare(given: &Path) -> Result<Self, Failure> {
        let existing = fs::metadata(given).ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file() && !existing.is_dir()) {
            return Ok(Self { path: given.into(), scratch: None });
        }
        // Following a link replaces its target, not the link.
        let path = fs::canonicalize(given).unwrap_or_else(|_| given.into());
        let mut scratch = path.clone().into_os_string();
        scratch.push(format!(".{}.tmp", std::process::id()));
        let probe = || {
            existing.map(|_| File::options().append(true).open(&path)).transpose()?;
            File::create(&scratch)?;
            fs::remove_file(&scratch)
        };
        probe().map_err(|cause| cannot_write(given, cause))?;
        Ok(Self { path, scratch: Some(scratch.into()) })
    }

    pub fn write(&self, model: &Model, values: &[f64]) -> Result<(), Failure> {
        let write = || {
            let file = File::create(self.scratch.as_ref().unwrap_or(&self.path))?;
            augmint::io::write_solution(model, values, BufWriter::new(file))?;
            self.scratch.iter().try_for_each(|scratch| fs::rename(scratch, &self.path))
        };
        write().map_err(|cause| cannot_write(&self.path, cause))
    }
}
