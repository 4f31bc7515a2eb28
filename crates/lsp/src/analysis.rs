//! What the compiler makes of one specification: a file, and all that it includes.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};

use gen_lsp_types::{Position, Range};
use vgoal_load::{Overlay, Specification, real_path};
use vgoal_semantics::Scenario;
use vgoal_syntax::layout::Layout;
use vgoal_syntax::{Source, Span};

use crate::lines::{Encoding, Lines};
use crate::names::{Mention, Names};

pub(crate) struct Analysis {
    pub(crate) specification: Specification,
    /// The real path and the lines of each of its sources.
    files: Vec<(PathBuf, Lines)>,
    /// An edit needs only the errors, and should not wait for these.
    names: OnceCell<Names>,
}

/// One file of an analysis.
#[derive(Clone, Copy)]
pub(crate) struct File<'a> {
    pub(crate) path: &'a Path,
    pub(crate) source: &'a Source,
    lines: &'a Lines,
}

impl File<'_> {
    pub(crate) fn range(&self, span: Span) -> Range {
        self.lines.range(self.source.text(), self.source.bytes(span))
    }

    pub(crate) fn byte(&self, position: Position) -> usize {
        self.lines.byte(self.source.text(), position)
    }

    pub(crate) fn whole(&self) -> Span {
        self.source.span(0..self.source.text().len())
    }
}

impl Analysis {
    pub(crate) fn of(root: &Path, text: String, overlay: Overlay<'_>, encoding: Encoding) -> Self {
        let mut specification = Specification::from_text_at(root, text, overlay);
        specification.instantiate(&Scenario::default());
        let file = |(index, source): (usize, &Source)| {
            let path =
                if index == 0 { root.to_owned() } else { real_path(Path::new(source.name())) };
            (path, Lines::of(source.text(), encoding))
        };
        let files = specification.sources.files().enumerate().map(file).collect();
        Self { specification, files, names: OnceCell::new() }
    }

    /// The first is the one that includes the others.
    pub(crate) fn files(&self) -> impl Iterator<Item = File<'_>> {
        let both = self.files.iter().zip(self.specification.sources.files());
        both.map(|((path, lines), source)| File { path, source, lines })
    }

    pub(crate) fn root(&self) -> File<'_> {
        self.files().next().expect("there is the file itself")
    }

    pub(crate) fn file(&self, path: &Path) -> Option<File<'_>> {
        self.files().find(|file| file.path == path)
    }

    /// Whether a change of that file, or its coming to exist, changes this.
    pub(crate) fn depends_on(&self, path: &Path) -> bool {
        self.root().path == path || self.specification.included().iter().any(|other| other == path)
    }

    /// A span of no place stands for the start of the specification.
    pub(crate) fn locate(&self, span: Span) -> (File<'_>, Range) {
        let source = self.specification.sources.containing(span);
        let file =
            source.and_then(|source| self.files().find(|file| std::ptr::eq(file.source, source)));
        file.map_or((self.root(), Range::default()), |file| (file, file.range(span)))
    }

    pub(crate) fn names(&self) -> &Names {
        self.names.get_or_init(|| {
            let sources = &self.specification.sources;
            let layouts = Vec::from_iter(sources.files().map(Layout::of));
            Names::of(self.specification.tree(), sources, &layouts)
        })
    }

    /// The name that a position lies in, or right behind.
    pub(crate) fn name_at(&self, path: &Path, position: Position) -> Option<(Span, &Mention)> {
        let file = self.file(path)?;
        let byte = file.byte(position);
        let from_here = file.source.span(byte..usize::MAX / 2);
        let (&span, mention) =
            self.names().0.range(file.whole().beginning()..from_here).next_back()?;
        // The `2` of `R2` belongs to the name of the fleet.
        let behind = file.source.text().get(file.source.bytes(span).end..byte).unwrap_or_default();
        behind.bytes().all(|byte| byte.is_ascii_digit()).then_some((span, mention))
    }
}
