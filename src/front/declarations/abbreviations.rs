//! Abbreviations, such as `type t = int list`, which may not stand for themselves.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::front::Front;
use crate::front::terms::{ConId, Head, Sight, Ty};
use crate::syntax::tree::{self, Name};

impl<'a> Front<'a, '_> {
    /// Gives each of `new` its manifest, or else its declaration in the kernel.
    pub(in crate::front) fn manifests(&mut self, new: &[(ConId, &'a tree::TypeDecl)]) {
        for &(con, decl) in new.iter().filter(|(_, decl)| decl.manifest.is_none()) {
            self.declare_in_kernel(con, matches!(decl.definition, tree::Definition::Extensible));
        }
        let abbreviations = new.iter().filter_map(|&(con, decl)| Some((con, decl, decl.manifest?)));
        let abbreviations: Vec<_> = abbreviations.collect();
        let mut manifests = FxHashMap::default();
        for &(con, decl, body) in &abbreviations {
            let mut variables = self.variables_of(con, decl);
            let manifest = self.written(body, &mut variables);
            manifests.insert(con, manifest);
            // `[ t | `B ]` needs the tags of an earlier `t` of the group, and that is never a cycle.
            if let Head::Tags(_) = self.terms.head(manifest) {
                self.terms.cons[con].manifest = Some(manifest);
            }
        }
        let mut cyclic = self.cyclic(&manifests);
        cyclic.extend(
            manifests
                .iter()
                .filter(|&(&con, &manifest)| self.is_irregular(con, manifest))
                .map(|it| *it.0),
        );
        let first_cyclic = cyclic.iter().min().copied();
        for &(con, decl, body) in &abbreviations {
            let manifest = if cyclic.contains(&con) { Ty::UNSEEN } else { manifests[&con] };
            if first_cyclic == Some(con) {
                self.endless(decl.name);
            }
            let is_private = decl.private && matches!(decl.definition, tree::Definition::None);
            let is_row = matches!(self.terms.head(manifest), Head::Tags(_));
            self.terms.cons[con].manifest = Some(manifest);
            self.terms.cons[con].sight = match is_private && !is_row {
                true => Sight::Private,
                // It may mention a type that is about to become a variable.
                false if self.cx.in_expression && !is_row => Sight::Replaced,
                false => Sight::Open,
            };
            self.abbreviates(con, body);
        }
        for &(con, decl, _) in &abbreviations {
            if self.terms.cons[con].sight == Sight::Replaced && new.len() > 1 {
                self.terms.cons[con].sight = Sight::Open;
            }
            if self.is_qsc() && !cyclic.contains(&con) && self.proceed(1, decl.name.span) {
                self.expansion(con);
            }
        }
    }

    /// The abbreviations that mention themselves, other than under a polymorphic variant.
    fn cyclic(&mut self, manifests: &FxHashMap<ConId, Ty>) -> FxHashSet<ConId> {
        let mut graph = petgraph::graphmap::DiGraphMap::<ConId, ()>::new();
        for (&con, &manifest) in manifests {
            let (mut pending, mut seen) = (vec![manifest], FxHashSet::default());
            while let Some(ty) = pending.pop() {
                match self.terms.head(ty) {
                    Head::Tags(_) => continue,
                    Head::Named(other) if manifests.contains_key(&other) => {
                        graph.add_edge(con, other, ());
                    }
                    // Its argument may end up under a variant, or nowhere.
                    Head::Named(_) if !self.terms.parts(ty).is_empty() => {
                        if let Ok(Some(expansion)) = self.terms.expand_once(ty) {
                            pending.extend(seen.insert(self.terms.root(ty)).then_some(expansion));
                            continue;
                        }
                    }
                    _ => {}
                }
                if seen.insert(self.terms.root(ty)) {
                    pending.extend(self.terms.parts(ty));
                }
            }
        }
        let groups = petgraph::algo::kosaraju_scc(&graph).into_iter();
        groups
            .filter(|group| group.len() > 1 || graph.contains_edge(group[0], group[0]))
            .flatten()
            .collect()
    }

    /// In ``type 'a t = [ `A of 'a list t ]``, each expansion has a larger argument than the last.
    fn is_irregular(&mut self, con: ConId, manifest: Ty) -> bool {
        if self.terms.cons[con].parameters.is_empty() {
            return false;
        }
        let mut mentions = self.terms.nodes(&[manifest]);
        mentions.retain(|&ty| self.terms.head(ty) == Head::Named(con));
        let mut arguments =
            Vec::from_iter(mentions.into_iter().flat_map(|ty| self.terms.parts(ty)));
        arguments.retain(|&ty| {
            let expanded = self.terms.expand(ty);
            !self.terms.parts(expanded).is_empty()
        });
        let nodes = self.terms.nodes(&arguments);
        nodes.into_iter().any(|ty| matches!(self.terms.head(ty), Head::Parameter(_)))
    }

    fn endless(&mut self, name: Name) {
        let text = self.text(name.symbol);
        let message = format!("the abbreviation `{text}` stands for a type that holds itself");
        let error = Diagnostic::new(ErrorCode::TypeMismatch, message)
            .label(Role::Here, name.span, "this would never end")
            .help(format!("make it a variant: `type {text} = Wrap of …`"));
        self.report(error);
    }
}
