import { Decoration, type EditorView, WidgetType } from "@codemirror/view";
import { toggleTaskAt } from "./commands";

class Bullet extends WidgetType {
  toDOM(): HTMLElement {
    return Object.assign(document.createElement("span"), { className: "md-bullet", textContent: "•" });
  }

  override ignoreEvent(): boolean {
    return false;
  }
}

class TaskBox extends WidgetType {
  constructor(private readonly done: boolean) {
    super();
  }

  toDOM(view: EditorView): HTMLElement {
    const box = document.createElement("input");
    Object.assign(box, { type: "checkbox", className: "task-box", checked: this.done, tabIndex: -1 });
    box.ariaLabel = "Done";
    // The caret stays where it is, and a phone's keyboard stays closed.
    box.onmousedown = (event) => event.preventDefault();
    box.onclick = () => toggleTaskAt(view, view.posAtDOM(box));
    return box;
  }

  override eq(other: TaskBox): boolean {
    return other.done === this.done;
  }

  override updateDOM(box: HTMLElement): boolean {
    (box as HTMLInputElement).checked = this.done;
    return true;
  }
}

export const bullet = Decoration.replace({ widget: new Bullet() });
export const openTask = Decoration.replace({ widget: new TaskBox(false) });
export const doneTask = Decoration.replace({ widget: new TaskBox(true) });
