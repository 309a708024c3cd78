// Runs `qprove lsp` as the settings describe it, and asks it for goals.

import { execFile } from "node:child_process";
import * as os from "node:os";
import * as path from "node:path";
import { promisify } from "node:util";
import * as vscode from "vscode";
import { LanguageClient, Middleware, State } from "vscode-languageclient/node";

export interface Goals {
  goals: { variables: string[]; hypotheses: string[]; target: string }[];
  messages: string[];
}

const DOCUMENTS = [
  { scheme: "file", language: "qprove" },
  { scheme: "untitled", language: "qprove" },
  { scheme: "file", language: "markdown", pattern: "**/*.{md,markdown,qmd}" },
];
const FENCE = /^[ \t>]*(```|~~~).*\bqprove\b/im;

/** Markdown needs a `qprove` block, since one with `coq` blocks alone may be meant for Coq. */
export function isChecked(document: vscode.TextDocument): boolean {
  if (!vscode.languages.match(DOCUMENTS, document)) return false;
  return document.languageId === "qprove" || FENCE.test(document.getText());
}

const middleware: Middleware = {
  handleDiagnostics(uri, diagnostics, next) {
    const document = vscode.workspace.textDocuments.find((open) => open.uri.toString() === uri.toString());
    next(uri, document && !isChecked(document) ? [] : diagnostics);
  },
};

export class Server {
  private readonly output = vscode.window.createOutputChannel("qprove");
  private readonly changed = new vscode.EventEmitter<void>();
  private client?: LanguageClient;
  private turn = Promise.resolve();
  private status = "Starting qprove…";

  /** Fires when the server has started, stopped or failed to start. */
  readonly onDidChange = this.changed.event;

  /** Restarts take turns, so that two in quick succession leave one process. */
  restart(): Promise<void> {
    return (this.turn = this.turn.then(() => this.stop()).then(() => this.start()));
  }

  async stop(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    await client?.dispose().catch((error) => this.output.appendLine(String(error)));
  }

  async goals(editor: vscode.TextEditor, token: vscode.CancellationToken): Promise<Goals> {
    if (this.client?.state !== State.Running) throw new Error(this.status);
    const place = this.client.code2ProtocolConverter.asTextDocumentPositionParams(
      editor.document,
      editor.selection.active,
    );
    return this.client.sendRequest("qprove/goals", place, token);
  }

  private async start(): Promise<void> {
    const settings = vscode.workspace.getConfiguration("qprove");
    const cwd = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath;
    const command = located(settings.get("path") || "qprove", cwd);
    const args = ["lsp", ...settings.get<string[]>("flags", [])];
    try {
      await tryOut(command, args, cwd);
      this.client = new LanguageClient(
        "qprove",
        { command, args, options: { cwd } },
        { documentSelector: DOCUMENTS, outputChannel: this.output, middleware },
      );
      this.status = "qprove is not running. Use the command “qprove: Restart the Server”.";
      this.client.onDidChangeState(() => this.changed.fire());
      await this.client.start();
    } catch (error) {
      this.output.appendLine(`${command}: ${error}`);
      this.status =
        (error as NodeJS.ErrnoException).code === "ENOENT"
          ? "The qprove command was not found. Install it with “pip install .” in its clone, or set qprove.path."
          : "“qprove lsp” did not start. Check qprove.path and qprove.flags. The log has the reason.";
      void this.offerHelp();
    }
    this.changed.fire();
  }

  // A notification makes links of Markdown, so what the user or the process wrote goes to the log instead.
  private async offerHelp(): Promise<void> {
    const choice = await vscode.window.showErrorMessage(this.status, "Open Settings", "Show Log");
    if (choice === "Open Settings") await vscode.commands.executeCommand("workbench.action.openSettings", "qprove.");
    if (choice === "Show Log") this.output.show();
  }
}

/** Makes a wrong path or flag one message, where the client would report a series of crashes. */
async function tryOut(command: string, args: string[], cwd?: string): Promise<void> {
  const trial = promisify(execFile)(command, args, { cwd });
  trial.child.stdin?.end();
  // With no input, a working server ends at once with the protocol's code for an end without a shutdown.
  await trial.catch((error) => (error.code === 1 ? undefined : Promise.reject(error)));
}

/** A bare name is left for the PATH. */
function located(command: string, folder = os.homedir()): string {
  if (path.basename(command) === command) return command;
  return path.resolve(folder, command.replace(/^~(?=[\\/])/, () => os.homedir()));
}
