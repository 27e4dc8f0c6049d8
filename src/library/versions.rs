//! What only one of OCaml 4.14, on which BER N114 is built, and OCaml 5.3 has.
//!
//! qsc has both `List.take`, which is new, and `Array.create`, which is gone. That matters only where
//! such a name hides one of the program's own.

/// The modules of [`MODULES`](super::MODULES) that are not members of `Stdlib`.
const OUTSIDE: &str = "Boxes' Codelib Internal' Lifts Print_code Qsc Runcode Runnative Stdlib Trx";

/// Members of `Stdlib`, and then of `Digest` and `Obj`.
const MODULES: &str =
    "Condition Domain Dynarray Effect Genlex Mutex Pervasives Semaphore Stream Type
    BLAKE128 BLAKE256 BLAKE512 Closure MD5";

const CASES: &str = "capitalize lowercase uncapitalize uppercase";
const HASHES: &str = "hash seeded_hash";
const ARRAYS: &str = "find_index find_mapi init_matrix map_inplace mapi_inplace shuffle";

/// Each module's values. A `Labels` module has those of its plain twin.
const VALUES: &[(&str, &[&str])] = &[
    ("Array", &[ARRAYS, "create create_matrix make_float"]),
    ("Atomic", &["make_contended"]),
    ("Bigarray", &["float16"]),
    ("Bool", &[HASHES]),
    ("Bytes", &[CASES, "unsafe_escape"]),
    ("Char", &[HASHES, "lowercase uppercase"]),
    ("Digest", &["of_hex"]),
    ("Filename", &["temp_dir temp_dir_name"]),
    ("Float", &["quiet_nan seeded_hash signaling_nan"]),
    ("Float.Array", &[ARRAYS, "find_map find_opt make_matrix"]),
    (
        "Format",
        &["bprintf close_tag get_all_formatter_output_functions get_err_formatter
           get_formatter_tag_functions get_std_formatter get_stdbuf get_str_formatter kprintf
           make_synchronized_formatter open_tag pp_close_tag pp_get_all_formatter_output_functions
           pp_get_formatter_tag_functions pp_infinity pp_open_tag pp_print_array pp_print_iter
           pp_print_nothing pp_print_substring pp_print_substring_as
           pp_set_all_formatter_output_functions pp_set_formatter_tag_functions print_substring
           print_substring_as set_all_formatter_output_functions set_formatter_tag_functions
           synchronized_formatter_of_out_channel"],
    ),
    ("Fun", &["compose"]),
    ("Gc", &["get_bucket get_credit huge_fallback_count"]),
    ("In_channel", &["fold_lines input_bigarray input_lines is_binary_mode isatty really_input_bigarray"]),
    ("Int", &[HASHES]),
    ("Int32", &[HASHES, "format"]),
    ("Int64", &[HASHES, "format"]),
    ("Lazy", &["lazy_from_fun lazy_from_val lazy_is_val"]),
    ("List", &["drop drop_while find_index find_mapi is_empty take take_while"]),
    ("Map", &["add_to_list of_list to_list"]),
    ("Nativeint", &[HASHES, "format"]),
    (
        "Obj",
        &["cont_tag extension_constructor extension_id extension_name final_tag forcing_tag marshal
           set_tag truncate unmarshal"],
    ),
    ("Out_channel", &["is_binary_mode isatty output_bigarray"]),
    ("Printexc", &["string_of_extension_constructor"]),
    ("Queue", &["drop"]),
    ("Random", &["int32_in_range int64_in_range int_in_range nativeint_in_range split"]),
    ("Random.State", &["int32_in_range int64_in_range int_in_range nativeint_in_range of_binary_string split to_binary_string"]),
    ("Scanf", &["bscanf_opt fscanf kfscanf scanf_opt sscanf_opt stdib"]),
    ("Seq", &["find_index find_mapi"]),
    ("Set", &["to_list"]),
    ("Stack", &["drop"]),
    ("Stdlib", &["do_domain_local_at_exit"]),
    ("String", &[CASES, HASHES, "copy create fill set unsafe_fill unsafe_set"]),
    ("Sys", &["is_regular_file poll_actions"]),
    ("Uchar", &["seeded_hash"]),
];

fn has(list: &str, name: &str) -> bool {
    list.split_whitespace().any(|word| word == name)
}

pub fn is_in_stdlib(module: &str) -> bool {
    super::source(module).is_some() && !has(OUTSIDE, module)
}

pub fn versioned_modules() -> impl Iterator<Item = &'static str> {
    MODULES.split_whitespace()
}

pub fn is_versioned_module(module: &str) -> bool {
    has(MODULES, module)
}

/// A module that has none of the library's names is `Stdlib`, or what `Map.Make` or `Set.Make` has made.
pub fn is_versioned_value(module: &str, name: &str) -> bool {
    let module = module.strip_suffix("Labels").unwrap_or(module);
    let is_its = |&&(own, _): &&(&str, _)| {
        own == module || matches!(own, "Map" | "Set" | "Stdlib") && super::source(module).is_none()
    };
    VALUES.iter().filter(is_its).any(|(_, lists)| lists.iter().any(|list| has(list, name)))
}

/// The names for which [`is_versioned_value`] may hold.
pub fn versioned_values() -> impl Iterator<Item = &'static str> {
    VALUES.iter().flat_map(|(_, lists)| *lists).flat_map(|list| list.split_whitespace())
}
