/** The console's one page, and the policy under which it may load its own files and reach its own server, and no more. */
import { randomBytes } from 'node:crypto';
import { html, type Markup } from '../linked/html.ts';

/** Its links are relative, so it works below any path of a proxy. `withoutScript` is for a browser that runs none. */
export function consolePage(withoutScript: Markup): { readonly text: string; readonly policy: string } {
  // The editor makes a style sheet as it runs.
  const nonce = randomBytes(18).toString('base64url');
  const policy = [
    "default-src 'none'",
    "script-src 'self'",
    `style-src 'self' 'nonce-${nonce}'`,
    "img-src 'self' data:",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join('; ');
  const { text } = html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Quadrill</title>
<link rel="icon" href="console/icon.svg">
<link rel="stylesheet" href="console/main.css" nonce="${nonce}">
<script type="module" src="console/main.js"></script>
</head>
<body>
<div id="console"></div>
<noscript><h1>Quadrill</h1><p>The console needs JavaScript.</p>
${withoutScript}
</noscript>
</body>
</html>
`;
  return { text, policy };
}
