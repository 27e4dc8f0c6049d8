//! The S-expressions in which dune files are written.

use logos::Logos;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Sexp {
    /// A word or a string.
    Atom(String),
    List(Vec<Sexp>),
}

/// Why a text is not a sequence of S-expressions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Malformed {
    pub line: usize,
    pub reason: &'static str,
}

/// No real dune file comes near this, and it lets the code that reads one recurse.
const DEEPEST: usize = 100;

#[derive(Logos)]
#[logos(skip r"[ \t\r\n\f]+")]
#[logos(skip(r";[^\n]*", allow_greedy = true))]
enum Token {
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    /// A string that ends with its line.
    #[regex(r#""\\[|>][^\n]*"#, allow_greedy = true)]
    Line,
    #[regex(r#""(([^"\\]|\\[^|>])([^"\\]|\\[\s\S])*)?""#)]
    Quoted,
    #[regex(r#"[^ \t\r\n\f()";]+"#)]
    Word,
}

pub fn parse(text: &str) -> Result<Vec<Sexp>, Malformed> {
    let fault = |at: usize, reason| Malformed { line: text[..at].split('\n').count(), reason };
    let (mut items, mut open) = (Vec::new(), Vec::new());
    for (token, range) in Token::lexer(text).spanned() {
        let (start, word) = (range.start, &text[range]);
        match token.map_err(|()| fault(start, "a string is not closed"))? {
            Token::Open if open.len() == DEEPEST => {
                return Err(fault(start, "it nests too deeply"));
            }
            Token::Open => open.push((start, std::mem::take(&mut items))),
            Token::Close => {
                let (_, outer) = open.pop().ok_or_else(|| fault(start, "a `)` closes nothing"))?;
                let list = Sexp::List(std::mem::replace(&mut items, outer));
                items.push(list);
            }
            Token::Quoted => {
                let inside = &word[1..word.len() - 1];
                // In quotes, `:standard` is just a word, and so is the `_` of `(_ …)`.
                let is_keyword = inside.starts_with(':') || inside == "_";
                items.push(Sexp::Atom(if is_keyword { word } else { inside }.to_owned()));
            }
            Token::Line | Token::Word => items.push(Sexp::Atom(word.to_owned())),
        }
    }
    open.last().map_or(Ok(items), |&(start, _)| Err(fault(start, "a `(` is not closed")))
}

impl Sexp {
    pub fn atom(&self) -> Option<&str> {
        match self {
            Sexp::Atom(word) => Some(word),
            Sexp::List(_) => None,
        }
    }

    /// `name` and `[a, b]`, for `(name a b)`.
    pub fn form(&self) -> Option<(&str, &[Sexp])> {
        let Sexp::List(items) = self else { return None };
        let (head, rest) = items.split_first()?;
        Some((head.atom()?, rest))
    }
}

/// What follows `name` in the first of `fields` that starts with it.
pub fn field<'a>(fields: &'a [Sexp], name: &str) -> Option<&'a [Sexp]> {
    fields.iter().filter_map(Sexp::form).find(|form| form.0 == name).map(|form| form.1)
}

/// The `word` of `(name word)`.
pub fn word<'a>(fields: &'a [Sexp], name: &str) -> Option<&'a str> {
    field(fields, name)?.first()?.atom()
}

/// Whether dune may read some word in another way: `"\045open"` is `-open`, and a string that ends
/// with its line may go on in the next.
pub fn has_odd_string(items: &[Sexp]) -> bool {
    let is_odd_escape = |rest: &str| rest.starts_with(|c| !"\"nt".contains(c));
    let is_odd = |word: &&str| {
        word.starts_with('"') || *word == "\\\\" || word.split('\\').skip(1).any(is_odd_escape)
    };
    atoms(items).iter().any(is_odd)
}

/// Every atom, at any depth, in order.
pub fn atoms(items: &[Sexp]) -> Vec<&str> {
    let mut found = Vec::new();
    for item in items {
        match item {
            Sexp::Atom(word) => found.push(word.as_str()),
            Sexp::List(items) => found.extend(atoms(items)),
        }
    }
    found
}
