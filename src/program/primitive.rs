//! The first-order operations that the machine performs itself.
//!
//! Everything that takes a function is in the standard library instead, written in the language,
//! so that operations and continuations pass through it.

/// Declares each primitive once: its name in source, and its type with one arrow per argument.
macro_rules! primitives {
    (
        $($variant:ident $name:literal : $signature:literal,)*
        ;
        $($basic:ident $basic_name:literal : $basic_signature:literal,)*
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Primitive {
            $($variant,)*
            Basic(Basic),
        }

        /// A primitive such as `Int64.add`, whose arguments and result are all of base types. No
        /// code can pass through one, so the analyses have one rule for them all.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Basic {
            $($basic,)*
        }

        impl Primitive {
            pub const ALL: &[Primitive] =
                &[$(Primitive::$variant,)* $(Primitive::Basic(Basic::$basic),)*];

            /// The name that OCaml gives it.
            pub fn name(self) -> &'static str {
                match self {
                    $(Primitive::$variant => $name,)*
                    $(Primitive::Basic(Basic::$basic) => $basic_name,)*
                }
            }

            /// How many arguments it takes.
            pub fn arity(self) -> usize {
                match self {
                    $(Primitive::$variant => const { outer_arrows($signature) },)*
                    $(Primitive::Basic(Basic::$basic) => const { outer_arrows($basic_signature) },)*
                }
            }

            /// Its type, as a `.qsc` file writes it. The only variables are `'a` and `'b`.
            pub const fn signature(self) -> &'static str {
                match self {
                    $(Primitive::$variant => $signature,)*
                    $(Primitive::Basic(Basic::$basic) => $basic_signature,)*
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
    Hash "hash": "int -> int -> 'a -> int",
    ExceptionText "Printexc.to_string": "exn -> string",
    ;
    Log10 "log10": "float -> float",
    Expm1 "expm1": "float -> float",
    Log1p "log1p": "float -> float",
    Tan "tan": "float -> float",
    Acos "acos": "float -> float",
    Asin "asin": "float -> float",
    Cosh "cosh": "float -> float",
    Sinh "sinh": "float -> float",
    Tanh "tanh": "float -> float",
    Acosh "acosh": "float -> float",
    Asinh "asinh": "float -> float",
    Atanh "atanh": "float -> float",
    Cbrt "Float.cbrt": "float -> float",
    Exp2 "Float.exp2": "float -> float",
    Log2 "Float.log2": "float -> float",
    Erf "Float.erf": "float -> float",
    Erfc "Float.erfc": "float -> float",
    Trunc "Float.trunc": "float -> float",
    Round "Float.round": "float -> float",
    Atan2 "atan2": "float -> float -> float",
    Hypot "hypot": "float -> float -> float",
    Copysign "copysign": "float -> float -> float",
    ModFloat "mod_float": "float -> float -> float",
    NextAfter "Float.next_after": "float -> float -> float",
    Fma "Float.fma": "float -> float -> float -> float",
    Ldexp "ldexp": "float -> int -> float",
    FloatExponent "float_exponent": "float -> int",
    Int64Add "Int64.add": "int64 -> int64 -> int64",
    Int64Sub "Int64.sub": "int64 -> int64 -> int64",
    Int64Mul "Int64.mul": "int64 -> int64 -> int64",
    Int64Div "Int64.div": "int64 -> int64 -> int64",
    Int64Rem "Int64.rem": "int64 -> int64 -> int64",
    Int64UnsignedDiv "Int64.unsigned_div": "int64 -> int64 -> int64",
    Int64UnsignedRem "Int64.unsigned_rem": "int64 -> int64 -> int64",
    Int64Logand "Int64.logand": "int64 -> int64 -> int64",
    Int64Logor "Int64.logor": "int64 -> int64 -> int64",
    Int64Logxor "Int64.logxor": "int64 -> int64 -> int64",
    Int64ShiftLeft "Int64.shift_left": "int64 -> int -> int64",
    Int64ShiftRight "Int64.shift_right": "int64 -> int -> int64",
    Int64ShiftRightLogical "Int64.shift_right_logical": "int64 -> int -> int64",
    Int64OfInt "Int64.of_int": "int -> int64",
    Int64ToInt "Int64.to_int": "int64 -> int",
    Int64OfFloat "Int64.of_float": "float -> int64",
    Int64ToFloat "Int64.to_float": "int64 -> float",
    Int64OfInt32 "Int64.of_int32": "int32 -> int64",
    Int64ToInt32 "Int64.to_int32": "int64 -> int32",
    Int64OfNativeint "Int64.of_nativeint": "nativeint -> int64",
    Int64ToNativeint "Int64.to_nativeint": "int64 -> nativeint",
    Int64BitsOfFloat "Int64.bits_of_float": "float -> int64",
    Int64FloatOfBits "Int64.float_of_bits": "int64 -> float",
    Int64OfString "Int64.of_string": "string -> int64",
    Int32OfInt "Int32.of_int": "int -> int32",
    Int32ToInt "Int32.to_int": "int32 -> int",
    Int32BitsOfFloat "Int32.bits_of_float": "float -> int32",
    Int32FloatOfBits "Int32.float_of_bits": "int32 -> float",
    Int32OfString "Int32.of_string": "string -> int32",
    NativeintOfString "Nativeint.of_string": "string -> nativeint",
    CharCode "Char.code": "char -> int",
    CharUnsafeChr "Char.unsafe_chr": "int -> char",
    CharEscaped "Char.escaped": "char -> string",
    StringGet "String.get": "string -> int -> char",
    StringMake "String.make": "int -> char -> string",
    StringEscaped "String.escaped": "string -> string",
    PutByte "put_byte": "string -> int -> char -> unit",
    Overwrite "overwrite": "string -> int -> string -> unit",
    FillStar "fill_star": "string -> int -> string",
    FormatInteger "format_integer": "string -> int64 -> string",
    FormatFloat "format_float": "string -> float -> string",
    FormatString "format_string": "string -> string -> string",
    PrerrString "prerr_string": "string -> unit",
    Stop "stop": "int -> unit",
}

/// The number of arrows in `signature` that are outside parentheses.
const fn outer_arrows(signature: &str) -> usize {
    let (mut bytes, mut depth, mut arrows) = (signature.as_bytes(), 0, 0);
    while let [byte, rest @ ..] = bytes {
        match byte {
            b'(' => depth += 1,
            b')' => depth -= 1,
            b'>' if depth == 0 => arrows += 1,
            _ => {}
        }
        bytes = rest;
    }
    arrows
}
