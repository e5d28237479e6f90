package protocol

import (
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"

	"tailgate/sim"
)

// maxEntries bounds every list, far above real use.
const maxEntries = 200

// field is one key of a struct. Reading and printing both walk these, so a key is declared once, in its JSON tag.
type field struct {
	key   string
	value reflect.Value
}

func fieldsOf(record reflect.Value) []field {
	var fields []field
	for _, f := range reflect.VisibleFields(record.Type()) {
		if key, _, _ := strings.Cut(f.Tag.Get("json"), ","); key != "" && key != "-" {
			fields = append(fields, field{key, record.FieldByIndex(f.Index)})
		}
	}
	return fields
}

func isTableList(t reflect.Type) bool {
	return t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Struct
}

func mistakef(path, format string, args ...any) error {
	return &sim.SettingError{Key: path, Problem: fmt.Sprintf(format, args...)}
}

// bind sets the fields that a table gives and leaves the others. The caller deals with the keys in except.
func bind[Record any](t table, record *Record, except ...string) error {
	return bindStruct(t, reflect.ValueOf(record).Elem(), except)
}

func bindStruct(t table, record reflect.Value, except []string) error {
	fields := fieldsOf(record)
	for _, key := range slices.Sorted(maps.Keys(t.values)) {
		i := slices.IndexFunc(fields, func(f field) bool { return f.key == key })
		if i < 0 {
			return unknownKey(t.prefix, key, fields)
		}
		if slices.Contains(except, key) {
			continue
		}
		if err := bindValue(t.prefix+key, t.values[key], fields[i].value); err != nil {
			return err
		}
	}
	return nil
}

func bindValue(path string, given any, target reflect.Value) error {
	switch kind := target.Kind(); kind {
	case reflect.Struct:
		values, ok := given.(map[string]any)
		if !ok {
			return mistakef(path, "this is a table; put its keys under [%s]", withoutIndices(path))
		}
		return bindStruct(table{path + ".", values}, target, nil)
	case reflect.Slice:
		return bindList(path, given, target)
	case reflect.String, reflect.Bool:
		if reflect.TypeOf(given).Kind() != kind {
			wanted := map[reflect.Kind]string{reflect.String: "text in double quotes", reflect.Bool: "true or false, without quotes"}
			return mistakef(path, "give %s", wanted[kind])
		}
		target.Set(reflect.ValueOf(given).Convert(target.Type()))
		return nil
	default:
		return bindNumber(path, given, target)
	}
}

func bindNumber(path string, given any, target reflect.Value) error {
	number, ok := given.(float64)
	if whole, isWhole := given.(int64); isWhole {
		number, ok = float64(whole), true
	}
	switch {
	case !ok || math.IsNaN(number) || math.IsInf(number, 0):
		return mistakef(path, "give a finite number, without quotes")
	case target.CanFloat():
		target.SetFloat(number)
	case number != math.Trunc(number) || math.Abs(number) >= 1<<53:
		return mistakef(path, "give a whole number of at most 15 digits")
	default:
		target.SetInt(int64(number))
	}
	return nil
}

// bindList replaces a list. A table in it starts from the old entry of the same name, if there is one.
func bindList(path string, given any, target reflect.Value) error {
	items, err := listAt(path, given, isTableList(target.Type()))
	if err != nil {
		return err
	}
	list := reflect.Zero(target.Type())
	for i, item := range items {
		entry := reflect.New(target.Type().Elem()).Elem()
		if values, ok := item.(map[string]any); ok && isTableList(target.Type()) {
			for _, old := range target.Seq2() {
				if name := old.FieldByName("Name"); name.IsValid() && name.String() == (table{values: values}).text("name") {
					entry.Set(old)
				}
			}
		}
		if err := bindValue(path+"."+strconv.Itoa(i), item, entry); err != nil {
			return err
		}
		list = reflect.Append(list, entry)
	}
	target.Set(list)
	return nil
}

func listAt(path string, given any, ofTables bool) ([]any, error) {
	items, ok := given.([]any)
	if ofTables && (!ok || slices.ContainsFunc(items, func(item any) bool { _, isTable := item.(map[string]any); return !isTable })) {
		return nil, mistakef(path, "this is a list of tables; start each entry with [[%s]], in double brackets", withoutIndices(path))
	}
	if !ok {
		return nil, mistakef(path, "give a list in square brackets")
	}
	if len(items) > maxEntries {
		return nil, mistakef(path, "there are %d entries; give at most %d", len(items), maxEntries)
	}
	return items, nil
}

// tables returns the entries of a list of tables, or none if the key is absent.
func (t table) tables(key string) ([]table, error) {
	if !t.has(key) {
		return nil, nil
	}
	items, err := listAt(t.prefix+key, t.values[key], true)
	entries := make([]table, len(items))
	for i, item := range items {
		entries[i].prefix = t.prefix + key + "." + strconv.Itoa(i) + "."
		entries[i].values, _ = item.(map[string]any)
	}
	return entries, err
}

func unknownKey(prefix, key string, fields []field) error {
	if home, ok := homeOf(key, reflect.ValueOf(Protocol{}), ""); ok {
		return mistakef(prefix+key, "no such key here; it belongs %s", home)
	}
	keys := make([]string, len(fields))
	for i, f := range fields {
		keys[i] = f.key
	}
	return mistakef(prefix+key, "no such key; the nearest is %q (`tailgate protocol` prints them all)", nearest(key, keys))
}

// homeOf finds the table that has a key, for one that is spelled right but stands in the wrong place.
func homeOf(key string, record reflect.Value, path string) (string, bool) {
	fields := fieldsOf(record)
	if slices.ContainsFunc(fields, func(f field) bool { return f.key == key }) {
		if path == "" {
			return "at the top level, before the first [table] if it is a plain value", true
		}
		return "under " + path, true
	}
	for _, f := range fields {
		name := strings.TrimPrefix(strings.Trim(path, "[]")+"."+f.key, ".")
		inner, heading := f.value, "["+name+"]"
		if isTableList(inner.Type()) {
			inner, heading = reflect.Zero(inner.Type().Elem()), "["+heading+"]"
		}
		if inner.Kind() == reflect.Struct {
			if home, ok := homeOf(key, inner, heading); ok {
				return home, true
			}
		}
	}
	return "", false
}

// nearest prefers a word that begins with what was typed, since units are easily left off, and then the fewest edits.
func nearest[Word ~string](typed string, words []Word) Word {
	typed = fmt.Sprintf("%.64s", strings.ToLower(typed))
	distance := func(word Word) int {
		if strings.HasPrefix(string(word), typed+"_") {
			return 1
		}
		return levenshtein.ComputeDistance(typed, string(word))
	}
	return slices.MinFunc(words, func(a, b Word) int { return distance(a) - distance(b) })
}
