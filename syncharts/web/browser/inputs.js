// The switches and fields that set the inputs of the next instant. A sensor has no switch: it is given when it is changed.

class InputPanel {
  constructor(container) {
    this.signals = [];
    this.sensors = [];
    for (const signal of PAGE.inputs) {
      const { name, type, description, isSensor } = signal;
      const field = type && valueField(signal);
      if (isSensor) {
        container.append(element("label", { title: description, className: "sensor" }, name, field));
        this.sensors.push({ name, type, field, held: field.value });
        continue;
      }
      const box = element("input", { type: "checkbox", name: `present ${name}` });
      field?.addEventListener("input", () => (box.checked = true));
      container.append(element("span", {}, element("label", { title: description }, box, name), field ?? ""));
      this.signals.push({ name, type, box, field });
    }
  }

  read() {
    const given = [...this.signals.filter(({ box }) => box.checked), ...this.sensors.filter(({ field, held }) => field.value !== held)];
    for (const { name, type, field } of given.filter(({ type }) => RANGES.has(type) && type !== "integer")) {
      if (fits(typedValue(field.value, type), RANGES.get(type))) continue;
      throw new Error(`input '${name}' takes a value of type ${type} (${RANGES.get(type).join(" to ")}), but is given ${field.value}`);
    }
    return Object.fromEntries(given.map(({ name, type, field }) => [name, field ? typedValue(field.value, type) : true]));
  }

  // Shows the values that the sensors have in a frame. What was typed stays for as long as the frame does.
  showSensors(frame) {
    if (frame === this.frame) return;
    this.frame = frame;
    for (const sensor of this.sensors) {
      const value = frame.sensors[sensor.name];
      sensor.field.value = sensor.held = value === null ? "" : sensor.type === "string" ? value : spellValue(value, sensor.type);
      sensor.field.removeAttribute("aria-invalid");
    }
  }

  toggle(index) {
    this.signals[index]?.box.click();
  }

  clear() {
    for (const { box } of this.signals) box.checked = false;
  }
}

function valueField({ name, type }) {
  const range = RANGES.get(type);
  const properties = { name: `value ${name}`, title: range ? `${type}: ${range.join(" to ")}` : type, ariaLabel: `The value of ${name}` };
  const choices = type === "boolean" ? ["true", "false"] : ENUMS.get(type);
  if (choices) return element("select", properties, ...choices.map((choice) => new Option(choice)));
  const value = range || isReal(type) ? "0" : "";
  const field = element("input", { ...properties, type: "text", placeholder: type, value, autocomplete: "off" });
  if (range) field.addEventListener("input", () => field.setAttribute("aria-invalid", !fits(typedValue(field.value, type), range)));
  return field;
}

const fits = (value, [least, greatest]) => Number.isInteger(value) && least <= value && value <= greatest;
