//! The first-order operations that the machine performs itself.
//!
//! Everything that takes a function is in the standard library instead, written in the language,
//! so that operations and continuations pass through it.

/// Declares each primitive once: its name in source, and its type with one arrow per argument.
macro_rules! primitives {
    ($($variant:ident $name:literal : $signature:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Primitive {
            $($variant,)*
        }

        impl Primitive {
            pub const ALL: &[Primitive] = &[$(Primitive::$variant,)*];

            /// The name that OCaml gives it.
            pub fn name(self) -> &'static str {
                match self {
                    $(Primitive::$variant => $name,)*
                }
            }

            /// Its type, as a `.qsc` file writes it. The only variables are `'a` and `'b`.
            pub fn signature(self) -> &'static str {
                match self {
                    $(Primitive::$variant => $signature,)*
                }
            }
        }
    };
}

primitives! {
    Add "+": "int -> int -> int",
    Subtract "-": "int -> int -> int",
    Multiply "*": "int -> int -> int",
    Divide "/": "int -> int -> int",
    Modulo "mod": "int -> int -> int",
    Negate "~-": "int -> int",
    BitAnd "land": "int -> int -> int",
    BitOr "lor": "int -> int -> int",
    BitXor "lxor": "int -> int -> int",
    ShiftLeft "lsl": "int -> int -> int",
    ShiftRight "lsr": "int -> int -> int",
    ShiftRightSigned "asr": "int -> int -> int",
    FloatAdd "+.": "float -> float -> float",
    FloatSubtract "-.": "float -> float -> float",
    FloatMultiply "*.": "float -> float -> float",
    FloatDivide "/.": "float -> float -> float",
    FloatPower "**": "float -> float -> float",
    FloatNegate "~-.": "float -> float",
    Sqrt "sqrt": "float -> float",
    Exp "exp": "float -> float",
    Log "log": "float -> float",
    Sin "sin": "float -> float",
    Cos "cos": "float -> float",
    Atan "atan": "float -> float",
    Floor "floor": "float -> float",
    Ceil "ceil": "float -> float",
    FloatAbs "abs_float": "float -> float",
    FloatOfInt "float_of_int": "int -> float",
    IntOfFloat "int_of_float": "float -> int",
    Not "not": "bool -> bool",
    Equal "=": "'a -> 'a -> bool",
    NotEqual "<>": "'a -> 'a -> bool",
    Less "<": "'a -> 'a -> bool",
    LessEqual "<=": "'a -> 'a -> bool",
    Greater ">": "'a -> 'a -> bool",
    GreaterEqual ">=": "'a -> 'a -> bool",
    Same "==": "'a -> 'a -> bool",
    NotSame "!=": "'a -> 'a -> bool",
    Compare "compare": "'a -> 'a -> int",
    Concat "^": "string -> string -> string",
    StringLength "String.length": "string -> int",
    StringSub "String.sub": "string -> int -> int -> string",
    StringUppercase "String.uppercase_ascii": "string -> string",
    StringLowercase "String.lowercase_ascii": "string -> string",
    StringOfInt "string_of_int": "int -> string",
    StringOfFloat "string_of_float": "float -> string",
    IntOfString "int_of_string": "string -> int",
    FloatOfString "float_of_string": "string -> float",
    PrintString "print_string": "string -> unit",
    PrintInt "print_int": "int -> unit",
    PrintFloat "print_float": "float -> unit",
    PrintEndline "print_endline": "string -> unit",
    PrintNewline "print_newline": "unit -> unit",
    Ignore "ignore": "'a -> unit",
    Ref "ref": "'a -> 'a ref",
    Read "!": "'a ref -> 'a",
    Write ":=": "'a ref -> 'a -> unit",
    ArrayMake "Array.make": "int -> 'a -> 'a array",
    ArrayLength "Array.length": "'a array -> int",
    ArrayGet "Array.get": "'a array -> int -> 'a",
    ArraySet "Array.set": "'a array -> int -> 'a -> unit",
    Raise "raise": "exn -> 'a",
    Failwith "failwith": "string -> 'a",
    InvalidArg "invalid_arg": "string -> 'a",
    Assert "assert": "bool -> unit",
    Lift "lift": "'a -> 'a expr",
    Persist "persist": "'a -> 'a expr",
    Close "close": "'a expr -> 'a expr",
    Run "execute": "'a expr -> 'a",
    ShowCode "show_code": "'a expr -> string",
    Genlet "genlet_at": "string -> unit expr -> 'a expr -> 'a expr",
    Locus "locus": "unit -> unit",
    Forward "forward": "string -> unit expr -> 'a expr",
    Letrec "letrec": "('a expr * 'a expr) list -> 'b expr -> 'b expr",
    MakeMatch "make_match": "'a expr -> ('a -> 'b) expr list -> 'b expr",
    IsSimple "is_simple": "'a expr -> bool",
    Cast "cast": "'a -> 'b",
    Discontinue "discontinue": "('a, 'b) continuation -> exn -> 'b",
    Unset "unset": "unit -> 'a",
    Fill "fill": "'a ref -> 'a -> unit",
}

impl Primitive {
    /// The number of arrows in its signature that are outside parentheses.
    pub fn arity(self) -> usize {
        let (mut depth, mut arrows) = (0, 0);
        for byte in self.signature().bytes() {
            match byte {
                b'(' => depth += 1,
                b')' => depth -= 1,
                b'>' if depth == 0 => arrows += 1,
                _ => {}
            }
        }
        arrows
    }
}
