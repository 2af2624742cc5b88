import "./styles/index.css";
import "./auth/auth.css";
import { render } from "preact";
import { App } from "./app";
import { start } from "./auth/start";
import { reportViolations } from "./report-violations";
import { allowOwnWorkers } from "./trusted-types";

reportViolations();
allowOwnWorkers();
void start();
render(<App />, document.getElementById("app") as HTMLElement);
