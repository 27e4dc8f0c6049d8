//! Line breaking, by Oppen's algorithm (*Prettyprinting*, TOPLAS 1980).
//!
//! Text comes in boxes, with breaks where a line may end. Tokens wait in a queue only until it is
//! known whether they fit, which takes at most a line of lookahead, so time is linear. Indentation
//! stops growing at half the margin, so the output is linear too.

use std::collections::VecDeque;

use unicode_width::UnicodeWidthStr;

/// What the breaks of a box do when it does not fit on its line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Breaks {
    /// Each one ends a line.
    Together,
    /// One ends a line only if what follows it does not fit.
    AsNeeded,
}

enum Token {
    Text { bytes: usize },
    Begin(Breaks),
    End,
    Break { indent: u8, width: usize },
}

struct Waiting {
    token: Token,
    /// The total width of the tokens before it.
    position: usize,
    /// The width from a box or a break to the next break outside it, once that is known.
    size: Option<usize>,
}

#[derive(Default)]
pub struct Layout {
    /// Without one, everything goes on one line.
    margin: Option<usize>,
    out: String,
    column: usize,
    /// The open boxes: where their lines start, and how they break if they do.
    boxes: Vec<(usize, Option<Breaks>)>,
    queue: VecDeque<Waiting>,
    /// The text of the queue, from `text_taken` on.
    text: String,
    text_taken: usize,
    /// How many tokens have left the queue.
    taken: usize,
    /// The tokens whose size is unknown, by their number, oldest first.
    unsized_tokens: VecDeque<usize>,
    position: usize,
    after_symbol: bool,
    wants_paragraph: bool,
}

impl Layout {
    pub fn new(margin: Option<usize>) -> Self {
        Layout { margin, ..Layout::default() }
    }

    /// The bytes written so far.
    pub fn len(&self) -> usize {
        self.out.len() + self.text.len() - self.text_taken
    }

    /// Two operators that would run together, as in `- !x`, get a space between them.
    pub fn text(&mut self, text: &str) {
        if text.is_empty() {
            return;
        }
        let is_prefix = |symbol: char| matches!(symbol, '!' | '-' | '.');
        if self.after_symbol && text.starts_with('!') {
            self.text(" ");
        }
        self.after_symbol = text.ends_with(is_prefix);
        self.text.push_str(text);
        let width = if text.is_ascii() { text.len() } else { text.width() };
        self.push(Token::Text { bytes: text.len() }, Some(width), width);
    }

    pub fn begin(&mut self, breaks: Breaks) {
        self.push(Token::Begin(breaks), None, 0);
    }

    pub fn end(&mut self) {
        self.push(Token::End, None, 0);
    }

    pub fn space(&mut self, indent: u8) {
        self.push_break(indent, 1);
    }

    /// A break that is too wide for any line.
    pub fn newline(&mut self) {
        self.push_break(0, self.margin.map_or(1, |margin| margin + 1));
    }

    /// Leaves an empty line before any more text. No box may be open.
    pub fn paragraph(&mut self) {
        self.flush();
        (self.wants_paragraph, self.column) = (!self.out.is_empty(), 0);
    }

    pub fn finish(mut self) -> String {
        self.flush();
        self.out
    }

    fn push_break(&mut self, indent: u8, width: usize) {
        self.after_symbol = false;
        self.settle();
        self.push(Token::Break { indent, width }, None, width);
    }

    fn push(&mut self, token: Token, size: Option<usize>, width: usize) {
        if size.is_none() {
            self.unsized_tokens.push_back(self.taken + self.queue.len());
        }
        self.queue.push_back(Waiting { token, position: self.position, size });
        self.position += width;
        self.advance();
    }

    /// At a break: sizes the boxes that have closed, and the previous break of the open one.
    fn settle(&mut self) {
        let mut closed = 0;
        while let Some(&number) = self.unsized_tokens.back() {
            let waiting = &mut self.queue[number - self.taken];
            match waiting.token {
                Token::Begin(_) if closed == 0 => return,
                Token::Begin(_) => closed -= 1,
                Token::End => closed += 1,
                Token::Text { .. } | Token::Break { .. } => {}
            }
            waiting.size = Some(self.position - waiting.position);
            self.unsized_tokens.pop_back();
        }
    }

    fn flush(&mut self) {
        self.settle();
        for number in self.unsized_tokens.drain(..) {
            self.queue[number - self.taken].size = Some(0);
        }
        self.advance();
    }

    fn room(&self) -> usize {
        self.margin.map_or(usize::MAX, |margin| margin.saturating_sub(self.column))
    }

    /// Writes the tokens whose size is known, or known to be too large.
    fn advance(&mut self) {
        while let Some(front) = self.queue.front() {
            let size = match front.size {
                Some(size) => size,
                None if self.position - front.position > self.room() => {
                    self.unsized_tokens.pop_front();
                    usize::MAX
                }
                None => return,
            };
            self.taken += 1;
            if let Some(front) = self.queue.pop_front() {
                self.write(front.token, size);
            }
        }
    }

    fn write(&mut self, token: Token, size: usize) {
        let fits = size <= self.room();
        let (start, breaks) = self.boxes.last().copied().unwrap_or((0, Some(Breaks::Together)));
        match token {
            Token::Text { bytes } => self.write_text(bytes, size, start),
            Token::Begin(breaks) => self.boxes.push((self.column, (!fits).then_some(breaks))),
            Token::End => _ = self.boxes.pop(),
            Token::Break { indent, width } => match breaks.filter(|_| self.margin.is_some()) {
                Some(breaks) if breaks == Breaks::Together || !fits || width > 1 => {
                    self.start_line(start + usize::from(indent));
                }
                _ => {
                    self.out.push(' ');
                    self.column += 1;
                }
            },
        }
    }

    fn write_text(&mut self, bytes: usize, width: usize, start: usize) {
        let range = self.text_taken..self.text_taken + bytes;
        if std::mem::take(&mut self.wants_paragraph) {
            self.out.push_str("\n\n");
        }
        // Deep code has long runs of parentheses, with no break among them.
        let piece = &self.text[range.clone()];
        if self.room() == 0 && matches!(piece, "(" | ")") && self.out.ends_with(piece) {
            self.start_line(start);
        }
        self.out.push_str(&self.text[range]);
        self.column += width;
        self.text_taken += bytes;
        if self.text_taken * 2 > self.text.len() {
            self.text.drain(..std::mem::take(&mut self.text_taken));
        }
    }

    fn start_line(&mut self, column: usize) {
        self.column = column.min(self.margin.unwrap_or(0) / 2);
        self.out.push('\n');
        self.out.extend(std::iter::repeat_n(' ', self.column));
    }
}
