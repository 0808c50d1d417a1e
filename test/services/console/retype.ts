/** Replaces an editor's text. It is emptied first, since Chromium would carry the old text's colour over as a style. */
export async function retype(editor, text) {
  await editor.press('ControlOrMeta+a');
  await editor.press('Delete');
  await editor.page().keyboard.insertText(text);
}
