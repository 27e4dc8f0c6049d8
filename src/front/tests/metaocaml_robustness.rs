//! No MetaOCaml text makes any check panic, overflow the stack or catch itself out.

use crate::{Checker, Dialect, ErrorCode, Limits, Options, Report, Status, System, Verdict};

fn checked(source: &[u8], limits: Limits, static_only: bool) -> Report {
    let (dialect, classifiers) = (Some(Dialect::MetaOcaml), Some(System::Poly));
    crate::check(
        source,
        &Options { dialect, classifiers, limits, static_only, ..Options::default() },
    )
}

fn codes(source: &str, limits: Limits) -> Vec<ErrorCode> {
    checked(source.as_bytes(), limits, true).diagnostics().map(|error| error.code).collect()
}

/// `let x = f 1` is `let`, ` `, `x`, ` `, `=`, ` `, `f`, ` `, `1`.
fn pieces(text: &str) -> Vec<&[u8]> {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"_'".contains(byte);
    text.as_bytes().chunk_by(|a, b| is_word(a) && is_word(b)).collect()
}

#[test]
fn mutated_programs_get_a_verdict() {
    const INTRUDERS: &str = "Missing.x,Missing,(Obj.magic 0),[%e 1],.<,>.,.~,`A,~x:,?x,',#,{,},é,\
                             lazy,module,struct,sig,end,functor,object,with,open,:>,(*,[@@a,let*";
    let intruders: Vec<_> = INTRUDERS.split(',').map(str::as_bytes).collect();
    let programs = ["examples", "tests/cases"].map(|folder| super::robustness::texts(folder, "ml"));
    let programs: Vec<_> = programs.iter().flatten().map(|text| pieces(text)).collect();
    let mut random = fastrand::Rng::with_seed(1);
    let mut typed = 0;
    for _ in 0..1500 {
        let mut mutant = random.choice(&programs).unwrap().clone();
        let at = random.usize(..mutant.len());
        // A name in place of a name often leaves a program that the later checks can read.
        let is_alike = |other: &&[u8]| other[0].is_ascii_lowercase() && other.len() <= 4;
        let names: Vec<_> = mutant.iter().copied().filter(is_alike).collect();
        mutant[at] =
            random.choice(if is_alike(&mutant[at]) { &names } else { &intruders }).unwrap();
        let source = mutant.concat();
        let report = checked(&source, Limits { steps: 1_000_000, ..Limits::default() }, false);
        assert_ne!(report.status(), Status::Internal, "{}", String::from_utf8_lossy(&source));
        typed += usize::from(report.verdict(Checker::Types) == Some(Verdict::Accepted));
    }
    assert!(typed > 100, "only {typed} mutants were well typed");
}

#[test]
fn deep_nesting_stops_at_the_limit() {
    let expressions =
        [".<.~", "{ f = ", "lazy (", "M.(", "`A (", "f ~x:(", "object method m = ", "[%e "];
    let others = [
        ("", "module M = struct "),
        ("module M = ", "F ("),
        ("module M = ", "functor (X : S) -> "),
        ("module type S = ", "sig module M : "),
        ("type t = ", "[ `A of "),
        ("type t = ", "< m : "),
        ("let ", "{ f = "),
    ];
    for (start, opener) in expressions.map(|opener| ("let x = ", opener)).into_iter().chain(others)
    {
        let source = [start, &opener.repeat(50_000)].concat();
        assert_eq!(codes(&source, Limits::default()), [ErrorCode::Limit], "{opener}");
    }
}

#[test]
fn modules_that_double_or_grow_meet_a_limit() {
    let chain = |link: &str| -> String {
        let link = |n: usize| link.replace('P', &n.to_string()).replace('N', &(n + 1).to_string());
        (0..3_000).map(link).collect()
    };
    let doubling = chain(" module MN = struct module A = MP module B = MP end");
    for source in [
        format!("module M0 = struct end {doubling} module X : module type of M99 = M99"),
        format!("module M0 = struct let x = 1 end {doubling} module X = Missing.F (M99)"),
        format!(
            "module M0 = struct end {}",
            chain(" module MN = struct include MP let xN = 1 end")
        ),
        format!(
            "module type S0 = sig end {} module F (X : S99) = struct end",
            chain(" module type SN = sig module A : SP module B : SP end")
        ),
    ] {
        assert_eq!(
            codes(&source, Limits { memory_mib: 32, ..Limits::default() }),
            [ErrorCode::Limit]
        );
    }
}

#[test]
fn a_local_open_does_not_cost_the_length_of_its_module() {
    let members: String = (0..2_000).map(|n| format!(" let x{n} = {n}")).collect();
    let uses = " let y = let x1 = \"\" and z = 1 in M.(let x2 = true in if x2 then x1 else z)";
    let source = format!("module M = struct {members} end {}", uses.repeat(2_000));
    assert_eq!(codes(&source, Limits { steps: 2_000_000, ..Limits::default() }), []);
}

#[test]
fn nesting_within_the_limit_is_checked() {
    for (start, opener, inside, closer) in [
        ("", "module M = struct ", "let x = 1", " end"),
        ("module type S = ", "sig module M : ", "sig end", " end"),
        ("module F (X : sig end) = X module M = ", "F (", "List", ")"),
        ("let x = ", ".<.~(", ".<1>.", ")>."),
        ("let x = ", "List.(", "1", ")"),
        ("let x = ", "Lazy.force (lazy (", "1", "))"),
    ] {
        let source = [start, &opener.repeat(2_000), inside, &closer.repeat(2_000)].concat();
        assert_eq!(codes(&source, Limits::default()), [], "{opener}");
    }
}
