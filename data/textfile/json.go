package textfile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Limits, far above any file that we read.
const (
	maxJSONDepth = 64
	// An entry of two bytes can take a hundred once decoded. Together the entries may take twice the file's size, and this much more.
	spareJSONBytes = 64 << 20
	// Only so many keys of one object are remembered, to find one given twice.
	maxRememberedKeys = 100_000
)

// DecodeJSON decodes the text, passing over unknown keys. Its errors name the file, line, column and key.
// It refuses what would otherwise be misread in silence: a key given twice, and null in a list,
// which is how MATLAB and R write NaN. Use pointers for the keys that must be present.
func DecodeJSON[Value any](text Text, into *Value) error {
	if len(bytes.TrimSpace(text.UTF8)) == 0 {
		return fmt.Errorf("%s: the file is empty; it should hold JSON", text.Path)
	}
	var wrong error
	memory := jsonMemory{leftBytes: spareJSONBytes + 2*len(text.UTF8), types: []reflect.Type{reflect.TypeFor[Value]()}}
	walkJSON(text.UTF8, func(at *jsonPlace) bool {
		if problem := at.problem(); problem != "" {
			wrong = text.errorAt(at.offset, at.key(), problem)
		} else if !memory.fits(at) {
			wrong = text.errorAt(at.offset, at.key(), "there are far more entries than a file of this kind and size can have; check that this is the right file")
		}
		return wrong == nil
	})
	if wrong != nil {
		return wrong
	}
	err := json.Unmarshal(text.UTF8, into)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		if strings.Contains(syntax.Error(), "unexpected end") {
			return text.errorBefore(len(text.UTF8), "the JSON ends too soon; the file is cut short or lacks a closing bracket")
		}
		offset := int(syntax.Offset) - 1
		return text.errorAt(offset, text.valueBefore(offset).path, "this is not JSON: "+syntax.Error())
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		found := strings.NewReplacer("array", "a list", "object", "an object", "string", "text", "bool", "true or false", "number ", "", "number", "a number").Replace(mismatch.Value)
		return text.errorBefore(int(mismatch.Offset), fmt.Sprintf("found %s; give %s", found, describeType(mismatch.Type)))
	}
	if err != nil {
		return fmt.Errorf("%s: %w", text.Path, err)
	}
	return nil
}

// KeyError reports a problem with the JSON value at a key such as "demos[3].cost", with its line and column.
// For a key that is missing it gives those of the nearest value that should hold it.
func (t Text) KeyError(key, problem string) error {
	offset := 0
	walkJSON(t.UTF8, func(at *jsonPlace) bool {
		here := at.key()
		if rest, ok := strings.CutPrefix(key, here); ok && (here == "" || rest == "" || rest[0] == '.' || rest[0] == '[') {
			offset = at.offset
		}
		return here != key
	})
	return t.errorAt(offset, key, problem)
}

type jsonValue struct {
	offset int
	path   string
}

// valueBefore finds the last value that starts before an offset.
func (t Text) valueBefore(offset int) jsonValue {
	var found jsonValue
	walkJSON(t.UTF8, func(at *jsonPlace) bool {
		if at.offset < offset {
			found.offset = at.offset
		}
		return at.offset < offset
	})
	walkJSON(t.UTF8, func(at *jsonPlace) bool {
		if at.offset == found.offset {
			found.path = at.key()
		}
		return at.offset < found.offset
	})
	return found
}

func (t Text) errorBefore(offset int, problem string) error {
	value := t.valueBefore(offset)
	return t.errorAt(value.offset, value.path, problem)
}

func (t Text) errorAt(offset int, key, problem string) error {
	before := t.UTF8[:min(max(offset, 0), len(t.UTF8))]
	line := bytes.Count(before, []byte("\n")) + 1
	column := utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:]) + 1
	if key != "" {
		problem = key + ": " + problem
	}
	return fmt.Errorf("%s: line %d, column %d: %s", t.Path, line, column, problem)
}

func describeType(t reflect.Type) string {
	switch kind := t.Kind(); {
	case kind == reflect.Bool:
		return "true or false"
	case kind >= reflect.Int && kind <= reflect.Uint64:
		return "a whole number"
	case kind == reflect.Float32 || kind == reflect.Float64:
		return "a finite number"
	case kind == reflect.String:
		return "text in double quotes"
	case kind == reflect.Slice || kind == reflect.Array:
		return "a list in [ ]"
	}
	return "an object in { }"
}

// jsonLevel is an open list or object.
type jsonLevel struct {
	index    int
	name     string
	names    map[string]bool // nil in a list
	repeated bool
}

// jsonPlace is the start of one value.
type jsonPlace struct {
	offset int
	token  []byte
	levels []jsonLevel
}

func (p *jsonPlace) key() string {
	var key strings.Builder
	for _, level := range p.levels {
		if level.names == nil {
			key.WriteString("[" + strconv.Itoa(level.index) + "]")
		} else {
			key.WriteString("." + level.name)
		}
	}
	return strings.TrimPrefix(key.String(), ".")
}

func (p *jsonPlace) problem() string {
	if len(p.levels) == 0 {
		return ""
	}
	level := p.levels[len(p.levels)-1]
	switch word := strings.ToLower(string(bytes.TrimLeft(p.token[:min(len(p.token), 10)], "+-"))); {
	case len(p.levels) > maxJSONDepth:
		p.levels = p.levels[:1]
		return fmt.Sprintf("lists and objects are nested over %d deep; check that this is the right file", maxJSONDepth)
	case level.repeated:
		return "this key is given twice; keep one"
	case word == "nan", word == "na", word == "inf", word == "infinity", word == "null" && level.names == nil:
		return fmt.Sprintf("%s is not a finite number; give one or drop the entry", p.token)
	}
	return ""
}

// jsonMemory adds up what the entries of lists and maps will take once decoded. What lies under an unknown key takes nothing.
type jsonMemory struct {
	leftBytes int
	// types holds the Go type of the value at each depth, or nil where it is not decoded.
	types []reflect.Type
}

// fits counts one more value.
func (m *jsonMemory) fits(at *jsonPlace) bool {
	const mapEntryBytes = 64
	depth := len(at.levels)
	if depth == 0 {
		return true
	}
	parent := m.types[depth-1]
	for parent != nil && parent.Kind() == reflect.Pointer {
		parent = parent.Elem()
	}
	var own reflect.Type
	switch inList := at.levels[depth-1].names == nil; {
	case parent == nil || parent == reflect.TypeFor[json.RawMessage]():
	case parent.Kind() == reflect.Slice:
		own = parent.Elem()
		m.leftBytes -= int(own.Size())
	case parent.Kind() == reflect.Map:
		own = parent.Elem()
		m.leftBytes -= mapEntryBytes
	case parent.Kind() == reflect.Struct && !inList && (at.token[0] == '[' || at.token[0] == '{'):
		own = fieldType(parent, at.levels[depth-1].name)
	}
	m.types = append(m.types[:depth], own)
	return m.leftBytes >= 0
}

// fieldType finds the field for a key as encoding/json does, or returns nil.
func fieldType(structure reflect.Type, key string) reflect.Type {
	if strings.Contains(key, `\`) {
		key, _ = strconv.Unquote(`"` + key + `"`)
	}
	for field := range structure.Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if strings.EqualFold(cmp.Or(name, field.Name), key) {
			return field.Type
		}
		if field.Anonymous && field.Type.Kind() == reflect.Struct {
			if inner := fieldType(field.Type, key); inner != nil {
				return inner
			}
		}
	}
	return nil
}

// walkJSON visits each value until told to stop. It tolerates bad syntax, which encoding/json reports better.
func walkJSON(text []byte, visit func(*jsonPlace) bool) {
	var at jsonPlace
	wantName := false
	for ; at.offset < len(text); at.offset += len(at.token) {
		at.token = text[at.offset:][:tokenLength(text[at.offset:])]
		top := len(at.levels) - 1
		switch first := at.token[0]; {
		case first <= ' ' || first == ':':
		case first == ']' || first == '}':
			at.levels, wantName = at.levels[:max(top, 0)], false
		case first == ',':
			if top >= 0 {
				at.levels[top].index++
				wantName = at.levels[top].names != nil
			}
		case wantName:
			level := &at.levels[top]
			level.name = strings.Trim(string(at.token), `"`)
			if level.repeated, wantName = level.names[level.name], false; len(level.names) < maxRememberedKeys {
				level.names[level.name] = true
			}
		case !visit(&at):
			return
		case first == '[':
			at.levels = append(at.levels, jsonLevel{})
		case first == '{':
			at.levels, wantName = append(at.levels, jsonLevel{names: map[string]bool{}}), true
		}
	}
}

func tokenLength(text []byte) int {
	if text[0] == '"' {
		for i := 1; i < len(text); i++ {
			switch text[i] {
			case '\\':
				i++
			case '"':
				return i + 1
			}
		}
		return len(text)
	}
	for i, b := range text {
		if b <= ' ' || strings.IndexByte(`[]{},:"`, b) >= 0 {
			return max(i, 1)
		}
	}
	return len(text)
}
