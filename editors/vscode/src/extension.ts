// Connects VS Code's commands and events to the server and the panel.

import * as vscode from "vscode";
import { GoalsPanel } from "./panel";
import { isChecked, Server } from "./server";

let server: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const running = (server = new Server());
  const panel = new GoalsPanel(running, vscode.Uri.joinPath(context.extensionUri, "media"));
  let isAwake = false;
  // Any Markdown file activates the extension, but nothing runs or opens until there is something to check.
  const refresh = () => {
    if (!isAwake && vscode.window.visibleTextEditors.some(({ document }) => isChecked(document))) {
      isAwake = true;
      void running.restart();
      if (vscode.workspace.getConfiguration("qprove").get("openGoals")) panel.show();
    }
    panel.refresh();
  };
  context.subscriptions.push(
    panel,
    running.onDidChange(refresh),
    vscode.commands.registerCommand("qprove.showGoals", () => panel.show()),
    vscode.commands.registerCommand("qprove.restart", () => running.restart()),
    vscode.window.onDidChangeActiveTextEditor(refresh),
    vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => isChecked(textEditor.document) && refresh()),
    vscode.workspace.onDidChangeTextDocument(({ document }) => isChecked(document) && refresh()),
    vscode.workspace.onDidOpenTextDocument(refresh),
    vscode.workspace.onDidCloseTextDocument(refresh),
    // A counterexample, or a change to a required theory, arrives with no move of the cursor.
    vscode.languages.onDidChangeDiagnostics(refresh),
    vscode.workspace.onDidChangeConfiguration((change) => {
      const isNewCommand = ["qprove.path", "qprove.flags"].some((name) => change.affectsConfiguration(name));
      if (isAwake && isNewCommand) void running.restart();
    }),
  );
  refresh();
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
