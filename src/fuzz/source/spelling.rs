//! The ways to write one random program.
//!
//! A pair may be `(a, b)`, `Pair1 (a, b)` or `{ left1 = a; right1 = b }`, and a cell may be a `ref`
//! or a hash table with one key. The program does the same either way, but the front end has more
//! to lower, and inference has to follow code through the library.

use fastrand::Rng;

use crate::fuzz::generate::{chance, weighted};
use crate::program::Dialect;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Spelling {
    pub dialect: Dialect,
    pub pairs: Pairs,
    pub cells: Cells,
    pub labels: Labels,
    /// Each top-level function is the body of a functor.
    pub functors: bool,
    /// Each recursive function is two that call each other.
    pub mutual: bool,
    /// The file ends with a cell and an exception that hold code, and that the rest never meets.
    pub bystander: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pairs {
    #[default]
    Tuple,
    Variant,
    Record,
}

/// What stands for a `ref`. Arrays are always arrays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cells {
    #[default]
    Ref,
    Field,
    Hashtbl,
    Queue,
    /// A map in a `ref`, behind a signature that a functor's result is sealed with.
    Sealed,
    /// A pair of closures that share a `ref`, one of which forces a lazy value.
    Closures,
}

/// What the first parameter of a named function has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Labels {
    #[default]
    None,
    Named,
    Optional,
}

impl Spelling {
    pub fn new(rng: &mut Rng, dialect: Dialect) -> Spelling {
        use Cells::*;
        let plain = Spelling {
            dialect,
            mutual: rng.bool(),
            bystander: chance(rng, 10),
            ..Spelling::default()
        };
        if dialect == Dialect::Qsc {
            return plain;
        }
        Spelling {
            pairs: weighted(rng, &[(2, Pairs::Tuple), (1, Pairs::Variant), (3, Pairs::Record)]),
            cells: weighted(
                rng,
                &[(3, Ref), (3, Field), (1, Hashtbl), (1, Queue), (1, Sealed), (1, Closures)],
            ),
            labels: weighted(rng, &[(2, Labels::None), (1, Labels::Named), (1, Labels::Optional)]),
            functors: rng.bool(),
            ..plain
        }
    }

    /// This spelling without each of its features in turn.
    pub fn plainer(self) -> [Spelling; 6] {
        [
            Spelling { bystander: false, ..self },
            Spelling { mutual: false, ..self },
            Spelling { functors: false, ..self },
            Spelling { labels: Labels::None, ..self },
            Spelling { cells: Cells::Ref, ..self },
            Spelling { pairs: Pairs::Tuple, ..self },
        ]
    }

    pub fn is_metaocaml(self) -> bool {
        self.dialect == Dialect::MetaOcaml
    }

    /// What opens a quote, what closes it, and what starts a splice.
    pub(super) fn brackets(self) -> [&'static str; 3] {
        if self.is_metaocaml() { [".<", ">.", ".~"] } else { ["<<", ">>", "$"] }
    }

    pub(super) fn bystander(self) -> &'static str {
        match self.dialect {
            _ if !self.bystander => "",
            Dialect::Qsc => {
                "exception Aside of int expr\n\
                 macro aside = ref <<0>>\n\
                 let _ = $(aside := <<1>>; try raise (Aside !aside) with Aside c -> c)\n"
            }
            Dialect::MetaOcaml => {
                "exception Aside of int code\n\
                 let aside = ref .<0>.\n\
                 let _ = aside := .<1>.; try raise (Aside !aside) with Aside c -> c\n"
            }
        }
    }
}

impl Cells {
    pub(super) fn type_name(self) -> &'static str {
        match self {
            Cells::Ref => "ref",
            Cells::Field => "slot",
            _ => "Slot.t",
        }
    }

    pub(super) fn declaration(self) -> &'static str {
        match self {
            Cells::Ref => "",
            Cells::Field => "type 'a slot = { mutable held : 'a }\n",
            Cells::Hashtbl => {
                "module Slot = struct
  type 'a t = (int, 'a) Hashtbl.t
  let set t v = Hashtbl.replace t 0 v
  let make v = let t = Hashtbl.create 1 in set t v; t
  let get t = Hashtbl.find t 0
end\n"
            }
            Cells::Queue => {
                "module Slot = struct
  type 'a t = 'a Queue.t
  let make v = let q = Queue.create () in Queue.add v q; q
  let get = Queue.peek
  let set q v = Queue.add v q; ignore (Queue.pop q)
end\n"
            }
            Cells::Sealed => {
                "module Over (M : Map.S with type key = int) : sig
  type 'a t
  val make : 'a -> 'a t  val get : 'a t -> 'a  val set : 'a t -> 'a -> unit
end = struct
  type 'a t = 'a M.t ref
  let make v = ref (M.singleton 0 v)
  let get t = M.find 0 !t
  let set t v = t := M.add 0 v !t
end
module Slot = Over (Map.Make (Int))\n"
            }
            Cells::Closures => {
                "module Slot = struct
  type 'a t = { read : unit -> 'a; write : 'a -> unit }
  let make v =
    let r = ref (lazy v) in
    { read = (fun () -> Lazy.force !r); write = (fun v -> r := lazy v) }
  let get t = t.read ()
  let set { write; _ } v = write v
end\n"
            }
        }
    }
}
