//! Files as editors name them.

use std::path::{Path, PathBuf};

use gen_lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// The real path. A text that has no file yet gets a name in the current folder.
pub(crate) fn path_of(uri: &Uri) -> PathBuf {
    let text = uri.as_ref();
    let Some(rest) = text.strip_prefix("file:") else {
        return PathBuf::from(utf8_percent_encode(text, NON_ALPHANUMERIC).to_string() + ".vgoal");
    };
    let rest = rest.strip_prefix("//localhost").or(rest.strip_prefix("//")).unwrap_or(rest);
    let path = percent_decode_str(rest).decode_utf8_lossy();
    // Windows has `file:///C:/fleet.vgoal`.
    let path = if cfg!(windows) { path.trim_start_matches('/') } else { &path };
    vgoal_load::real_path(Path::new(path))
}

pub(crate) fn uri_of(path: &Path) -> Uri {
    let path = path.to_string_lossy();
    let path = match cfg!(windows) {
        true => format!("/{}", path.trim_start_matches(r"\\?\").replace('\\', "/")),
        false => path.into_owned(),
    };
    format!("file://{}", utf8_percent_encode(&path, ESCAPED)).into()
}
