//! What a file sees, opens and links because a dune stanza builds it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::dune::Library;
use super::group::{Group, Module};
use super::paths::folder_of;
use super::sexp::Malformed;
use super::workspace::Owner;
use super::{Answer, FileId, Files, Found, LibraryId, Project, Unfollowed};
use crate::diagnostic::{Diagnostic, ErrorCode};
use crate::span::Span;

impl Project<'_> {
    fn owners(&self, file: FileId) -> Result<Vec<Owner>, (PathBuf, Malformed)> {
        match &self.places[file].copier {
            // The toplevel knows nothing of dune.
            _ if self.places[file].user.is_some() => Ok(Vec::new()),
            Some(copier) => Ok(vec![copier.clone()]),
            None => self.workspace.owners(self.path(file)),
        }
    }

    pub(super) fn owner(&self, file: FileId) -> Option<Owner> {
        self.owners(file).ok()?.into_iter().next()
    }

    /// The folders of `owner` whose modules `file` sees, the nearest first.
    pub(super) fn folders(&self, owner: &Owner, file: FileId) -> Vec<PathBuf> {
        let may_be_below = owner.is_qualified()
            && self.places[file].copier.is_none()
            && self.path(file).starts_with(&owner.folder);
        let inner = folder_of(self.path(file)).ancestors();
        let inner = inner.take_while(|&folder| may_be_below && folder != owner.folder);
        inner.chain([&*owner.folder]).map(Path::to_owned).collect()
    }

    pub(super) fn is_wrapped(&self, owner: &Owner) -> bool {
        match &owner.stanza().library {
            Some(library) => library.wrapper.is_some(),
            None => {
                let group = self.workspace.tree(owner, &owner.folder);
                let mut modules = group.modules.keys().filter(|name| owner.stanza().owns(name));
                modules.nth(1).is_some() && self.workspace.wraps_executables(owner)
            }
        }
    }

    pub(super) fn stanzas(&mut self, file: FileId) -> Result<Arc<[Owner]>, Diagnostic> {
        if let Some(known) = &self.places[file].stanzas {
            return Ok(Arc::clone(known));
        }
        let owners = self.owners(file).map_err(|(dune, fault)| {
            let (dune, line, reason) = (self.shown(&dune), fault.line, fault.reason);
            let message = format!("cannot read `{dune}`: on line {line}, {reason}");
            Diagnostic::new(ErrorCode::Unreadable, message).help("mend the dune file")
        })?;
        let (stanzas, doubt) =
            owners.first().map(|it| self.workspace.with_libraries(it)).unwrap_or_default();
        self.doubt = self.doubt.or(doubt);
        Ok(Arc::clone(self.places[file].stanzas.insert(stanzas.into())))
    }

    /// The modules that `owner` has in `folder`. If there may be more, that is a doubt.
    fn group(&mut self, owner: &Owner, folder: &Path) -> Arc<Group> {
        let group = self.workspace.tree(owner, folder);
        let is_partial = group.is_partial || !self.workspace.is_understood(folder);
        self.doubt = self.doubt.or(is_partial.then_some(Unfollowed::Modules));
        group
    }

    /// A module of `owner` that is in `folder`, which is its own or a qualified subfolder.
    pub(super) fn in_stanza(&mut self, owner: &Owner, folder: &Path, name: &str) -> Answer {
        let group = self.group(owner, folder);
        let is_owned = |_: &&Module| folder != owner.folder || owner.stanza().owns(name);
        let module = group.modules.get(name).filter(is_owned);
        if let Some(module) = module {
            self.note_made(name, module, folder);
            let is_sure = folder != owner.folder || owner.stanza().surely_owns(name);
            let is_sealed = module.interface.is_none()
                && owner.stanza().mains.iter().any(|main| main == name)
                && self.workspace.seals_executables(owner);
            self.doubt = (self.doubt.or(module.doubt))
                .or((!is_sure).then_some(Unfollowed::Uncertain))
                .or(is_sealed.then_some(Unfollowed::Interface));
        }
        match module {
            Some(Module { subfolder: Some(below), .. }) => self.wrapper(owner, below, name),
            module => module.map(|module| self.unit(module, Some(owner))).transpose(),
        }
    }

    /// The same, where the module would hide any other of its name.
    pub(super) fn surely_in_stanza(&mut self, owner: &Owner, folder: &Path, name: &str) -> Answer {
        let found = self.in_stanza(owner, folder, name)?;
        let group = self.workspace.tree(owner, folder);
        let is_unsure =
            found.is_some() && group.modules.get(name).is_some_and(Module::may_be_absent);
        self.doubt = self.doubt.or(is_unsure.then_some(Unfollowed::Uncertain));
        Ok(found)
    }

    /// The module `name` that stands for the modules in `folder`: a file of that name, if there is one.
    fn wrapper(&mut self, owner: &Owner, folder: &Path, name: &str) -> Answer {
        if let Some(main) = self.surely_in_stanza(owner, folder, name)? {
            return Ok(Some(main));
        }
        Ok(Some(Found::Wrapped(self.members_of(owner, folder))))
    }

    pub(super) fn members_of(&mut self, owner: &Owner, folder: &Path) -> LibraryId {
        self.group(owner, folder);
        let known = self.wrappers.position(|(o, f)| f == folder && o.index == owner.index);
        known.unwrap_or_else(|| self.wrappers.push((owner.clone(), folder.to_owned())))
    }

    /// What the users of `library` know as `name`.
    pub(super) fn exported(&mut self, library: &Owner, name: &str) -> Answer {
        let Some(Library { wrapper, in_transition, .. }) = &library.stanza().library else {
            return Ok(None);
        };
        self.doubt = self.doubt.or(library.stanza().is_partial.then_some(Unfollowed::Field));
        match wrapper {
            Some(wrapper) if wrapper == name => self.wrapper(library, &library.folder, name),
            Some(_) if !in_transition => Ok(None),
            _ => self.in_stanza(library, &library.folder, name),
        }
    }

    /// `Shapes__Circle` is dune's own name for `Shapes.Circle`, and `Shapes__` has all the members.
    pub(super) fn mangled(&mut self, owner: &Owner, name: &str) -> Answer {
        let prefix = match &owner.stanza().library {
            Some(library) => library.wrapper.as_deref(),
            None => Some("Dune__exe"),
        };
        let rest = prefix.and_then(|prefix| name.strip_prefix(prefix));
        let Some(rest) = rest.filter(|_| name.contains("__")) else { return Ok(None) };
        let mut found = Some(Found::Wrapped(self.members_of(owner, &owner.folder)));
        match rest.strip_prefix("__") {
            None if !rest.is_empty() => return Ok(None),
            None | Some("") => {}
            Some(path) => {
                for member in path.split("__") {
                    let Some(Found::Wrapped(library)) = found else {
                        found = None;
                        break;
                    };
                    found = self.member(library, member)?;
                }
            }
        }
        self.doubt_if(found.is_none());
        Ok(found)
    }

    /// See [`Files::linked`].
    pub(super) fn linked_by_dune(&mut self, file: FileId, named: &[&str]) -> Vec<(String, Answer)> {
        let Some(own) = self.owner(file) else { return Vec::new() };
        let (is_executable, mut linked) = (own.stanza().library.is_none(), Vec::new());
        for folder in self.folders(&own, file).into_iter().filter(|_| is_executable) {
            linked.extend(
                named.iter().map(|&name| (name.to_owned(), self.in_stanza(&own, &folder, name))),
            );
        }
        let workspace = self.workspace;
        let links_all = |owner: &Owner| {
            !workspace.is_understood(&owner.folder)
                || workspace.effect(owner).is_none_or(|it| it.links_all)
        };
        if !self.linkers.insert(own.key()) {
            return linked;
        }
        let stanzas = self.stanzas(file).unwrap_or_default();
        // Dune links everything into a program that loads plugins.
        let has_tool = stanzas.iter().any(|owner| !owner.stanza().preprocessors.is_empty());
        let around = if has_tool { workspace.libraries_around(&own.folder) } else { Vec::new() };
        let for_output = around.iter().flat_map(|it| &it.stanza().for_output);
        let mut uses = stanzas.iter().flat_map(|owner| &owner.stanza().uses).chain(for_output);
        let is_all = is_executable && links_all(&own)
            || uses.any(|name| matches!(name.as_str(), "findlib.dynload" | "dune-site.plugins"));
        if is_all && self.has_includes() {
            self.loads.archive.get_or_insert(Span { start: 0, end: 0 });
        }
        for owner in stanzas.iter().filter(|owner| owner.stanza().library.is_some()) {
            let mut folders =
                Vec::from_iter((is_all || links_all(owner)).then(|| owner.folder.clone()));
            while let Some(folder) = folders.pop() {
                let group = self.group(owner, &folder);
                self.doubt = self.doubt.or(group.has_nameless.then_some(Unfollowed::Modules));
                for (name, module) in &group.modules {
                    folders.extend(module.subfolder.clone());
                    let found = self.in_stanza(owner, &folder, name);
                    self.asked.extend(matches!(found, Ok(Some(_))).then(|| name.clone()));
                    linked.push((name.clone(), found));
                }
            }
        }
        linked
    }

    /// See [`Files::opened`].
    pub(super) fn opened_by_flags(&self, file: FileId) -> Result<Vec<String>, Unfollowed> {
        if !self.workspace.is_understood(folder_of(self.path(file))) {
            return Err(Unfollowed::Form);
        }
        if self.workspace.has_two_roots(folder_of(self.path(file))) && self.owner(file).is_some()
            || file == FileId::MAIN && self.is_linked_into_project()
        {
            return Err(Unfollowed::Roots);
        }
        let owners = self.owners(file).unwrap_or_default();
        let owner = match &owners[..] {
            [] => return Ok(Vec::new()),
            [owner] if owner.stanza().is_partial => return Err(Unfollowed::Field),
            [owner] => owner,
            _ => return Err(Unfollowed::TwoStanzas),
        };
        if self.folders(owner, file).iter().any(|it| self.workspace.tree(owner, it).is_partial) {
            return Err(Unfollowed::Modules);
        }
        let opened = self.workspace.effect(owner).ok_or(Unfollowed::Flags)?.opened;
        // A flag is read before a wrapped stanza is opened, so there it means no module of that stanza.
        let is_hidden = |path: &String| {
            let head = path.split('.').next().unwrap_or_default();
            self.workspace.tree(owner, &owner.folder).modules.contains_key(head)
                && owner.stanza().owns(head)
                && self.is_wrapped(owner)
        };
        if opened.iter().any(is_hidden) { Err(Unfollowed::OpensSibling) } else { Ok(opened) }
    }
}
