//! The open texts, and the specifications that each of them is part of.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use gen_lsp_types::{Location, TextDocumentContentChangeEvent as Change, Uri};
use vgoal_load::real_path;
use vgoal_syntax::limits::FILE_BYTES;
use vgoal_syntax::{Saved, Sources, Span};
use walkdir::WalkDir;

use crate::analysis::Analysis;
use crate::lines::{Encoding, Lines};
use crate::uri::{path_of, uri_of};

/// A workspace may be a whole home folder, so the search for including files stops here.
const MOST_ENTRIES: usize = 20_000;

pub(crate) struct Document {
    pub(crate) uri: Uri,
    pub(crate) version: i32,
    pub(crate) text: String,
}

#[derive(Default)]
pub(crate) struct Workspace {
    pub(crate) encoding: Encoding,
    pub(crate) folders: Vec<PathBuf>,
    /// By real path, as all paths here are.
    pub(crate) open: BTreeMap<PathBuf, Document>,
    /// For each known file that has `include`, the files that it names.
    includes: BTreeMap<PathBuf, Vec<PathBuf>>,
    /// By the file that includes all the others.
    analyses: BTreeMap<PathBuf, Rc<Analysis>>,
}

fn on_disk(path: &Path) -> Option<String> {
    let file = std::fs::File::open(Some(path).filter(|path| path.is_file())?).ok()?;
    let mut bytes = Vec::new();
    file.take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes).ok()?;
    Some(Saved::read(&bytes).ok()?.0)
}

impl Workspace {
    pub(crate) fn text_of(&self, path: &Path) -> Option<String> {
        self.open.get(path).map(|document| document.text.clone()).or_else(|| on_disk(path))
    }

    pub(crate) fn open(&mut self, document: Document) {
        let path = path_of(&document.uri);
        self.open.insert(path.clone(), document);
        self.look_again();
        self.note_change(&path);
    }

    pub(crate) fn close(&mut self, uri: &Uri) {
        self.open.remove(&path_of(uri));
        self.look_again();
    }

    pub(crate) fn change(&mut self, uri: &Uri, version: i32, changes: Vec<Change>) {
        let path = path_of(uri);
        let Some(document) = self.open.get_mut(&path) else { return };
        document.version = version;
        let text = &mut document.text;
        for change in changes {
            match change {
                Change::TextDocumentContentChangeWholeDocument(whole) => *text = whole.text,
                Change::TextDocumentContentChangePartial(part) => {
                    let lines = Lines::of(text, self.encoding);
                    let [start, end] =
                        [part.range.start, part.range.end].map(|end| lines.byte(text, end));
                    text.replace_range(start..end.max(start), &part.text);
                }
            }
        }
        self.note_change(&path);
    }

    fn note_change(&mut self, path: &Path) {
        self.analyses.retain(|_, analysis| !analysis.depends_on(path));
        self.note_includes(path);
    }

    fn note_includes(&mut self, path: &Path) {
        self.includes.remove(path);
        let Some(text) = self.text_of(path).filter(|text| text.contains("include")) else { return };
        let spec = vgoal_syntax::parse(Sources::default().add("", text), &mut Vec::new());
        let folder = path.parent().unwrap_or(Path::new(""));
        let named = spec.unread_includes.iter().map(|name| real_path(&folder.join(&name.text)));
        self.includes.insert(path.to_owned(), named.collect());
    }

    /// Forgets all that it knows of files on disk. Files that include an open one are sought in the
    /// workspace's folders, and in the open one's own folder and the two above that.
    pub(crate) fn look_again(&mut self) {
        self.analyses.clear();
        self.includes.clear();
        let near = self.open.keys().flat_map(|path| path.ancestors().skip(1).take(3));
        let near =
            BTreeSet::from_iter(near).into_iter().map(|folder| WalkDir::new(folder).max_depth(1));
        let mut files = BTreeSet::from_iter(self.open.keys().cloned());
        for walk in near.chain(self.folders.iter().map(WalkDir::new)) {
            let is_shown = |entry: &walkdir::DirEntry| {
                entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.')
            };
            let entries = walk.into_iter().filter_entry(is_shown).take(MOST_ENTRIES).flatten();
            let paths = entries.map(walkdir::DirEntry::into_path);
            let specs =
                paths.filter(|path| path.extension().is_some_and(|extension| extension == "vgoal"));
            files.extend(specs.map(|path| real_path(&path)));
        }
        files.iter().for_each(|path| self.note_includes(path));
    }

    /// The files that include this one, at any remove, and that nothing includes. Open ones are
    /// first. Without any, it is its own.
    pub(crate) fn roots_of(&self, path: &Path) -> Vec<PathBuf> {
        let (mut seen, mut pending, mut roots) = (BTreeSet::from([path]), vec![path], Vec::new());
        while let Some(file) = pending.pop() {
            let includers =
                self.includes.iter().filter(|(_, named)| named.iter().any(|other| other == file));
            let includers = Vec::from_iter(includers.map(|(includer, _)| includer.as_path()));
            roots.extend(includers.is_empty().then(|| file.to_owned()));
            pending.extend(includers.into_iter().filter(|&includer| seen.insert(includer)));
        }
        roots.sort_by_key(|root| (!self.open.contains_key(root), root.clone()));
        if roots.is_empty() { vec![path.to_owned()] } else { roots }
    }

    /// The specifications that a file is part of. The most telling is first.
    pub(crate) fn analyses_of(&mut self, path: &Path) -> Vec<Rc<Analysis>> {
        let roots = self.roots_of(path);
        roots.iter().filter_map(|root| self.analysis(root)).collect()
    }

    pub(crate) fn analysis_of(&mut self, path: &Path) -> Option<Rc<Analysis>> {
        let roots = self.roots_of(path);
        let mut analyses =
            roots.iter().map(PathBuf::as_path).chain([path]).filter_map(|root| self.analysis(root));
        analyses.find(|analysis| analysis.file(path).is_some())
    }

    fn analysis(&mut self, root: &Path) -> Option<Rc<Analysis>> {
        if !self.analyses.contains_key(root) {
            let analysis =
                Analysis::of(root, self.text_of(root)?, &|path| self.text_of(path), self.encoding);
            self.analyses.insert(root.to_owned(), Rc::new(analysis));
        }
        self.analyses.get(root).cloned()
    }

    /// As the editor names the file, if it has it open.
    pub(crate) fn uri(&self, path: &Path) -> Uri {
        self.open.get(path).map_or_else(|| uri_of(path), |document| document.uri.clone())
    }

    pub(crate) fn location(&self, analysis: &Analysis, span: Span) -> Location {
        let (file, range) = analysis.locate(span);
        Location::new(self.uri(file.path), range)
    }
}
