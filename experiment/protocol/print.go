package protocol

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// TOML prints the protocol in full, with comments. [Parse] reads it back as the same protocol.
// A condition lists only what it changes, so that an edit to the rest reaches every condition.
func (p *Protocol) TOML() string {
	w := &printer{explained: map[string]bool{}}
	w.comment(preamble)
	w.WriteString("\n")
	w.table("", fieldsExcept(*p, "phases", "conditions"))
	for _, phase := range p.Phases {
		w.heading("[[phases]]")
		w.table("phases.", phaseFields(phase))
	}
	w.example(questionExample)
	if len(p.Questions) == 0 {
		w.example(attributeExample)
	}
	for _, c := range p.Conditions {
		w.condition(c, p.Settings)
	}
	if len(p.Conditions) == 0 {
		w.example(conditionExample)
	}
	return w.String()
}

type printer struct {
	strings.Builder
	explained map[string]bool // each key is explained where it first stands
}

func (w *printer) condition(c Condition, base Settings) {
	w.heading("[[conditions]]")
	inherited := fieldsExcept(base, "phases")
	w.table("conditions.", changed(fieldsExcept(c, "phases"), inherited), inherited...)
	for _, phase := range c.Phases {
		before, _ := base.Phase(phase.Name)
		if reflect.DeepEqual(phase, before) {
			continue
		}
		before.Name = ""
		if phase.Script != before.Script || phase.Seed != before.Seed || phase.DurationS != before.DurationS {
			// These three only mean something together.
			before.Script, before.Seed, before.DurationS = "", -1, 0
		}
		w.heading("[[conditions.phases]]")
		fields := changed(fieldsOf(reflect.ValueOf(phase)), fieldsOf(reflect.ValueOf(before)))
		w.table("conditions.phases.", slices.DeleteFunc(fields, func(f field) bool { return unusedBy(phase, f.key) }))
	}
}

// phaseFields drops the keys that would get in the way of an edit: an empty list cannot be added to with [[...]].
func phaseFields(phase Phase) []field {
	return slices.DeleteFunc(fieldsOf(reflect.ValueOf(phase)), func(f field) bool {
		return unusedBy(phase, f.key) || isTableList(f.value.Type()) && f.value.Len() == 0 && (f.key != "ghosts" || phase.Role != Lap)
	})
}

// unusedBy reports whether a key has no say in the phase's script. A written script sets its own length.
func unusedBy(phase Phase, key string) bool {
	if phase.Script == "" {
		return key == "script"
	}
	return key == "seed" || key == "duration_s"
}

func fieldsExcept[Record any](record Record, keys ...string) []field {
	return slices.DeleteFunc(fieldsOf(reflect.ValueOf(record)), func(f field) bool { return slices.Contains(keys, f.key) })
}

func changed(fields, before []field) []field {
	return slices.DeleteFunc(fields, func(f field) bool {
		old, ok := valueOf(before, f.key)
		return ok && reflect.DeepEqual(f.value.Interface(), old.Interface())
	})
}

func valueOf(fields []field, key string) (reflect.Value, bool) {
	if i := slices.IndexFunc(fields, func(f field) bool { return f.key == key }); i >= 0 {
		return fields[i].value, true
	}
	return reflect.Value{}, false
}

// table prints plain values and then inner tables, leaving out of those whatever is the same in inherited.
func (w *printer) table(prefix string, fields []field, inherited ...field) {
	var inner []field
	for _, f := range fields {
		if !worthPrinting(prefix, f, fields) {
			continue
		}
		if f.value.Kind() == reflect.Struct || isTableList(f.value.Type()) && f.value.Len() > 0 {
			inner = append(inner, f)
			continue
		}
		w.explain(prefix + f.key)
		fmt.Fprintf(w, "%s = %s\n", f.key, literal(f.value))
	}
	for _, f := range inner {
		path := prefix + f.key
		if f.value.Kind() == reflect.Slice {
			for _, entry := range f.value.Seq2() {
				w.heading("[[" + path + "]]")
				w.table(path+".", fieldsOf(entry))
			}
			continue
		}
		var before []field
		if old, ok := valueOf(inherited, f.key); ok {
			before = fieldsOf(old)
		}
		w.heading("[" + path + "]")
		w.table(path+".", changed(fieldsOf(f.value), before), before...)
	}
}

// worthPrinting leaves out keys that would only mislead. A condition's are all printed, since they may undo what it inherits.
func worthPrinting(prefix string, f field, siblings []field) bool {
	step, _ := valueOf(siblings, "step")
	switch prefix + f.key {
	case "questions", "task.unscripted", "task.along_road_only":
		return !f.value.IsZero()
	case "questions.choices", "phases.questions.choices":
		return step.IsZero()
	case "questions.min", "questions.max", "questions.step", "phases.questions.min", "phases.questions.max", "phases.questions.step":
		return !step.IsZero()
	}
	return true
}

func (w *printer) heading(heading string) {
	w.WriteString("\n")
	w.explain(strings.Trim(heading, "[]"))
	w.WriteString(heading + "\n")
}

func (w *printer) explain(path string) {
	if !w.explained[path] {
		w.explained[path] = true
		w.comment(explanations[path])
	}
}

func (w *printer) example(text string) {
	w.WriteString("\n")
	w.comment(text)
}

func (w *printer) comment(text string) {
	for line := range strings.Lines(text) {
		w.WriteString(strings.TrimSpace("# "+line) + "\n")
	}
}

func literal(value reflect.Value) string {
	switch value.Kind() {
	case reflect.String:
		return quoted(value.String())
	case reflect.Slice:
		items := make([]string, value.Len())
		for i := range items {
			items[i] = literal(value.Index(i))
		}
		return "[" + strings.Join(items, ", ") + "]"
	case reflect.Float64:
		return strconv.FormatFloat(value.Float(), 'g', -1, 64)
	default:
		return fmt.Sprint(value.Interface())
	}
}

// quoted keeps line breaks as they are, so that instructions stay easy to edit.
func quoted(text string) string {
	var body strings.Builder
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			body.WriteString(`\` + string(r))
		case r != '\n' && (r < ' ' || r == 0x7f):
			fmt.Fprintf(&body, `\u%04X`, r)
		default:
			body.WriteRune(r)
		}
	}
	if strings.Contains(text, "\n") {
		return `"""` + "\n" + body.String() + `"""`
	}
	return `"` + body.String() + `"`
}
