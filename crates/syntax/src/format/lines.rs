//! Puts words on lines, and breaks a line that would be too long.

use super::spacing::{Joint, Piece, Rank, Role};

pub(super) const WIDTH: usize = 100;
pub(super) const INDENT: usize = 2;

#[derive(Default)]
pub(super) struct Lines {
    lines: Vec<String>,
    /// The characters in the last line.
    column: usize,
    /// Whether the last line has more than its indent.
    has_text: bool,
    /// Whether it ends in a comment, so that nothing more fits on it.
    is_closed: bool,
    allows_blank: bool,
}

/// Pieces without comments, on one line.
pub(super) fn flat(pieces: &[Piece<'_>]) -> String {
    let mut text = String::new();
    for piece in pieces {
        if !text.is_empty() && piece.has_space() {
            text.push(' ');
        }
        text.push_str(piece.text);
    }
    text
}

impl Piece<'_> {
    fn has_space(&self) -> bool {
        matches!(self.role, Role::Code { has_space: true, .. })
    }

    fn rank(&self) -> Option<Rank> {
        if let Role::Code { rank, .. } = self.role { rank } else { None }
    }

    fn is_comment(&self) -> bool {
        matches!(self.role, Role::Comment { .. })
    }
}

impl Lines {
    pub(super) fn start(&mut self, indent: usize, after_blank: bool) {
        if after_blank && self.allows_blank {
            self.lines.push(String::new());
        }
        self.lines.push(" ".repeat(indent));
        (self.column, self.has_text, self.is_closed, self.allows_blank) =
            (indent, false, false, true);
    }

    /// No blank line follows an opening brace.
    pub(super) fn forbid_blank(&mut self) {
        self.allows_blank = false;
    }

    pub(super) fn write(&mut self, text: &str) {
        self.lines.last_mut().expect("a line has been started").push_str(text);
        self.column += text.chars().count();
        self.has_text = true;
    }

    /// `indent` is for when the line has a comment already.
    pub(super) fn comment(&mut self, text: &str, indent: usize) {
        if self.is_closed {
            self.start(indent, false);
        }
        self.write(&format!("{}{text}", if self.has_text { "  " } else { "" }));
        self.is_closed = true;
    }

    /// Whether they go on the present line. A comment may only be at their end, and takes no room.
    fn fit(&self, pieces: &[Piece<'_>]) -> bool {
        let code = &pieces
            [..pieces.iter().rposition(|piece| !piece.is_comment()).map_or(0, |last| last + 1)];
        let mut column = self.column;
        for (index, piece) in code.iter().enumerate() {
            column += usize::from(piece.has_space() && (index > 0 || self.has_text));
            column += piece.text.chars().count();
            if column > WIDTH || piece.is_comment() {
                return false;
            }
        }
        !self.is_closed
    }

    /// Writes pieces, and breaks them at their best joints if need be. Further lines get `indent`.
    pub(super) fn fill(&mut self, pieces: &[Piece<'_>], indent: usize) {
        let best = pieces.iter().skip(1).filter_map(Piece::rank).min();
        let Some(best) = best.filter(|_| !self.fit(pieces)) else {
            return pieces.iter().for_each(|piece| self.piece(piece, indent));
        };
        // A rule's conclusion starts a line, and the conditions before it line up with that.
        let is_rule = best.joint == Joint::Conclusion;
        let mut was_broken = false;
        for (index, part) in pieces.chunk_by(|_, next| next.rank() != Some(best)).enumerate() {
            if index > 0 && (is_rule || was_broken || !self.fit(part)) {
                self.start(indent, false);
            }
            was_broken = !self.fit(part);
            let is_deeper = was_broken && (index > 0 || !is_rule) && indent < WIDTH / 2;
            self.fill(part, if is_deeper { indent + INDENT } else { indent });
        }
    }

    fn piece(&mut self, piece: &Piece<'_>, indent: usize) {
        let Role::Comment { is_on_own_line } = piece.role else {
            if self.is_closed {
                self.start(indent, false);
            }
            self.write(if piece.has_space() && self.has_text { " " } else { "" });
            return self.write(piece.text);
        };
        if is_on_own_line {
            self.start(indent, false);
        }
        self.comment(piece.text, indent);
    }

    pub(super) fn finish(self, line_end: &str) -> String {
        self.lines.iter().flat_map(|line| [line.as_str(), line_end]).collect()
    }
}
