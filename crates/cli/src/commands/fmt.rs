use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow};
use clap::Args;
use vgoal_load::Specification;
use vgoal_syntax::limits::FILE_BYTES;
use vgoal_syntax::{Saved, Sources};

use crate::exit::{CommandResult, ExitStatus, Failure};
use crate::file::OutputFile;
use crate::output;

#[derive(Args)]
#[command(after_help = "\
Examples:
  vgoal fmt fleet.vgoal
  vgoal fmt --check specs/
  vgoal fmt - < fleet.vgoal")]
pub(super) struct Fmt {
    /// Files, or folders to search for .vgoal files; `-` formats standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing; name the files that would change, and exit 1 if there are any
    #[arg(long)]
    check: bool,
}

impl Fmt {
    pub(super) fn run(&self) -> CommandResult {
        let mut status = ExitStatus::NothingFalse;
        let mut seen = BTreeSet::new();
        for path in &self.paths {
            let files =
                if path.is_dir() { vgoal_load::files_in(path) } else { Ok(vec![path.clone()]) };
            let files = files.with_context(|| format!("cannot search {}", path.display()))?;
            if files.is_empty() {
                output::warning(&format!("there is no .vgoal file in {}", path.display()));
            }
            for file in files {
                if seen.insert(file.canonicalize().unwrap_or_else(|_| file.clone())) {
                    status = status.max(self.format(&file).unwrap_or_else(Failure::report));
                }
            }
        }
        Ok(status)
    }

    fn format(&self, path: &Path) -> CommandResult {
        let name = Specification::name_of(path);
        let before = read(path).with_context(|| format!("cannot read {name}"))?;
        let after = formatted(&name, &before)?;
        if self.check && after != before {
            output::results(&format!(
                "{} is not formatted\n",
                name.replace(char::is_control, " ")
            ))?;
            return Ok(ExitStatus::SomethingFalse);
        } else if !self.check && path == "-" {
            output::stream_results(|out| out.write_all(&after))?;
        } else if after != before {
            OutputFile::replace(path, &after)?;
        }
        Ok(ExitStatus::NothingFalse)
    }
}

fn read(path: &Path) -> anyhow::Result<Vec<u8>> {
    let is_script = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("py"));
    anyhow::ensure!(!is_script, "it is a Python script; `vgoal import` writes it as .vgoal text");
    let reader: Box<dyn Read> = if path == "-" {
        Box::new(std::io::stdin())
    } else {
        anyhow::ensure!(path.metadata()?.is_file(), "it is no regular file; `-` formats a pipe");
        Box::new(std::fs::File::open(path)?)
    };
    let mut bytes = Vec::new();
    reader.take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn formatted(name: &str, bytes: &[u8]) -> CommandResult<Vec<u8>> {
    let (text, saved) = Saved::read(bytes).with_context(|| format!("cannot read {name}"))?;
    let (mut sources, mut errors) = (Sources::default(), Vec::new());
    let Some(text) = vgoal_syntax::format(sources.add(name, text), &mut errors) else {
        output::diagnostics(&errors, &sources);
        return Err(anyhow!("{name} is left as it is, because of the errors above").into());
    };
    let bytes = saved.write(&text);
    if bytes.len() > FILE_BYTES {
        let limit = FILE_BYTES >> 20;
        return Err(anyhow!(
            "{name} is left as it is: it would grow beyond the limit of {limit} MiB"
        )
        .into());
    }
    Ok(bytes)
}
