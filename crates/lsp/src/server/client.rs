//! What the server says to the editor.

use std::sync::Arc;
use std::sync::atomic::{AtomicI32, Ordering};

use gen_lsp_types as lsp;
use lsp_server::{Message, Notification, Request, RequestId, Response};
use serde_json::{Value as Json, json};

use super::Reply;

#[derive(Clone)]
pub(super) struct Client {
    send: Arc<dyn Fn(Message) + Send + Sync>,
    requests: Arc<AtomicI32>,
    refreshes_lenses: bool,
    watches_files: bool,
    shows_progress: bool,
}

impl Client {
    pub(super) fn new(send: impl Fn(Message) + Send + Sync + 'static, capabilities: &Json) -> Self {
        let workspace = &capabilities["workspace"];
        Self {
            send: Arc::new(send),
            requests: Arc::default(),
            refreshes_lenses: workspace["codeLens"]["refreshSupport"] == true,
            watches_files: workspace["didChangeWatchedFiles"]["dynamicRegistration"] == true,
            shows_progress: capabilities["window"]["workDoneProgress"] == true,
        }
    }

    pub(super) fn reply(&self, id: RequestId, reply: Reply) {
        (self.send)(Message::Response(match reply {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        }));
    }

    pub(super) fn notify<N: lsp::Notification>(&self, params: N::Params) {
        (self.send)(Notification::new(N::METHOD.as_str().into(), params).into());
    }

    /// The server needs none of the answers.
    fn ask(&self, method: &str, params: Json) {
        let id = self.requests.fetch_add(1, Ordering::Relaxed);
        (self.send)(Request::new(id.into(), method.into(), params).into());
    }

    pub(super) fn refresh_lenses(&self) {
        if self.refreshes_lenses {
            self.ask("workspace/codeLens/refresh", Json::Null);
        }
    }

    pub(super) fn watch_files(&self) {
        if self.watches_files {
            let registration = json!({
                "id": "files",
                "method": "workspace/didChangeWatchedFiles",
                "registerOptions": {"watchers": [{"globPattern": "**/*.vgoal"}]},
            });
            self.ask("client/registerCapability", json!({"registrations": [registration]}));
        }
    }

    /// A token for showing progress, if the editor can do that.
    pub(super) fn new_progress(&self) -> Option<lsp::ProgressToken> {
        self.shows_progress.then(|| {
            let token = lsp::ProgressToken::String(format!(
                "check {}",
                self.requests.load(Ordering::Relaxed)
            ));
            self.ask("window/workDoneProgress/create", json!({"token": token}));
            token
        })
    }

    pub(super) fn progress(&self, token: Option<&lsp::ProgressToken>, value: Json) {
        if let Some(token) = token {
            self.notify::<lsp::ProgressNotification>(lsp::ProgressParams::new(
                token.clone(),
                value,
            ));
        }
    }
}
