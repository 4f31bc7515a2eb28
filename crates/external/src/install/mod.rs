//! Downloads the tools into the user's cache, with pip, pinned by version and checksum.
//!
//! A tool is put together in a scratch folder, tried there, and renamed into place. So the cache
//! holds a whole tool or none, whatever is interrupted and however many install at once.

mod pip;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::trial::TRIAL_TIME;
use crate::{Scratch, Tool, ToolError};

impl Tool {
    /// Puts the tool into the user's cache, unless a working copy is there, and gives its program.
    /// This needs Python with pip. `on_download` is called before anything is fetched.
    pub fn install(self, on_download: impl FnOnce()) -> Result<PathBuf, ToolError> {
        self.fill_cache(on_download).map_err(|error| {
            let reason = match error {
                ToolError::Unavailable { reason, .. } | ToolError::Missing { reason, .. } => reason,
                ToolError::Files(error) => format!("the cache cannot be written: {error}"),
                ToolError::Failed { last_words, .. }
                | ToolError::TimedOut { last_words, .. }
                | ToolError::Broken { last_words, .. } => {
                    let causes = "no network, or no build for this system?";
                    format!("the download or its first run failed ({causes})\n{last_words}")
                }
            };
            ToolError::Unavailable { tool: self, reason }
        })
    }

    fn unavailable(self, reason: &str) -> ToolError {
        ToolError::Unavailable { tool: self, reason: reason.into() }
    }

    fn fill_cache(self, on_download: impl FnOnce()) -> Result<PathBuf, ToolError> {
        let has_pinned_build = match self {
            Self::Nusmv => cfg!(all(target_os = "linux", target_arch = "x86_64")),
            Self::Storm => cfg!(unix),
        };
        if !has_pinned_build {
            return Err(self.unavailable("there is no pinned build for this platform"));
        }
        let program =
            self.cached().ok_or_else(|| self.unavailable("this user has no cache folder"))?;
        let home = program.with_file_name("");
        let cache = program.ancestors().nth(2).unwrap_or(&program);
        fs::create_dir_all(cache)?;
        let lock = File::create(cache.join("lock"))?;
        lock.lock()?;
        // Under the lock, any scratch folder here is that of an installer that was killed.
        for entry in fs::read_dir(cache)?.flatten() {
            if entry.file_name().to_string_lossy().starts_with(Scratch::PREFIX) {
                let _ = fs::remove_dir_all(entry.path());
            }
        }
        let scratch = Scratch::inside(cache)?;
        if self.try_out(&program, &scratch).is_ok() {
            return Ok(program);
        }
        on_download();
        let staged = scratch.path().join("tool");
        let staged_program = staged.join(program.file_name().unwrap_or_default());
        self.assemble(&scratch, &staged, &staged_program)?;
        self.try_out(&staged_program, &scratch)?;
        if home.exists() {
            fs::rename(&home, scratch.path().join("broken"))?;
        }
        fs::rename(staged, home)?;
        Ok(program)
    }

    fn assemble(self, scratch: &Scratch, folder: &Path, program: &Path) -> Result<(), ToolError> {
        let python = which::which("python3")
            .map_err(|_| self.unavailable("it is fetched with pip, and there is no `python3`"))?;
        // A version manager's shim is slow, and may choose another Python elsewhere.
        let real = scratch.run(
            self,
            Command::new(python).args(["-c", "import sys; print(sys.executable)"]),
            TRIAL_TIME,
        )?;
        let python = real.output().trim();
        let packages = pip::fetch(self, python, scratch)?;

        let python =
            shlex::try_quote(python).map_err(|error| self.unavailable(&error.to_string()))?;
        fs::create_dir(folder)?;
        let start = match self {
            Self::Nusmv => {
                fs::rename(packages.join("lib/libdependencies.so"), folder.join("libnusmv.so"))?;
                fs::write(folder.join("nusmv.py"), include_str!("nusmv.py"))?;
                // NuSMV recurses on long lists.
                r#"ulimit -s "$(ulimit -H -s)"; exec "$python" -I -S "${0%/*}/nusmv.py" "$@""#
            }
            Self::Storm => {
                fs::rename(packages, folder.join("packages"))?;
                r#"PYTHONPATH="${0%/*}/packages" exec "$python" "$@""#
            }
        };
        // If that Python goes, as a virtual environment soon may, another often does as well.
        let choose = format!("python={python}\n[ -x \"$python\" ] || python=python3");
        // A child that another thread starts meanwhile would keep the file open, and so unrunnable.
        let _no_children = crate::leftovers::leftovers();
        fs::write(program, format!("#!/bin/sh\n{choose}\n{start}\n"))?;
        #[cfg(unix)]
        fs::set_permissions(program, std::os::unix::fs::PermissionsExt::from_mode(0o755))?;
        Ok(())
    }
}
