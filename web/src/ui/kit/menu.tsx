import { Check, Ellipsis, type LucideIcon } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { classes } from "./classes";

export interface MenuItem {
  label: string;
  icon?: LucideIcon;
  onSelect: () => void;
  danger?: boolean;
  /** Set on each of a group of choices, true on the current one. */
  checked?: boolean;
}

export type MenuEntry = MenuItem | "separator" | false;

const MARGIN = 8;

/** Puts the menu under its anchor, or above it where there is no room, and inside the window. */
function place(menu: HTMLElement, anchor: DOMRect): void {
  const { offsetWidth: width, offsetHeight: height } = menu;
  const left = anchor.width > 0 && anchor.left > width ? anchor.right - width : anchor.left;
  const fitsBelow = anchor.bottom + height + MARGIN < innerHeight;
  menu.style.left = `${Math.max(MARGIN, Math.min(left, innerWidth - width - MARGIN))}px`;
  menu.style.top = `${Math.max(MARGIN, fitsBelow ? anchor.bottom + 4 : anchor.top - height - 4)}px`;
}

function itemFor(key: string, items: HTMLElement[]): HTMLElement | undefined {
  const at = items.indexOf(document.activeElement as HTMLElement);
  const step = { ArrowDown: (at + 1) % items.length, ArrowUp: at - 1, Home: 0, End: -1 }[key];
  if (step !== undefined) return items.at(step);
  const following = [...items.slice(at + 1), ...items.slice(0, at + 1)];
  return following.find((item) => item.textContent?.[0]?.toLowerCase() === key.toLowerCase());
}

interface PopupProps {
  label: string;
  items: MenuEntry[];
  /** The button that opened it, or the point of a right click. */
  anchor: HTMLElement | DOMRect;
  onClose: () => void;
}

/** An open menu. It gives the focus back when it goes. */
export function MenuPopup({ label, items, anchor, onClose }: PopupProps) {
  const element = useRef<HTMLDivElement>(null);
  const opener = useRef(document.activeElement as HTMLElement | null);
  const close = () => {
    opener.current?.focus();
    onClose();
  };
  useLayoutEffect(() => {
    const menu = element.current;
    if (!menu) return;
    const button = anchor instanceof HTMLElement ? anchor : null;
    menu.showPopover();
    const follow = () => place(menu, anchor instanceof HTMLElement ? anchor.getBoundingClientRect() : anchor);
    follow();
    menu.querySelector("button")?.focus();
    const closeOutside = ({ target }: Event) => {
      if (!menu.contains(target as Node) && !button?.contains(target as Node)) onClose();
    };
    const open = new AbortController();
    addEventListener("pointerdown", closeOutside, { capture: true, signal: open.signal });
    addEventListener("resize", follow, { signal: open.signal });
    return () => open.abort();
  }, [anchor]);

  function onKeyDown(event: KeyboardEvent) {
    event.stopPropagation();
    if (event.key === "Tab") return close();
    const next = itemFor(event.key, [...(element.current?.querySelectorAll("button") ?? [])]);
    if (!next && event.key !== "Escape") return;
    event.preventDefault();
    if (next) next.focus();
    else close();
  }

  return (
    <div ref={element} class="menu" role="menu" aria-label={label} popover="manual" onKeyDown={onKeyDown}>
      {items.map((item) => (item === "separator" ? <hr /> : item && <Item item={item} close={close} />))}
    </div>
  );
}

function Item({ item, close }: { item: MenuItem; close: () => void }) {
  const { icon: Icon, checked } = item;
  const role = checked === undefined ? "menuitem" : "menuitemradio";
  return (
    <button
      type="button"
      {...{ role, "aria-checked": checked }}
      tabIndex={-1}
      class={classes("menu-item", item.danger && "danger")}
      onPointerMove={(event) => event.currentTarget.focus()}
      onClick={() => {
        close();
        item.onSelect();
      }}
    >
      {Icon && <Icon />}
      <span>{item.label}</span>
      {checked && <Check />}
    </button>
  );
}

interface MenuProps {
  label: string;
  items: MenuEntry[];
  icon?: LucideIcon;
  /** With `children`, replaces the look of an icon button. */
  class?: string;
  children?: ComponentChildren;
}

/** A button that opens a menu. */
export function Menu({ label, items, icon: Icon = Ellipsis, children, ...rest }: MenuProps) {
  const [anchor, setAnchor] = useState<HTMLElement | null>(null);
  return (
    <>
      <button
        type="button"
        class={classes(!children && "icon-button", rest.class)}
        title={label}
        aria-label={label}
        aria-haspopup="menu"
        aria-expanded={anchor !== null}
        onClick={(event) => setAnchor(anchor ? null : event.currentTarget)}
      >
        {children ?? <Icon />}
      </button>
      {anchor && <MenuPopup label={label} items={items} anchor={anchor} onClose={() => setAnchor(null)} />}
    </>
  );
}
