//! Follows `include`.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use vgoal_syntax::ast::{Name, Spec};
use vgoal_syntax::limits::FILE_BYTES;
use vgoal_syntax::{Diagnostic, Source, Sources};

use crate::real_path;

/// How long a chain of files may be, each included by the one before.
const MOST_DEPTH: usize = 50;

/// The text that stands for a file, such as that in an editor. Without one the file is read.
pub type Overlay<'a> = &'a dyn Fn(&Path) -> Option<String>;

pub(crate) struct Reader<'a> {
    pub(crate) sources: &'a mut Sources,
    overlay: Overlay<'a>,
    /// The real paths of the files that were included, in the order in which they were first named.
    pub(crate) included: Vec<PathBuf>,
    /// The files that are being read, each with its real path and its name.
    open: Vec<(PathBuf, String)>,
    bytes: usize,
    /// Whether some file could not be included.
    pub(crate) is_incomplete: bool,
}

fn read_regular_file(path: &Path) -> Result<String, crate::ReadError> {
    // Opening a pipe would wait for a writer.
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("it is no regular file").into());
    }
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(vgoal_syntax::decode(&bytes)?)
}

impl<'a> Reader<'a> {
    pub(crate) fn new(sources: &'a mut Sources, overlay: Overlay<'a>) -> Self {
        let (included, open) = (Vec::new(), Vec::new());
        Self { sources, overlay, included, open, bytes: 0, is_incomplete: false }
    }

    /// Adds the items of a source, which is the file at `path`.
    pub(crate) fn read(
        &mut self,
        source: &Source,
        path: &Path,
        spec: &mut Spec,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        let folder = path.parent().unwrap_or(Path::new(""));
        self.open.push((real_path(path), source.name().to_owned()));
        vgoal_syntax::parse_into(spec, source, diagnostics, &mut |name, spec, diagnostics| {
            if let Err(error) = self.include(&name, &folder.join(&name.text), spec, diagnostics) {
                self.is_incomplete = true;
                diagnostics.push(*error);
            }
        });
        self.open.pop();
    }

    fn include(
        &mut self,
        name: &Name,
        path: &Path,
        spec: &mut Spec,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<(), Box<Diagnostic>> {
        let error =
            |message: String, help: &str| Box::new(Diagnostic::error(name.span, message, help));
        let (real, shown) = (real_path(path), path.display().to_string());
        if let Some(start) = self.open.iter().position(|(open, _)| *open == real) {
            let names = self.open[start..].iter().map(|(_, name)| name.as_str());
            let chain = Vec::from_iter(names.chain([&*shown])).join(" includes ");
            let help = "remove this line, or move what both need to a file of its own";
            return Err(error(format!("the includes form a cycle: {chain}"), help));
        }
        if self.included.contains(&real) {
            return Ok(());
        }
        if self.open.len() > MOST_DEPTH {
            let message = format!("includes nest deeper than the limit of {MOST_DEPTH}");
            return Err(error(message, "include the files from one place"));
        }
        let text = (self.overlay)(&real).map_or_else(|| read_regular_file(path), Ok);
        self.included.push(real);
        let text = text.map_err(|cause| {
            let help = "the path is relative to the folder of the file that this line is in";
            error(format!("cannot read {shown}: {cause}"), help)
        })?;
        // However small a file is, opening it takes time.
        self.bytes += text.len().max(1024);
        if self.bytes > FILE_BYTES {
            let message =
                format!("the included files have more than the limit of {} MiB", FILE_BYTES >> 20);
            return Err(error(message, "write tables with quantifiers or rules"));
        }
        let source = self.sources.add_included(shown, text).clone();
        self.read(&source, path, spec, diagnostics);
        Ok(())
    }
}
