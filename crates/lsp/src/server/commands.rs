//! The commands of the lenses. The reply to a check waits for its result, so that the editor can
//! cancel it like any other request.

use gen_lsp_types as lsp;
use lsp_server::{ErrorCode, Notification, Request, RequestId};
use serde_json::{Value as Json, json};

use super::client::Client;
use super::{Reply, Server, heard};
use crate::checks::{CANCEL, CHECK, Report};
use crate::uri::path_of;

/// As much as the program's main thread has.
const STACK_BYTES: usize = 8 << 20;

impl Server<'_> {
    /// There is no reply yet if a check has begun.
    pub(super) fn execute(&mut self, request: &Request) -> Option<Reply> {
        self.begin(request).transpose()
    }

    fn begin(&mut self, request: &Request) -> Result<Option<Json>, (ErrorCode, String)> {
        let invalid = |message: String| (ErrorCode::InvalidParams, message);
        let params: lsp::ExecuteCommandParams = serde_json::from_value(request.params.clone())
            .map_err(|error| invalid(error.to_string()))?;
        let (CHECK | CANCEL, Some([Json::String(uri), Json::String(name)])) =
            (&*params.command, params.arguments.as_deref())
        else {
            return Err(invalid(format!(
                "the commands are {CHECK} and {CANCEL}, with a file and a property"
            )));
        };
        let analysis = self.workspace.analysis_of(&path_of(&uri.as_str().into()));
        let analysis = analysis.ok_or_else(|| invalid(format!("cannot read {uri}")))?;
        if params.command == CANCEL {
            self.checks
                .cancel(|(root, property), _| root == analysis.root().path && property == name);
            return Ok(Some(Json::Null));
        }
        let progress =
            params.work_done_progress_params.work_done_token.or_else(|| self.client.new_progress());
        let job =
            self.checks.start(&analysis, name, (request.id.clone(), progress.clone()), self.budget);
        let job = job.map_err(|message| (ErrorCode::RequestFailed, message))?;
        let title = format!("Checking {name}");
        self.client.progress(
            progress.as_ref(),
            json!({"kind": "begin", "title": title, "cancellable": true}),
        );
        self.client.refresh_lenses();

        let (client, checks, id) = (self.client.clone(), self.checks.clone(), request.id.clone());
        let started = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            let report = checks.finish(&job);
            client.progress(progress.as_ref(), json!({"kind": "end"}));
            client.refresh_lenses();
            let cancelled = (ErrorCode::RequestCanceled, "the check was cancelled".to_owned());
            client.reply(id, report.map(|report| show(&client, report)).ok_or(cancelled));
        });
        started.map(|_| None).map_err(|error| (ErrorCode::RequestFailed, error.to_string()))
    }

    pub(super) fn cancel_if_asked(&self, notification: &Notification) {
        if let Some(params) = heard::<lsp::WorkDoneProgressCancelNotification>(notification) {
            self.checks.cancel(|_, running| running.progress.as_ref() == Some(&params.token));
        } else if let Some(params) = heard::<lsp::CancelNotification>(notification)
            && let Ok(id) = serde_json::from_value::<RequestId>(json!(params.id))
        {
            self.checks.cancel(|_, running| running.request == id);
        }
    }
}

/// The editor shows the summary, and has the whole text in its log.
fn show(client: &Client, Report { value, summary, text, is_good }: Report) -> Json {
    let kind = if is_good { lsp::MessageType::Info } else { lsp::MessageType::Warning };
    client.notify::<lsp::LogMessageNotification>(lsp::LogMessageParams::new(
        lsp::MessageType::Info,
        text.clone(),
    ));
    client.notify::<lsp::ShowMessageNotification>(lsp::ShowMessageParams::new(kind, summary));
    json!({"value": value, "text": text})
}
