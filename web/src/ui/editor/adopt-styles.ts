import { StyleModule } from "style-mod";

/**
 * In a document, CodeMirror puts its rules in a style element, which the Content-Security-Policy refuses.
 * In a root that has no `head` it uses a constructed style sheet, which is allowed. This stands in for the
 * document as such a root, so the editor needs no shadow tree.
 */
const headlessDocument = {
  ownerDocument: document,
  get adoptedStyleSheets() {
    return document.adoptedStyleSheets;
  },
  set adoptedStyleSheets(sheets) {
    document.adoptedStyleSheets = sheets;
  },
};

const mount = StyleModule.mount;
StyleModule.mount = (_root, modules) => mount(headlessDocument as unknown as ShadowRoot, modules);
