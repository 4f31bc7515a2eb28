//! The loop that reads an editor's messages and hands each to what answers it.

mod client;
mod commands;

use std::collections::BTreeMap;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

use gen_lsp_types as lsp;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request};
use serde_json::{Value as Json, json};
use vgoal_budget::Budget;

use self::client::Client;
use crate::checks::{CANCEL, CHECK, Checks};
use crate::features::{
    completion, diagnostics, formatting, highlighting, hover, navigation, outline, rename,
};
use crate::lines::Encoding;
use crate::uri::path_of;
use crate::workspace::{Document, Workspace};

/// How a session with an editor ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// The editor asked the server to shut down first.
    AfterShutdown,
    /// It did not.
    Abrupt,
}

type Reply = Result<Json, (ErrorCode, String)>;

struct Server<'b> {
    client: Client,
    workspace: Workspace,
    checks: Checks,
    budget: &'b Budget,
    /// What the editor has last been told of each file, and for which version of that.
    published: BTreeMap<PathBuf, lsp::PublishDiagnosticsParams>,
    /// Whether some text has changed since then.
    is_stale: bool,
    is_shut_down: bool,
}

/// Serves one editor on standard input and output, until it says `exit` or goes away. Checks of
/// properties keep within the budget.
pub fn serve(budget: &Budget) -> io::Result<Ending> {
    let (connection, threads) = Connection::stdio();
    let (id, params) = connection.initialize_start().map_err(io::Error::other)?;
    let mut workspace = Workspace::default();
    let offered = serde_json::from_value::<Vec<_>>(
        params["capabilities"]["general"]["positionEncodings"].clone(),
    );
    workspace.encoding = Encoding::choose(&offered.unwrap_or_default());
    let folders =
        params["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
    let folders = folders.chain([&params["rootUri"]]).filter_map(Json::as_str);
    workspace.folders = folders.map(|uri| path_of(&uri.into())).collect();
    workspace.folders.dedup();
    connection.initialize_finish(id, capabilities(workspace.encoding)).map_err(io::Error::other)?;

    let Connection { sender, receiver } = connection;
    let mut server = Server {
        client: Client::new(move |message| _ = sender.send(message), &params["capabilities"]),
        workspace,
        checks: Checks::default(),
        budget,
        published: BTreeMap::new(),
        is_stale: false,
        is_shut_down: false,
    };
    server.client.watch_files();
    // While the user types faster than the text is compiled, only its last state counts.
    while let Ok(message) = receiver.try_recv().or_else(|_| {
        guarded(|| server.publish());
        receiver.recv()
    }) {
        match message {
            Message::Request(request) => server.request(request),
            Message::Notification(notification) if notification.method == "exit" => break,
            Message::Notification(notification) => {
                _ = guarded(|| server.notification(notification))
            }
            Message::Response(_) => {}
        }
    }
    server.checks.cancel(|_, _| true);
    let ending = if server.is_shut_down { Ending::AfterShutdown } else { Ending::Abrupt };
    drop(server);
    threads.join().map(|()| ending)
}

/// A fault in one answer must not take the editor's server away.
fn guarded<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

fn capabilities(encoding: Encoding) -> Json {
    json!({
        "serverInfo": {"name": "vgoal", "version": env!("CARGO_PKG_VERSION")},
        "capabilities": {
            "positionEncoding": encoding.name(),
            "textDocumentSync": {"openClose": true, "change": lsp::TextDocumentSyncKind::Incremental, "save": true},
            "codeActionProvider": {"codeActionKinds": [lsp::CodeActionKind::QuickFix]},
            "codeLensProvider": {},
            "completionProvider": {"triggerCharacters": ["."]},
            "definitionProvider": true,
            "documentFormattingProvider": true,
            "documentSymbolProvider": true,
            "executeCommandProvider": {"commands": [CHECK, CANCEL], "workDoneProgress": true},
            "hoverProvider": true,
            "referencesProvider": true,
            "renameProvider": {"prepareProvider": true},
            "semanticTokensProvider": {"legend": {"tokenTypes": highlighting::TYPES, "tokenModifiers": []}, "full": true},
        },
    })
}

/// The reply, if the request is of the kind `R`.
fn answer<R: lsp::Request>(
    request: &Request,
    work: impl FnOnce(R::Params) -> Result<R::Result, String>,
) -> Option<Reply> {
    (request.method == R::METHOD.as_str()).then(|| {
        let params = serde_json::from_value(request.params.clone());
        let params = params.map_err(|error| (ErrorCode::InvalidParams, error.to_string()))?;
        work(params)
            .map(|result| json!(result))
            .map_err(|message| (ErrorCode::RequestFailed, message))
    })
}

/// The parameters, if the notification is of the kind `N`.
fn heard<N: lsp::Notification>(notification: &Notification) -> Option<N::Params> {
    (notification.method == N::METHOD.as_str()).then_some(())?;
    let params = serde_json::from_value(notification.params.clone());
    params.inspect_err(|error| tracing::warn!("{}: {error}", notification.method)).ok()
}

impl Server<'_> {
    fn request(&mut self, request: Request) {
        let reply = match &*request.method {
            _ if self.is_shut_down => {
                Some(Err((ErrorCode::InvalidRequest, "the server has shut down".into())))
            }
            "shutdown" => {
                self.is_shut_down = true;
                Some(Ok(Json::Null))
            }
            "workspace/executeCommand" => {
                guarded(|| self.execute(&request)).unwrap_or_else(internal_error)
            }
            _ => guarded(|| Some(self.reply(&request))).unwrap_or_else(internal_error),
        };
        reply.into_iter().for_each(|reply| self.client.reply(request.id.clone(), reply));
    }

    fn reply(&mut self, request: &Request) -> Reply {
        let Self { workspace, checks, .. } = self;
        answer::<lsp::CodeActionRequest>(request, |params| {
            Ok(diagnostics::fixes(workspace, params))
        })
        .or_else(|| {
            answer::<lsp::CodeLensRequest>(request, |params| Ok(checks.lenses(workspace, params)))
        })
        .or_else(|| {
            answer::<lsp::CompletionRequest>(request, |params| {
                Ok(completion::complete(workspace, params))
            })
        })
        .or_else(|| {
            answer::<lsp::DefinitionRequest>(request, |params| {
                Ok(navigation::definition(workspace, params))
            })
        })
        .or_else(|| {
            answer::<lsp::DocumentFormattingRequest>(request, |params| {
                Ok(formatting::edits(workspace, params))
            })
        })
        .or_else(|| {
            answer::<lsp::DocumentSymbolRequest>(request, |params| {
                Ok(outline::symbols(workspace, params))
            })
        })
        .or_else(|| {
            answer::<lsp::HoverRequest>(request, |params| Ok(hover::hover(workspace, params)))
        })
        .or_else(|| {
            answer::<lsp::PrepareRenameRequest>(request, |params| {
                Ok(rename::prepare(workspace, params))
            })
        })
        .or_else(|| {
            answer::<lsp::ReferencesRequest>(request, |params| {
                Ok(navigation::references(workspace, params))
            })
        })
        .or_else(|| {
            answer::<lsp::RenameRequest>(request, |params| rename::rename(workspace, params))
        })
        .or_else(|| {
            answer::<lsp::SemanticTokensRequest>(request, |params| {
                Ok(highlighting::tokens(workspace, params))
            })
        })
        .unwrap_or_else(|| {
            Err((ErrorCode::MethodNotFound, format!("vgoal does not answer {}", request.method)))
        })
    }

    fn notification(&mut self, notification: Notification) {
        if let Some(params) = heard::<lsp::DidOpenTextDocumentNotification>(&notification) {
            let lsp::TextDocumentItem { uri, version, text, .. } = params.text_document;
            self.forget_checks_of(&uri);
            self.workspace.open(Document { uri, version, text });
        } else if let Some(params) = heard::<lsp::DidChangeTextDocumentNotification>(&notification)
        {
            let uri = &params.text_document.text_document_identifier.uri;
            self.forget_checks_of(uri);
            self.workspace.change(uri, params.text_document.version, params.content_changes);
        } else if let Some(params) = heard::<lsp::DidCloseTextDocumentNotification>(&notification) {
            self.forget_checks_of(&params.text_document.uri);
            self.workspace.close(&params.text_document.uri);
        } else if let Some(params) = heard::<lsp::DidChangeWatchedFilesNotification>(&notification)
        {
            let mut changed = Vec::from_iter(params.changes.iter().map(|change| &change.uri));
            changed.retain(|uri| !self.workspace.open.contains_key(&path_of(uri)));
            changed.into_iter().for_each(|uri| self.forget_checks_of(uri));
            self.workspace.look_again();
        } else if heard::<lsp::DidSaveTextDocumentNotification>(&notification).is_some() {
            self.workspace.look_again();
        } else {
            return self.cancel_if_asked(&notification);
        }
        self.is_stale = true;
    }

    fn forget_checks_of(&self, uri: &lsp::Uri) {
        let roots = self.workspace.roots_of(&path_of(uri));
        if self.checks.forget(|root| roots.iter().any(|changed| changed == root)) {
            self.client.refresh_lenses();
        }
    }

    fn publish(&mut self) {
        if !std::mem::take(&mut self.is_stale) {
            return;
        }
        let mut before = std::mem::take(&mut self.published);
        for (path, diagnostics) in diagnostics::all(&mut self.workspace) {
            let version = self.workspace.open.get(&path).map(|document| document.version);
            let params =
                lsp::PublishDiagnosticsParams::new(self.workspace.uri(&path), version, diagnostics);
            if before.remove(&path).as_ref() != Some(&params) {
                self.client.notify::<lsp::PublishDiagnosticsNotification>(params.clone());
            }
            self.published.insert(path, params);
        }
        for gone in before.into_values() {
            let cleared = lsp::PublishDiagnosticsParams::new(gone.uri, None, Vec::new());
            self.client.notify::<lsp::PublishDiagnosticsNotification>(cleared);
        }
    }
}

fn internal_error() -> Option<Reply> {
    Some(Err((ErrorCode::InternalError, "vgoal has met an internal error".into())))
}
