//! Finds a dune library by its name, in the user's project or under `-I`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::dune::{Copied, Library, Subfolders};
use super::paths::{common_depth, folder_of, normalised};
use super::unusual::Unusual;
use super::workspace::Owner;
use super::{Unfollowed, Workspace};

/// What the dune files in a folder and below it say.
#[derive(Default)]
pub struct Survey {
    libraries: Vec<Owner>,
    /// The stanzas that may take files from elsewhere, with `copy_files`.
    pub copiers: Vec<Owner>,
    /// The names of libraries that are defined where qsc does not follow: in a `subdir`, or by a renaming in another dune file.
    hidden: FxHashSet<String>,
    /// The first thing that may hide a library, or the files of one.
    pub unusual: Option<Unusual>,
    /// Dune may look into any folder, even `_opam`.
    pub may_show_any: bool,
    /// The folders that a `copy_files` or a link takes sources from, each with a folder that does so. None stands for any.
    pub copies: FxHashMap<Option<PathBuf>, PathBuf>,
    /// The names of the `.ml` files that rules take, each with the folder of such a rule.
    pub in_rules: FxHashMap<String, PathBuf>,
}

/// A library if one is found, and why dune may mean another.
pub type Choice = (Option<Owner>, Option<Unfollowed>);

fn names(owner: &Owner) -> impl Iterator<Item = &String> {
    owner.stanza().library.iter().flat_map(Library::names)
}

impl Workspace {
    fn survey(&self, root: &Path) -> Arc<Survey> {
        self.surveys.get(root, || {
            let (mut survey, mut pending) = (Survey::default(), vec![root.to_owned()]);
            let (mut gatherers, mut skippers) = (FxHashSet::default(), Vec::new());
            while let Some(folder) = pending.pop() {
                survey.unusual = survey.unusual.or_else(|| self.unusual_in(&folder));
                if self.holds_file(&folder, "dune") {
                    let dune = self.dune(&folder).unwrap_or_default();
                    survey.hidden.extend(dune.unread_names.iter().cloned());
                    survey.may_show_any |= dune.is_partial || dune.signs.may_show_any;
                    survey
                        .in_rules
                        .extend(dune.sources_of_rules().map(|it| (it.to_owned(), folder.clone())));
                    for Copied { pattern, .. } in &dune.copied {
                        let source = normalised(folder_of(&folder.join(pattern)));
                        let source =
                            (!pattern.contains(['%', '\\'])).then(|| self.disk.canonical(&source));
                        survey.copies.insert(source, folder.clone());
                    }
                    skippers.extend(dune.signs.skips_folders.then(|| folder.clone()));
                    if dune.subfolders.is_some_and(|it| it != Subfolders::No) {
                        gatherers.insert(folder.clone());
                    }
                    let may_copy = !dune.copied.is_empty() || dune.subfolders.is_some();
                    for owner in self.stanzas(&folder) {
                        survey.copiers.extend(may_copy.then(|| owner.clone()));
                        survey.libraries.extend(owner.stanza().library.is_some().then_some(owner));
                    }
                }
                for link in self.entries(&folder).iter().filter(|it| it.is_link) {
                    let target = self.disk.canonical(&folder.join(&link.name));
                    if target.extension() == Some("ml".as_ref()) {
                        survey.copies.insert(Some(folder_of(&target).to_owned()), folder.clone());
                    }
                }
                skippers.extend((folder.extension() == Some("t".as_ref())).then(|| folder.clone()));
                pending.extend(self.subfolders(&folder));
            }
            let what = "an `include_subdirs` over a cram test or a folder that dune may skip";
            let gatherer =
                skippers.iter().flat_map(|it| it.ancestors()).find(|it| gatherers.contains(*it));
            let both = gatherer.map(|folder| Unusual { file: folder.join("dune"), what });
            survey.unusual = survey.unusual.or(both);
            Arc::new(survey)
        })
    }

    /// The folder from which dune would be run to build `folder`.
    pub(super) fn top_of<'a>(&self, folder: &'a Path) -> &'a Path {
        let upwards = self.upwards(folder);
        let outermost = upwards.iter().rfind(|folder| self.is_root(folder));
        let repository = upwards.last().filter(|top| self.holds(top, ".git"));
        outermost.or(repository).unwrap_or(&folder)
    }

    /// The survey of all that dune would build along with `folder`.
    pub(super) fn survey_around(&self, folder: &Path) -> Arc<Survey> {
        self.survey(self.top_of(folder))
    }

    /// The libraries of the dune project that `folder` is in.
    pub(super) fn libraries_around(&self, folder: &Path) -> Vec<Owner> {
        match self.root_of(folder) {
            Some(_) => self.survey_around(folder).libraries.clone(),
            None => self.libraries_or_programs_of(folder),
        }
    }

    /// The stanzas that may have the modules of `folder`.
    pub(super) fn libraries_or_programs_of(&self, folder: &Path) -> Vec<Owner> {
        let stanzas = self.upwards(folder).into_iter().flat_map(|above| self.stanzas(above));
        let reaches = |it: &Owner| it.folder == folder || it.subfolders().is_some();
        stanzas.filter(reaches).collect()
    }

    /// The libraries that `-I folder` offers: those of the folder, or all those of a project.
    pub(super) fn libraries_in(&self, folder: &Path) -> Vec<Owner> {
        match self.is_root(folder) {
            true => self.survey(folder).libraries.clone(),
            false => self.stanzas(folder).filter(|o| o.stanza().library.is_some()).collect(),
        }
    }

    /// `owner`, then the libraries that it uses, and theirs; and why dune may take others.
    pub(super) fn with_libraries(&self, owner: &Owner) -> (Vec<Owner>, Option<Unfollowed>) {
        let (mut stanzas, mut seen) = (vec![owner.clone()], FxHashSet::from_iter([owner.key()]));
        let (mut next, mut first_doubt) = (0, None);
        while let Some(user) = stanzas.get(next).cloned() {
            for (library, doubt) in self.used_by(&user).iter() {
                stanzas.extend(library.iter().filter(|it| seen.insert(it.key())).cloned());
                first_doubt = first_doubt.or(*doubt);
            }
            next += 1;
        }
        (stanzas, first_doubt)
    }

    /// The libraries that `user` uses: those that it names, and those that its preprocessors bring.
    fn used_by(&self, user: &Owner) -> Arc<[Choice]> {
        let choices = |user: Owner| {
            let named = user.stanza().uses.iter().map(|name| self.library(&user, name));
            named.chain(self.for_output(&user)).collect()
        };
        let in_folder =
            self.choices.get(&user.folder, || self.stanzas(&user.folder).map(choices).collect());
        Arc::clone(&in_folder[user.index])
    }

    /// The `ppx_runtime_libraries` of the preprocessors of `user`, and of what those use.
    fn for_output(&self, user: &Owner) -> Vec<Choice> {
        let found = |user: &Owner, names: &[String]| {
            Vec::from_iter(names.iter().map(|name| self.library(user, name)))
        };
        let mut pending = found(user, &user.stanza().preprocessors);
        let (mut seen, mut choices) = (FxHashSet::default(), Vec::new());
        while let Some((tool, doubt)) = pending.pop() {
            choices.extend(doubt.map(|doubt| (None, Some(doubt))));
            if let Some(tool) = tool.filter(|tool| seen.insert(tool.key())) {
                let stanza = tool.stanza();
                choices.extend(found(&tool, &stanza.for_output));
                pending.extend(
                    [&stanza.uses, &stanza.backend].into_iter().flat_map(|it| found(&tool, it)),
                );
            }
        }
        choices
    }

    /// The library that `user` knows as `name`: the nearest in its project, or one under `-I`. Another
    /// project's is known by its public name, and under `-I`, failing that, by its own.
    fn library(&self, user: &Owner, name: &str) -> Choice {
        let project = self.survey_around(&user.folder);
        let is_ours = |it: &Owner| self.project_of(&it.folder) == self.project_of(&user.folder);
        let nearest = |libraries: &[Owner], may_be_private: bool| {
            let is_public = |it: &Library| it.public_names.iter().any(|own| own == name);
            let named = libraries.iter().filter(|owner| {
                names(owner).any(|own| own == name)
                    && (may_be_private
                        || is_ours(owner)
                        || owner.stanza().library.iter().any(is_public))
            });
            let nearness = |it: &&Owner| (is_ours(it), common_depth(&it.folder, &user.folder));
            let nearest = named.clone().max_by_key(nearness)?;
            let wins = is_ours(nearest) && !nearest.stanza().is_conditional;
            let has_rival = named.filter(|owner| !wins || is_ours(owner)).count() > 1;
            Some((nearest.clone(), has_rival.then_some(Unfollowed::TwoFiles)))
        };
        let included = |may_be_private| {
            self.includes.iter().find_map(|it| nearest(&self.libraries_in(it), may_be_private))
        };
        let found = nearest(&project.libraries, false)
            .or_else(|| included(false))
            .or_else(|| included(true));
        let (found, doubt) = found.unzip();
        let is_named = |it: &Path| {
            let mut outside =
                self.includes.iter().filter(|it| !it.starts_with(self.top_of(&user.folder)));
            user.folder.starts_with(it) || outside.any(|named| named.starts_with(it))
        };
        let may_skip = |it: &&Path| !is_named(it) && self.may_skip(it);
        let is_unsure = found.iter().any(|it| self.upwards(&it.folder).iter().any(may_skip));
        // With no `dune-project`, dune starts from whichever folder it is run in: that of the repository, if there is one.
        let top = self.top_of(&user.folder);
        let is_rootless = found.is_none() && !self.is_root(top) && !self.holds(top, ".git");
        let others = self.includes.iter().filter(|folder| self.is_root(folder));
        let mut surveys = others.map(|folder| self.survey(folder)).chain([project]);
        let hidden =
            surveys.any(|it| it.hidden.contains(name)).then_some(Unfollowed::HiddenLibrary);
        let hidden = hidden.or(is_rootless.then_some(Unfollowed::NoRoot));
        (found, doubt.flatten().or(hidden).or(is_unsure.then_some(Unfollowed::Uncertain)))
    }
}
