//! Where the data start and end, in a file that may hold several tables one under another.

use super::profile::Profile;
use super::sheet::{Kind, Mark, Rows};

#[derive(Debug, Clone, Copy)]
pub(super) struct Block {
    /// Where its titles and header start.
    pub(super) top: Mark,
    pub(super) start: Mark,
    pub(super) end: Mark,
}

/// Each block runs from its first clean row to its last, with the faulty rows that adjoin them.
pub(super) fn find(rows: Rows<'_>, profile: &Profile) -> Vec<Block> {
    let mut blocks: Vec<Block> = Vec::new();
    // The start of the faulty rows that lead up to this one.
    let mut lead: Option<Mark> = None;
    let (mut new_table, mut any_number, mut after_blank) = (true, false, false);
    let mut previous = rows.start;
    rows.each(|index, row| {
        after_blank |= row.line() > previous.line;
        any_number = any_number || row.kinds().any(Kind::is_value);
        let clean = profile.is_clean(row) && !(index == 0 && profile.holds_names(row));
        match blocks.last_mut() {
            Some(block) if clean && !new_table => block.end = row.end,
            last if clean => {
                let top = last.map_or(rows.start, |block| block.end);
                blocks.push(Block { top, start: lead.unwrap_or(row.start), end: row.end });
            }
            Some(block) if row.line() == block.end.line && profile.resembles_data(row) => {
                block.end = row.end;
            }
            // The first row of an undated file is a header even if some names in it are numbers.
            _ if (index > 0 || profile.dates.is_some()) && profile.leads_data(row) => {
                lead.get_or_insert(row.start);
            }
            _ => {
                // Above the header, `""` is an empty row and no missing value.
                if !any_number && row.len() == 1 {
                    blocks.clear();
                }
                lead = None;
                new_table |= blocks.is_empty() || profile.is_header(row, after_blank);
            }
        }
        if clean {
            (lead, new_table, after_blank) = (None, false, false);
        }
        previous = row.end;
    });
    blocks
}
