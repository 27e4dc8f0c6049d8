//! OCaml's operator table, which the parser and the printer share.

/// What may follow `let` or `and` to make a binding operator, as `*` does in `let*`.
pub(super) const BINDING_SYMBOLS: &str = "$&*+-/<=>@^|";

/// How tightly a construct binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Sequence,
    /// `:=` and `<-`, and the constructs that start with a keyword.
    Assign,
    Tuple,
    Or,
    And,
    Compare,
    Append,
    Cons,
    Add,
    Multiply,
    Power,
    Negate,
    Apply,
    Index,
    Atom,
}

impl Precedence {
    /// The precedence of `name`, if it is an infix operator. Its first characters decide.
    pub fn of_infix(name: &str) -> Option<Precedence> {
        Some(match name.as_bytes() {
            b":=" => Precedence::Assign,
            b"||" | b"or" => Precedence::Or,
            b"&&" | b"&" => Precedence::And,
            b"!=" | [b'=' | b'<' | b'>' | b'|' | b'&' | b'$', ..] => Precedence::Compare,
            [b'@' | b'^', ..] => Precedence::Append,
            b"::" => Precedence::Cons,
            [b'+' | b'-', ..] => Precedence::Add,
            b"lsl" | b"lsr" | b"asr" | [b'*', b'*', ..] => Precedence::Power,
            b"mod" | b"land" | b"lor" | b"lxor" | [b'*' | b'/' | b'%', ..] => Precedence::Multiply,
            _ => return None,
        })
    }

    /// The next level up.
    pub fn tighter(self) -> Precedence {
        match self {
            Precedence::Sequence => Precedence::Assign,
            Precedence::Assign => Precedence::Tuple,
            Precedence::Tuple => Precedence::Or,
            Precedence::Or => Precedence::And,
            Precedence::And => Precedence::Compare,
            Precedence::Compare => Precedence::Append,
            Precedence::Append => Precedence::Cons,
            Precedence::Cons => Precedence::Add,
            Precedence::Add => Precedence::Multiply,
            Precedence::Multiply => Precedence::Power,
            Precedence::Power => Precedence::Negate,
            Precedence::Negate => Precedence::Apply,
            Precedence::Apply => Precedence::Index,
            Precedence::Index | Precedence::Atom => Precedence::Atom,
        }
    }

    /// The loosest constructs that may stand bare on the left and on the right of an operator.
    pub fn operands(self) -> (Precedence, Precedence) {
        use Precedence::{And, Append, Assign, Cons, Or, Power};
        match self {
            Assign | Or | And | Append | Cons | Power => (self.tighter(), self),
            _ => (self, self.tighter()),
        }
    }
}

/// Whether `name` needs parentheses to stand alone, as in `( + )`, `( let* )` or `( .%() )`.
pub fn is_operator(name: &str) -> bool {
    let binds = matches!(name.get(..3), Some("let" | "and"))
        && name[3..].starts_with(|next| BINDING_SYMBOLS.contains(next));
    binds || name.starts_with(['!', '~', '?', '#', '.']) || Precedence::of_infix(name).is_some()
}
