//! One source line, cut to fit the screen around the places that are labelled.
//!
//! With anchors at `a` and `b`, a line of any length becomes `…before a after…before b after…`.
//! A line of ordinary length is shown whole, even if the gutter then pushes it past the edge.
//! The work done is bounded by the width of the window, not by the length of the line.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::text::visible_char;

/// What is shown for one character, or for a stretch that is left out.
#[derive(Clone, Debug)]
pub struct Glyph {
    /// The offset in the source at which it starts.
    pub offset: usize,
    pub shown: String,
}

const TAB: &str = "    ";

/// A line of up to this many columns is shown whole, on however narrow a screen.
const ORDINARY: usize = 100;

/// The columns that are wanted after the last anchor, and the least that will do.
const TAIL: usize = 30;
const NARROWEST_TAIL: usize = 12;

/// The least that is kept of the text before the first anchor, and of that between two anchors.
const NARROWEST_LEAD: usize = 12;
const NARROWEST_GAP: usize = 4;

impl Glyph {
    fn new(offset: usize, c: char) -> Glyph {
        Glyph { offset, shown: if c == '\t' { TAB.to_owned() } else { visible_char(c) } }
    }

    fn ellipsis(offset: usize) -> Glyph {
        Glyph::new(offset, '…')
    }

    fn width(&self) -> usize {
        self.shown.width()
    }
}

pub fn width(glyphs: &[Glyph]) -> usize {
    glyphs.iter().map(Glyph::width).sum()
}

/// A stretch of one line.
struct Stretch<'a> {
    text: &'a str,
    offset: usize,
}

impl Stretch<'_> {
    fn glyphs(&self) -> impl DoubleEndedIterator<Item = Glyph> {
        self.text.char_indices().map(|(at, c)| Glyph::new(self.offset + at, c))
    }

    /// As many of `glyphs` as fit in `columns`.
    fn take(glyphs: impl Iterator<Item = Glyph>, columns: usize) -> Vec<Glyph> {
        let mut used = 0;
        let fits = |glyph: &Glyph| {
            used += glyph.width();
            used <= columns
        };
        // Combining marks take no columns, so the count of glyphs is bounded as well.
        glyphs.take(4 * columns).take_while(fits).collect()
    }

    /// The whole stretch, if it fits in `columns`.
    fn whole(&self, columns: usize) -> Option<Vec<Glyph>> {
        let glyphs = Self::take(self.glyphs(), columns);
        self.glyphs().nth(glyphs.len()).is_none().then_some(glyphs)
    }

    /// The stretch in `columns`, of which `head` go to its start if some must be left out. Unless
    /// `head` is 0, its first glyph is always kept.
    fn fit(&self, columns: usize, head: usize) -> Vec<Glyph> {
        self.whole(columns).unwrap_or_else(|| {
            let mut glyphs = Self::take(self.glyphs(), head);
            if glyphs.is_empty() && head > 0 {
                glyphs.extend(self.glyphs().next());
            }
            let tail = columns.saturating_sub(width(&glyphs) + 1);
            let cut = self.glyphs().nth(glyphs.len()).map_or(self.offset, |glyph| glyph.offset);
            let after_cut = self.glyphs().rev().take_while(|glyph| glyph.offset > cut);
            glyphs.push(Glyph::ellipsis(cut));
            glyphs.extend(Self::take(after_cut, tail).into_iter().rev());
            glyphs
        })
    }
}

/// The bytes `line` of `text` in about `columns` columns. A glyph starts at each of `anchors`,
/// which are sorted, and the last glyph is a space that stands for the end of the line.
pub fn window(text: &str, line: Range<usize>, anchors: &[usize], columns: usize) -> Vec<Glyph> {
    let stretch = |from: usize, to: usize| Stretch { text: &text[from..to], offset: from };
    let ended = |mut glyphs: Vec<Glyph>| {
        glyphs.push(Glyph::new(line.end, ' '));
        glyphs
    };
    if let Some(glyphs) = stretch(line.start, line.end).whole(columns.max(ORDINARY)) {
        return ended(glyphs);
    }
    let anchor = |found: Option<&usize>| found.copied().unwrap_or(line.start);
    let lead = stretch(line.start, anchor(anchors.first()));
    let gaps: Vec<Stretch> = anchors.windows(2).map(|pair| stretch(pair[0], pair[1])).collect();
    let tail = stretch(anchor(anchors.last()), line.end);
    let measure = |stretch: &Stretch| stretch.whole(columns).map_or(columns, |all| width(&all));
    let widths: Vec<usize> = gaps.iter().map(measure).collect();

    // The ends of the line give way first.
    let middle: usize = widths.iter().sum();
    let wanted = middle + TAIL;
    let mut glyphs = lead.fit(columns.saturating_sub(wanted).max(NARROWEST_LEAD), 0);

    // The gaps share what is left, and the widest are the first to be cut.
    let budget = columns.saturating_sub(width(&glyphs) + NARROWEST_TAIL);
    let fits = |&cap: &usize| widths.iter().map(|&width| width.min(cap)).sum::<usize>() <= budget;
    let cap = (NARROWEST_GAP..=budget).rfind(fits).unwrap_or(NARROWEST_GAP);
    glyphs.extend(gaps.iter().flat_map(|gap| gap.fit(cap, cap / 2)));

    let left = columns.saturating_sub(width(&glyphs)).max(NARROWEST_GAP);
    glyphs.extend(tail.fit(left, left - 1));
    ended(glyphs)
}
