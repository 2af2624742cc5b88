import type { LucideIcon } from "lucide-preact";
import type { ComponentChildren } from "preact";

interface EmptyStateProps {
  icon: LucideIcon;
  title: string;
  actions?: ComponentChildren;
  children?: ComponentChildren;
}

export function EmptyState({ icon: Icon, title, actions, children }: EmptyStateProps) {
  return (
    <div class="empty-state">
      <span class="empty-state-icon">
        <Icon />
      </span>
      <h2>{title}</h2>
      {children && <p>{children}</p>}
      {actions && <div class="cluster">{actions}</div>}
    </div>
  );
}
