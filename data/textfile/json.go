package textfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Limits, far above any file that we read. An entry of two bytes can take a hundred in memory, so a file's size bounds too little.
const (
	maxJSONDepth      = 64
	maxJSONContainers = 4_000_000 // lists and objects
	// The entries after the first shortJSONEntries of each list or object are counted together.
	shortJSONEntries   = 1000
	maxLongJSONEntries = 1_000_000
)

// DecodeJSON decodes the text, passing over unknown keys. Its errors name the file, line, column and key.
// It refuses what would otherwise be misread in silence: a key given twice, and null in a list,
// which is how MATLAB and R write NaN. Use pointers for the keys that must be present.
func DecodeJSON[Value any](text Text, into *Value) error {
	if len(bytes.TrimSpace(text.UTF8)) == 0 {
		return fmt.Errorf("%s: the file is empty; it should hold JSON", text.Path)
	}
	var wrong error
	walkJSON(text.UTF8, func(at *jsonPlace) bool {
		if problem := at.problem(); problem != "" {
			wrong = text.errorAt(at.offset, at.key(), problem)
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
	// Counts so far, for the limits.
	containers, longEntries int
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
	case p.containers > maxJSONContainers:
		return fmt.Sprintf("there are over %d lists and objects; check that this is the right file, or split it", maxJSONContainers)
	case p.longEntries > maxLongJSONEntries:
		return fmt.Sprintf("lists and objects run to over %d entries; check that this is the right file, or split it", maxLongJSONEntries)
	case level.repeated:
		return "this key is given twice; keep one"
	case word == "nan", word == "na", word == "inf", word == "infinity", word == "null" && level.names == nil:
		return fmt.Sprintf("%s is not a finite number; give one or drop the entry", p.token)
	}
	return ""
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
				if at.levels[top].index++; at.levels[top].index >= shortJSONEntries {
					at.longEntries++
				}
				wantName = at.levels[top].names != nil
			}
		case wantName:
			level := &at.levels[top]
			level.name = strings.Trim(string(at.token), `"`)
			level.repeated, level.names[level.name], wantName = level.names[level.name], true, false
		case !visit(&at):
			return
		case first == '[':
			at.levels, at.containers = append(at.levels, jsonLevel{}), at.containers+1
		case first == '{':
			at.levels, at.containers, wantName = append(at.levels, jsonLevel{names: map[string]bool{}}), at.containers+1, true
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
