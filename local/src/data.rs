//! The data folder, which one process has at a time.

use std::fs::{self, File, TryLockError};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tempfile::NamedTempFile;

#[derive(Debug, thiserror::Error)]
#[error("the data folder {} is in use by another cardledger; stop it, or choose another folder with --data", .0.display())]
pub struct InUse(PathBuf);

pub struct Folder {
    path: PathBuf,
    /// The system releases the lock however the process ends, so a crash leaves nothing to clean up.
    _lock: File,
}

impl Folder {
    pub fn lock(path: &Path) -> Result<Self> {
        let unusable = || format!("cannot use {} as the data folder", path.display());
        fs::create_dir_all(path).with_context(unusable)?;
        let lock = File::options().create(true).append(true).open(path.join("lock")).with_context(unusable)?;
        match lock.try_lock() {
            Ok(()) => Ok(Self { path: path.to_owned(), _lock: lock }),
            Err(TryLockError::WouldBlock) => Err(InUse(path.to_owned()).into()),
            Err(TryLockError::Error(error)) => Err(error).with_context(unusable),
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    pub fn read(&self, name: &str) -> Result<Option<String>> {
        match fs::read_to_string(self.path(name)) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            read => read.map(Some).with_context(|| format!("cannot read {}", self.path(name).display())),
        }
    }

    /// Replaces the file whole or not at all. Only its owner can read it.
    pub fn write(&self, name: &str, content: &str) -> Result<()> {
        let write = || -> Result<()> {
            let mut file = NamedTempFile::new_in(&self.path)?;
            file.write_all(content.as_bytes())?;
            file.as_file().sync_data()?;
            file.persist(self.path(name))?;
            Ok(())
        };
        write().with_context(|| format!("cannot write {}", self.path(name).display()))
    }

    pub fn read_or_create(&self, name: &str, create: impl FnOnce() -> Result<String>) -> Result<String> {
        if let Some(content) = self.read(name)? {
            return Ok(content);
        }
        let content = create()?;
        self.write(name, &content)?;
        Ok(content)
    }
}
