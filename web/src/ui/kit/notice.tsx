import { CircleAlert, CircleCheck, Info, TriangleAlert } from "lucide-preact";
import type { ComponentChildren } from "preact";

const ICONS = { info: Info, warning: TriangleAlert, error: CircleAlert, success: CircleCheck };

export type Tone = keyof typeof ICONS;

interface NoticeProps {
  tone?: Tone;
  title?: string;
  actions?: ComponentChildren;
  children?: ComponentChildren;
}

export function Notice({ tone = "info", title, actions, children }: NoticeProps) {
  const Icon = ICONS[tone];
  return (
    <div class={`notice ${tone}`} role={tone === "error" ? "alert" : "status"}>
      <div class="notice-body">
        <Icon />
        <div>
          {title && <strong class="notice-title">{title}</strong>}
          {children}
        </div>
      </div>
      {actions && <div class="cluster">{actions}</div>}
    </div>
  );
}

export function Badge({ tone, children }: { tone?: Tone; children: ComponentChildren }) {
  return <span class={`badge ${tone ?? ""}`}>{children}</span>;
}
