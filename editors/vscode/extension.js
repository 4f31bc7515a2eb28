// Starts `vgoal lsp`. Everything else is the server's work.
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const command = vscode.workspace.getConfiguration("vgoal").get("path");
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "vgoal" }));
  client = new LanguageClient("vgoal", "vGOAL", { command, args: ["lsp"] }, { documentSelector });
  return client.start();
};

exports.deactivate = () => client?.stop();
