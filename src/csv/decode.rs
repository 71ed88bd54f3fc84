//! From bytes to text.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::note::{Notes, fault};
use crate::Result;

/// The character encoding of a file that has no byte-order mark.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Encoding {
    /// UTF-8.
    Utf8,
    /// Shift-JIS, as Japanese Windows writes it.
    ShiftJis,
    /// Windows-1252, which covers Latin-1.
    Windows1252,
}

/// How much of a file, from its first byte beyond ASCII, serves to guess the encoding.
const SAMPLE_BYTES: usize = 1 << 20;
/// In the Windows code pages, most letters beyond ASCII come after this byte.
const NO_BREAK_SPACE: u8 = 0xa0;

/// The text of a file, with every line end as `\n`. It is borrowed if the file is that already.
pub(super) fn decode<'a>(
    bytes: &'a [u8],
    given: Option<Encoding>,
    notes: &mut Notes,
) -> Result<Cow<'a, str>> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(fault(
            None,
            None,
            "this is a workbook or an archive, not text; save the sheet as CSV",
        ));
    }
    let unmarked = given.is_none() && encoding_rs::Encoding::for_bom(bytes).is_none();
    if let Some(mended) = unmarked.then(|| mend_utf8(bytes)).flatten() {
        notes.assume("the text is in UTF-8, with a few letters in windows-1252");
        return Ok(decode(mended.as_bytes(), Some(Encoding::Utf8), notes)?.into_owned().into());
    }
    let (encoding, mark) = encoding_rs::Encoding::for_bom(bytes).unwrap_or_else(|| match given {
        Some(Encoding::Utf8) => (UTF_8, 0),
        Some(Encoding::ShiftJis) => (SHIFT_JIS, 0),
        Some(Encoding::Windows1252) => (WINDOWS_1252, 0),
        None => (guess(bytes, notes), 0),
    });
    let (mut text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").into();
    }
    if text.contains('\r') {
        text = text.replace('\r', "\n").into();
    }
    if malformed || text.contains('\0') {
        let row = text.lines().position(|line| line.contains(['\u{fffd}', '\0'])).map(|i| i + 1);
        return Err(fault(
            row,
            None,
            format!("this is not {} text; save the file as UTF-8 CSV", encoding.name()),
        ));
    }
    Ok(text)
}

/// The text of a file that has stray bytes, but more letters beyond ASCII in UTF-8.
fn mend_utf8(bytes: &[u8]) -> Option<String> {
    std::str::from_utf8(bytes).err()?;
    let (mut letters, mut strays) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        letters += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        strays += chunk.invalid().len();
    }
    (letters > strays && !bytes.contains(&0)).then(|| {
        let mut text = String::with_capacity(bytes.len() + 2 * strays);
        for chunk in bytes.utf8_chunks() {
            let (stray, _) = WINDOWS_1252.decode_without_bom_handling(chunk.invalid());
            text.extend([chunk.valid(), &stray]);
        }
        text
    })
}

fn guess(bytes: &[u8], notes: &mut Notes) -> &'static encoding_rs::Encoding {
    // Digits and separators in UTF-16 leave every other byte zero.
    let zeros =
        |offset: usize| bytes.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    if 4 * zeros(0).max(zeros(1)) > bytes.len() {
        return if zeros(1) >= zeros(0) { UTF_16LE } else { UTF_16BE };
    }
    if std::str::from_utf8(bytes).is_ok() {
        return UTF_8;
    }
    let first = encoding_rs::Encoding::ascii_valid_up_to(bytes);
    let line_end = bytes.iter().skip(first + SAMPLE_BYTES).position(|byte| b"\r\n".contains(byte));
    let end = line_end.map_or(bytes.len(), |more| first + SAMPLE_BYTES + more);
    let bytes = &bytes[first.saturating_sub(SAMPLE_BYTES)..end];
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    let detected = detector.guess(None, Utf8Detection::Deny);
    // Other scripts than the Latin have whole words beyond ASCII.
    let has_words = bytes.windows(3).any(|three| three.iter().all(|&byte| byte > NO_BREAK_SPACE));
    // These start the kana and the common kanji, and are rare in the other scripts' encodings.
    let may_be_japanese = !has_words || bytes.iter().any(|byte| (0x81..=0x9f).contains(byte));
    // A table has too few words for the detector to be sure. But Japanese puts its wide characters
    // side by side or among digits, where a European accent stands within a word.
    let japanese =
        SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes).is_some_and(|text| {
            let chars: Vec<char> = [' '].into_iter().chain(text.chars()).collect();
            let wide = |c: &char| matches!(c, '\u{3000}'..='\u{9fff}');
            let run = |three: &[char]| {
                let pair = wide(&three[1]) && !three[0].is_ascii_lowercase();
                wide(&three[2]) && (pair || three[1].is_ascii_digit())
            };
            detected == SHIFT_JIS || may_be_japanese && chars.windows(3).any(run)
        });
    let encoding = if japanese {
        SHIFT_JIS
    } else if has_words
        && detected.decode_without_bom_handling_and_without_replacement(bytes).is_some()
    {
        detected
    } else {
        WINDOWS_1252
    };
    notes.assume(format!("the text is in {}", encoding.name()));
    encoding
}
