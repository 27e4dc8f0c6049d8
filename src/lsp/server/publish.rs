//! Tells the editor of errors. Those in one file may come from the checks of several documents.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::Server;
use crate::lsp::diagnostics::Location;
use crate::lsp::uri;

impl Server<'_> {
    /// Sends the errors of the document that has just been `checked`, and all others that changed.
    pub(super) fn publish(&mut self, checked: Option<&str>) {
        let mut current = self.current_errors();
        for uri in self.published.keys().map(String::as_str).chain(checked) {
            current.entry(uri.to_owned()).or_default();
        }
        for (uri, errors) in current {
            let document = self.documents.get(&uri);
            // The editor moves the old errors along with the text, until the new ones are known.
            let awaits_check = document.is_some_and(|d| d.stale && d.is_checked());
            if awaits_check || (checked != Some(&uri) && self.published.get(&uri) == Some(&errors))
            {
                continue;
            }
            let mut params = json!({ "uri": uri, "diagnostics": errors });
            if let Some(version) = document.and_then(|document| document.version) {
                params["version"] = version.into();
            }
            self.notify("textDocument/publishDiagnostics", params);
            if errors.is_empty() {
                self.published.remove(&uri);
            } else {
                self.published.insert(uri, errors);
            }
        }
    }

    /// The errors of every check that is not stale, by the URI where each is shown.
    fn current_errors(&self) -> BTreeMap<String, Vec<Value>> {
        let mut errors = BTreeMap::<_, Vec<_>>::new();
        for (own, document) in self.documents.iter().filter(|(_, document)| !document.stale) {
            let uri_of = |location: &Location| {
                let Some(path) = &location.file else { return own.clone() };
                let open = self.documents.iter().find(|(_, open)| open.path == location.file);
                open.map_or_else(|| uri::of(path), |(uri, _)| uri.clone())
            };
            for placed in &document.found {
                let (shown, error) =
                    (errors.entry(uri_of(&placed.location)).or_default(), placed.to_json(uri_of));
                if !shown.contains(&error) {
                    shown.push(error);
                }
            }
        }
        errors
    }
}
