//! Turns a file's bytes into text, whichever editor saved it.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::limits;

/// Why bytes are not a text that can be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The file is over [`limits::FILE_BYTES`].
    #[error("the file is larger than the limit of {} MiB", limits::FILE_BYTES >> 20)]
    TooLarge,
    /// The bytes break the encoding that the file is in.
    #[error("line {line} is not valid {encoding}; save the file again as UTF-8")]
    Malformed {
        /// The encoding of the rest of the file.
        encoding: &'static str,
        /// The first line with broken bytes.
        line: usize,
    },
    /// The file holds NUL characters.
    #[error("this is not text in UTF-8, UTF-16 or Windows-1252; save it as plain text in UTF-8")]
    NotText,
}

/// Reads UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252.
/// Every line end becomes `\n`, and every no-break space a plain one.
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    if bytes.len() > limits::FILE_BYTES {
        return Err(DecodeError::TooLarge);
    }
    decode_any_size(bytes)
}

/// The same for a file that is no specification, and may be larger.
#[doc(hidden)]
pub fn decode_any_size(bytes: &[u8]) -> Result<String, DecodeError> {
    let (text, _) = Saved::read_any_size(bytes)?;
    let text = with_plain_line_ends(&text);
    Ok(if text.is_ascii() { text } else { text.replace(['\u{a0}', '\u{202f}'], " ") })
}

fn with_plain_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// How a file was saved, so that a changed text can be saved in the same way.
#[derive(Clone, Copy, Debug)]
pub struct Saved {
    encoding: &'static Encoding,
    has_mark: bool,
}

impl Saved {
    /// Like [`decode`], but the text keeps its line ends and its no-break spaces.
    pub fn read(bytes: &[u8]) -> Result<(String, Self), DecodeError> {
        if bytes.len() > limits::FILE_BYTES {
            return Err(DecodeError::TooLarge);
        }
        Self::read_any_size(bytes)
    }

    fn read_any_size(bytes: &[u8]) -> Result<(String, Self), DecodeError> {
        let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked(bytes), 0));
        let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
        if text.contains('\0') {
            return Err(DecodeError::NotText);
        }
        if malformed {
            let before = text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default();
            let line = with_plain_line_ends(before).split('\n').count();
            return Err(DecodeError::Malformed { encoding: encoding.name(), line });
        }
        // DOS editors end a file with Ctrl-Z.
        Ok((text.trim_end_matches('\x1a').to_owned(), Self { encoding, has_mark: mark > 0 }))
    }

    /// The bytes of a text. It must have no characters that the file's encoding lacks.
    pub fn write(self, text: &str) -> Vec<u8> {
        let marked = if self.has_mark { format!("\u{feff}{text}") } else { text.to_owned() };
        if self.encoding == UTF_16LE {
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect()
        } else if self.encoding == UTF_16BE {
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect()
        } else {
            self.encoding.encode(&marked).0.into_owned()
        }
    }
}

fn unmarked(bytes: &[u8]) -> &'static Encoding {
    // Keywords and punctuation are ASCII, so UTF-16 shows as many zeros in every second byte.
    let zeros = |parity| bytes.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    if even.max(odd) * 8 > bytes.len() {
        if odd > even { UTF_16LE } else { UTF_16BE }
    } else if std::str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "agent Zoë {}\n# déjà\n";

    fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(bytes).collect()
    }

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let marked = format!("\u{feff}{TEXT}");
        let files = [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(TEXT, u16::to_le_bytes),
            utf16(TEXT, u16::to_be_bytes),
            WINDOWS_1252.encode(TEXT).0.into_owned(),
            TEXT.replace('\n', "\r\n").into_bytes(),
            TEXT.replace('\n', "\r").into_bytes(),
            TEXT.replace(' ', "\u{a0}").into_bytes(),
        ];
        for file in files {
            assert_eq!(decode(&file).as_deref(), Ok(TEXT), "{file:?}");
            let (text, saved) = Saved::read(&file).unwrap();
            assert_eq!(saved.write(&text), file);
        }
    }

    #[test]
    fn what_is_not_text_is_refused() {
        let utf32: Vec<u8> = TEXT.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
        assert_eq!(decode(&utf32), Err(DecodeError::NotText));
        let broken = DecodeError::Malformed { encoding: "UTF-8", line: 2 };
        assert_eq!(decode(b"\xef\xbb\xbfa\n\xe9;"), Err(broken));
        assert_eq!(decode(&vec![b' '; limits::FILE_BYTES + 1]), Err(DecodeError::TooLarge));
    }
}
