import type { ComponentChildren } from "preact";
import { classes } from "./classes";
import { Logo } from "./logo";

interface AuthCardProps {
  title: string;
  description?: ComponentChildren;
  /** Shown under the card: links to the other screens. */
  footer?: ComponentChildren;
  wide?: boolean;
  children?: ComponentChildren;
}

/** The centred card of the screens that come before the notes. */
export function AuthCard({ title, description, footer, wide, children }: AuthCardProps) {
  return (
    <main class="auth">
      <Logo />
      <div class={classes("auth-card stack", wide && "wide")}>
        <div class="heading">
          <h1>{title}</h1>
          {description && <p>{description}</p>}
        </div>
        {children}
      </div>
      {footer && <div class="auth-footer no-print">{footer}</div>}
    </main>
  );
}
