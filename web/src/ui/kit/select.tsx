import { ChevronDown } from "lucide-preact";
import { Labelled, type LabelProps } from "./labelled";

interface SelectProps<Value> extends LabelProps {
  value: Value;
  options: readonly { value: Value; label: string }[];
  onValue: (value: Value) => void;
  disabled?: boolean;
}

export function Select<Value extends string | number>(props: SelectProps<Value>) {
  const { value, options, onValue, disabled, ...labels } = props;
  return (
    <Labelled {...labels}>
      {(control) => (
        <>
          <select
            {...control}
            class="input"
            value={value}
            disabled={disabled}
            onChange={(event) => {
              const chosen = options[event.currentTarget.selectedIndex];
              if (chosen) onValue(chosen.value);
            }}
          >
            {options.map((option) => (
              <option key={option.value} value={option.value}>
                {option.label}
              </option>
            ))}
          </select>
          <ChevronDown />
        </>
      )}
    </Labelled>
  );
}
