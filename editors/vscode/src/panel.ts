// The panel that follows the cursor. media/goals.js draws what is posted to it.

import * as path from "node:path";
import * as vscode from "vscode";
import { Goals, isChecked, Server } from "./server";

/** Milliseconds for which the cursor must rest, so that a held key sends one request. */
const REST = 50;

type View = { place?: string } & (Goals | { notice: string } | { busy: true });

export class GoalsPanel {
  private panel?: vscode.WebviewPanel;
  private editor?: vscode.TextEditor;
  private request?: vscode.CancellationTokenSource;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly server: Server,
    private readonly media: vscode.Uri,
  ) {}

  show(): void {
    if (this.panel) return this.panel.reveal(undefined, true);
    this.panel = vscode.window.createWebviewPanel(
      "qprove.goals",
      "Goals",
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: true, enableFindWidget: true, localResourceRoots: [this.media] },
    );
    this.panel.onDidDispose(() => (this.panel = undefined));
    // The page is loaded afresh whenever its tab comes back, and says when it can listen.
    this.panel.webview.onDidReceiveMessage(() => this.refresh());
    this.panel.webview.html = page(this.panel.webview, this.media);
  }

  refresh(): void {
    // A click in the panel leaves no editor active, and the goals should stay.
    const active = vscode.window.activeTextEditor;
    if (active && isChecked(active.document)) this.editor = active;
    this.request?.cancel();
    clearTimeout(this.timer);
    if (this.panel?.visible) this.timer = setTimeout(() => this.ask(), REST);
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.panel?.dispose();
  }

  private async ask(): Promise<void> {
    const editor = this.editor;
    if (!editor || editor.document.isClosed) return this.post({ notice: "Put the cursor in a .qv file, or in a qprove block of Markdown." });
    const { token } = (this.request = new vscode.CancellationTokenSource());
    const { line, character } = editor.selection.active;
    const place = `${path.basename(editor.document.fileName)}:${line + 1}:${character + 1}`;
    this.post({ busy: true });
    const view = await this.server.goals(editor, token).catch((error: Error) => ({ notice: error.message }));
    if (!token.isCancellationRequested) this.post({ place, ...view });
  }

  private post(view: View): void {
    void this.panel?.webview.postMessage(view);
  }
}

function page(webview: vscode.Webview, media: vscode.Uri): string {
  const file = (name: string) => webview.asWebviewUri(vscode.Uri.joinPath(media, name));
  const own = webview.cspSource;
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${own}; script-src ${own}">
<title>Goals</title>
<link rel="stylesheet" href="${file("goals.css")}">
</head>
<body><main aria-live="polite"></main><script src="${file("goals.js")}"></script></body>
</html>`;
}
