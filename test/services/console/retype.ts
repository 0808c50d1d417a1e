/** Replaces an editor's text by the keys that a user would press. */
export async function retype(editor, text) {
  await editor.press('ControlOrMeta+a');
  await editor.press('Delete');
  await editor.page().keyboard.insertText(text);
}
