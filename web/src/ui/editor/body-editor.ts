import { noteLinkSyntax } from "../../vault/links";
import { noteLinks } from "./note-links";
import "./adopt-styles";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { commonmarkLanguage, markdown } from "@codemirror/lang-markdown";
import { syntaxHighlighting } from "@codemirror/language";
import { Compartment } from "@codemirror/state";
import { EditorView, keymap, placeholder, type ViewUpdate } from "@codemirror/view";
import { GFM } from "@lezer/markdown";
import { attachmentsInEditor } from "../attachments/in-editor";
import { codeHighlighter, findLanguage } from "../markdown/code";
import { toggleTaskAt, typeOverSelection, writingKeymap } from "./commands";
import { changeTo, incoming } from "./incoming";
import { liveStyle } from "./live-style";
import { searchMatches, setTerms } from "./matches";

interface BodyEditorOptions {
  parent: HTMLElement;
  text: string;
  onChange: (text: string) => void;
  /** The caret tried to go above the first line. */
  onLeaveTop: () => void;
}

const spelling = new Compartment();

const writing = [
  history(),
  keymap.of([...writingKeymap, ...defaultKeymap, ...historyKeymap]),
  markdown({
    base: commonmarkLanguage,
    extensions: [GFM, noteLinkSyntax],
    codeLanguages: findLanguage,
    completeHTMLTags: false,
  }),
  syntaxHighlighting(codeHighlighter),
  liveStyle,
  attachmentsInEditor,
  noteLinks,
  searchMatches,
  placeholder("Start writing…"),
  spelling.of([]),
  EditorView.domEventHandlers({ beforeinput: typeOverSelection }),
  EditorView.lineWrapping,
  EditorView.perLineTextDirection.of(true),
  EditorView.scrollMargins.of(() => ({ top: 24, bottom: 72 })),
  EditorView.contentAttributes.of({
    "aria-label": "Note text",
    autocapitalize: "sentences",
    autocorrect: "on",
  }),
];

/** The Markdown editor of one note. */
export class BodyEditor {
  private readonly view: EditorView;
  /** The text as last given or reported. Unlike the view's, it may have CRLF line endings. */
  private known: string;

  constructor({ parent, text, onChange, onLeaveTop }: BodyEditorOptions) {
    const report = ({ transactions, state }: ViewUpdate) => {
      if (!transactions.some((change) => change.docChanged && !change.annotation(incoming))) return;
      this.known = state.doc.toString();
      onChange(this.known);
    };
    const leaveTop = ({ state }: EditorView) => {
      if (state.selection.main.to === 0) onLeaveTop();
      return state.selection.main.to === 0;
    };
    this.known = text;
    this.view = new EditorView({
      parent,
      doc: text,
      extensions: [
        keymap.of([{ key: "ArrowUp", run: leaveTop }]),
        writing,
        EditorView.updateListener.of(report),
      ],
    });
  }

  get text(): string {
    return this.known;
  }

  /** Takes over text that was changed elsewhere. */
  receive(text: string): void {
    if (text === this.known) return;
    this.known = text;
    this.view.dispatch(changeTo(this.view.state, text));
  }

  focus(): void {
    this.view.focus();
  }

  /** Lines count from 0. */
  toggleTask(line: number): void {
    const { doc } = this.view.state;
    if (Number.isInteger(line) && line >= 0 && line < doc.lines)
      toggleTaskAt(this.view, doc.line(line + 1).from);
  }

  highlight(terms: readonly string[]): void {
    this.view.dispatch({ effects: setTerms.of(terms) });
  }

  /** Puts the caret at `position` and scrolls there. */
  goTo(position: number): void {
    const anchor = this.view.state.toText(this.known.slice(0, position)).length;
    this.view.dispatch({
      selection: { anchor },
      effects: EditorView.scrollIntoView(anchor, { yMargin: 120 }),
    });
  }

  checkSpelling(enabled: boolean): void {
    const attributes = EditorView.contentAttributes.of({ spellcheck: String(enabled) });
    this.view.dispatch({ effects: spelling.reconfigure(attributes) });
  }

  destroy(): void {
    this.view.destroy();
  }
}
