//! OCaml's standard library, written in OCaml.
//!
//! `List.map f l` calls the `map` of `list.ml`, which is typed, analysed and run like the user's
//! own code. So nothing here is trusted by its signature, and an operation or a continuation passes
//! through a library function as through any other. In these files:
//!
//! - `external f : t = "p"` is the [`Primitive`](crate::program::Primitive) named `p`;
//! - `val f : t` has only a type, and a run that reaches it is undecided;
//! - a name that ends in `'` is private to the library;
//! - a `let` enters a program only when it is reached, so it may allocate but has no other effect;
//! - no result depends on the order in which arguments are evaluated, since the dialects differ.

mod versions;

pub use versions::{
    is_in_stdlib, is_versioned_module, is_versioned_value, versioned_modules, versioned_values,
};

macro_rules! modules {
    ($($name:literal $file:literal,)*) => {
        /// The name of every module that has a [`source`].
        pub const MODULES: &[&str] = &[$($name,)*];

        /// The text of a module: that of `list.ml` for `List`.
        pub fn source(module: &str) -> Option<&'static str> {
            match module {
                $($name => Some(include_str!($file)),)*
                _ => None,
            }
        }
    };
}

modules! {
    "Arg" "arg.ml",
    "Array" "array.ml",
    "ArrayLabels" "arrayLabels.ml",
    "Atomic" "atomic.ml",
    "Bigarray" "bigarray.ml",
    "Bool" "bool.ml",
    "Boxes'" "boxes.ml",
    "Buffer" "buffer.ml",
    "Bytes" "bytes.ml",
    "BytesLabels" "bytesLabels.ml",
    "Callback" "callback.ml",
    "Char" "char.ml",
    "Codelib" "codelib.ml",
    "Complex" "complex.ml",
    "Condition" "condition.ml",
    "Digest" "digest.ml",
    "Domain" "domain.ml",
    "Dynarray" "dynarray.ml",
    "Effect" "effect.ml",
    "Either" "either.ml",
    "Ephemeron" "ephemeron.ml",
    "Filename" "filename.ml",
    "Float" "float.ml",
    "Format" "format.ml",
    "Fun" "fun.ml",
    "Gc" "gc.ml",
    "Genlex" "genlex.ml",
    "Hashtbl" "hashtbl.ml",
    "In_channel" "in_channel.ml",
    "Int" "int.ml",
    "Int32" "int32.ml",
    "Int64" "int64.ml",
    "Internal'" "internal.ml",
    "Lazy" "lazy.ml",
    "Lexing" "lexing.ml",
    "Lifts" "lifts.ml",
    "List" "list.ml",
    "ListLabels" "listLabels.ml",
    "Map" "map.ml",
    "Marshal" "marshal.ml",
    "MoreLabels" "moreLabels.ml",
    "Mutex" "mutex.ml",
    "Nativeint" "nativeint.ml",
    "Obj" "obj.ml",
    "Oo" "oo.ml",
    "Option" "option.ml",
    "Out_channel" "out_channel.ml",
    "Parsing" "parsing.ml",
    "Pervasives" "pervasives.ml",
    "Print_code" "print_code.ml",
    "Printexc" "printexc.ml",
    "Printf" "printf.ml",
    "Qsc" "qsc.ml",
    "Queue" "queue.ml",
    "Random" "random.ml",
    "Result" "result.ml",
    "Runcode" "runcode.ml",
    "Runnative" "runnative.ml",
    "Scanf" "scanf.ml",
    "Semaphore" "semaphore.ml",
    "Seq" "seq.ml",
    "Set" "set.ml",
    "Stack" "stack.ml",
    "StdLabels" "stdLabels.ml",
    "Stdlib" "stdlib.ml",
    "Stream" "stream.ml",
    "String" "string.ml",
    "StringLabels" "stringLabels.ml",
    "Sys" "sys.ml",
    "Trx" "trx.ml",
    "Type" "type.ml",
    "Uchar" "uchar.ml",
    "Unit" "unit.ml",
    "Weak" "weak.ml",
}

/// Something that OCaml does when a program ends: if the program has reached the value `reached` of
/// `module`, its last item is the call of `action`, from the same module, on `()`.
pub struct AtExit {
    pub module: &'static str,
    pub reached: &'static str,
    pub action: &'static str,
}

/// `Format.printf "%d" 1` leaves the `1` waiting in a queue.
pub const AT_EXIT: &[AtExit] = &[
    AtExit { module: "Format", reached: "std_formatter", action: "end_output'" },
    AtExit { module: "Format", reached: "err_formatter", action: "end_errors'" },
];
