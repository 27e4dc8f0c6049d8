//! The way from an escaped variable up to the code in which a check found it.

use crate::code::{Code, CodeId, Param, Store};
use crate::machine::State;
use crate::program::{ExprId, Part, Program};

/// For `x` in `f (x + 1)`: the nodes `x`, `x + 1` and `f (x + 1)`, at the heights 0, 1 and 2.
/// A node is built after its children, so they are in increasing order.
pub struct Path(Vec<CodeId>);

impl Path {
    /// The path from the leftmost free occurrence of `param` in `code`.
    pub fn find(state: &mut State, code: CodeId, param: Param) -> Path {
        let State { store, scopes, .. } = state;
        let descend = |&node: &CodeId| {
            let mut children = store.get(node).children().iter().copied();
            children.find(|&child| scopes.is_free(store, param, child))
        };
        let mut nodes: Vec<CodeId> = std::iter::successors(Some(code), descend).collect();
        nodes.reverse();
        Path(nodes)
    }

    pub fn height(&self, node: CodeId) -> Option<usize> {
        self.0.binary_search(&node).ok()
    }

    pub fn leaf(&self) -> Option<CodeId> {
        self.0.first().copied()
    }

    /// Where the variable was quoted.
    pub fn occurrence(&self, store: &Store) -> Option<ExprId> {
        match store.get(*self.0.first()?) {
            Code::Var { source, .. } => Some(source),
            _ => None,
        }
    }

    /// The subexpression, usually a splice, through which the variable entered the node at
    /// `height`. That node was built by `construct`.
    pub fn splice(
        &self,
        program: &Program,
        store: &Store,
        height: usize,
        construct: ExprId,
    ) -> ExprId {
        // The index of the path among the children of the node at some height.
        let turn = |height: usize| {
            let below = self.0.get(height.checked_sub(1)?)?;
            store.get(*self.0.get(height)?).children().iter().position(|child| child == below)
        };
        let parts = program.parts(construct);
        let within = |part: &Part, height| part.exprs().get(turn(height)?).copied();
        let found = match store.get(self.0[height]) {
            Code::Form { .. } => turn(height).and_then(|index| match parts.get(index)? {
                Part::Plain(expr) => Some(*expr),
                scope => within(scope, height - 1),
            }),
            Code::Scope { params, .. } => {
                let binder = params.first().map(|&param| store.binder(param));
                let is_this = |part: &&Part| matches!(part, Part::Scope { binders, .. } if binders.first().copied() == binder);
                let part =
                    turn(height + 1).map_or(parts.iter().find(is_this), |index| parts.get(index));
                part.and_then(|part| within(part, height))
            }
            _ => None,
        };
        found.unwrap_or(construct)
    }
}
