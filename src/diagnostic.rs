//! What every phase reports, before any rendering.

use crate::span::Span;

/// Declares the error codes once, with the names that users see.
macro_rules! error_codes {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// The kind of an error. Its name is stable, and `qsc explain` describes it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum ErrorCode {
            $($(#[$doc])* $variant,)*
        }

        impl ErrorCode {
            /// Every code, in the order of the pipeline.
            pub const ALL: &[ErrorCode] = &[$(ErrorCode::$variant,)*];

            /// The name printed in errors and in JSON.
            pub fn name(self) -> &'static str {
                match self {
                    $(ErrorCode::$variant => $name,)*
                }
            }
        }
    };
}

error_codes! {
    /// The file cannot be read.
    Unreadable = "unreadable-file",
    /// The text is not a program.
    Syntax = "syntax",
    /// A variable, constructor, operation or type is not declared.
    UnknownName = "unknown-name",
    /// Some files each need the next, and the last needs the first.
    Cycle = "file-cycle",
    /// A name is bound twice in one place, or on only one side of an or-pattern.
    DuplicateName = "duplicate-name",
    /// A constructor or type has the wrong number of arguments.
    Arity = "arity",
    /// A variable is used at another level than it is bound at.
    WrongLevel = "wrong-level",
    /// A quote is inside a quote, or a splice inside a splice.
    WrongStage = "wrong-stage",
    /// Two types do not agree.
    TypeMismatch = "type-mismatch",
    /// `lift` is given something that has no literal.
    CannotLift = "cannot-lift",
    /// An operation can reach the top with no handler.
    UnhandledOperation = "unhandled-operation",
    /// A function or code performs an operation that its declared type leaves out.
    UndeclaredOperation = "undeclared-operation",
    /// A quoted variable leaves its binder through a mutable cell.
    EscapeByCell = "escape-by-cell",
    /// A quoted variable leaves its binder through an operation.
    EscapeByOperation = "escape-by-operation",
    /// A quoted variable leaves its binder through an exception.
    EscapeByException = "escape-by-exception",
    /// A quoted variable is handed to a function or continuation from outside its binder.
    EscapeByCall = "escape-by-call",
    /// A let-insertion breaks one of its side conditions.
    UnsafeInsertion = "unsafe-insertion",
    /// Code with a free variable is closed, run or persisted.
    OpenCode = "open-code",
    /// The second static witness finds no typing for a program that inference accepts.
    RulesViolation = "rules-violation",
    /// A value is not in the Scoped relation at its inferred type.
    ScopedViolation = "scoped-violation",
    /// The generator, or the generated program, raised an exception that nothing caught.
    UncaughtException = "uncaught-exception",
    /// The generated program uses something that `expand` cannot write.
    Unprintable = "unprintable",
    /// A warning: the generated program may resume a continuation twice, which OCaml refuses.
    ResumedTwice = "resumed-twice",
    /// The verdict depends on something that qsc cannot see.
    Boundary = "boundary",
    /// One of the limits stopped the work.
    Limit = "limit",
    /// qsc caught itself out.
    Internal = "internal",
}

impl ErrorCode {
    /// Whether it leaves the verdict `undecided`.
    pub(crate) fn is_undecided(self) -> bool {
        matches!(self, ErrorCode::Limit | ErrorCode::Boundary)
    }
}

/// What a labelled place means in the story of an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Role {
    /// Where the variable is bound.
    Bound,
    /// The quote that mentions it.
    Quoted,
    /// The write, `raise` or `perform` that carries it out of its binder.
    Escapes,
    /// Where it is used afterwards.
    Used,
    /// A macro call on the way.
    Call,
    /// The place of an error that is not about scope.
    Here,
    /// Any other place that helps.
    Related,
}

/// A place in the source, with what happens there.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Label {
    pub role: Role,
    pub span: Span,
    pub text: String,
}

/// One error.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    pub code: ErrorCode,
    pub message: String,
    pub labels: Vec<Label>,
    /// Facts that have no place in the source, such as the offending code.
    pub notes: Vec<String>,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn new(code: ErrorCode, message: impl Into<String>) -> Self {
        let message = message.into();
        Diagnostic { code, message, labels: Vec::new(), notes: Vec::new(), help: None }
    }

    /// Adds a label, unless `span` lies in the standard library.
    pub fn label(mut self, role: Role, span: Span, text: impl Into<String>) -> Self {
        if !span.is_library() {
            self.labels.push(Label { role, span, text: text.into() });
        }
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }
}
