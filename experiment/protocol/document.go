package protocol

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"tailgate/sim"
)

// table is a TOML table with its path in the file, such as "conditions.1.phases.0.".
type table struct {
	prefix string
	values map[string]any
}

func (t table) has(key string) bool { _, ok := t.values[key]; return ok }

func (t table) text(key string) string { text, _ := t.values[key].(string); return text }

// document is a parsed file that remembers where each key stands.
type document struct {
	text    string
	root    table
	offsets map[string]int // by path
	// excess is set at the first key beyond a limit.
	excess error
}

// Limits on a file's keys, far above real use.
const (
	maxKeys       = 20_000
	maxPathLength = 200
	// maxMarks bounds the entries of lists and the parts of keys, each of which costs the parser over 200 bytes.
	maxMarks = 200_000
)

func readDocument(text string) (*document, error) {
	if marks := strings.Count(text, ",") + strings.Count(text, ".") + strings.Count(text, "[") + strings.Count(text, "{"); marks > maxMarks {
		return nil, fmt.Errorf("it has %d commas, points and brackets, and a protocol has at most %d; check that this is the right file", marks, maxMarks)
	}
	text = strings.ReplaceAll(text, "\r\n", "\n")
	doc := &document{text: text, offsets: map[string]int{}}
	// First, because decoding takes time that grows with the square of the number of keys.
	if doc.indexKeys(); doc.excess != nil {
		return nil, doc.excess
	}
	if err := toml.Unmarshal([]byte(text), &doc.root.values); err != nil {
		return nil, syntaxError(text, err)
	}
	return doc, nil
}

func syntaxError(text string, err error) error {
	problem := strings.TrimPrefix(err.Error(), "toml: ")
	decodeErr, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return errors.New("not valid TOML: " + problem)
	}
	row, _ := decodeErr.Position()
	lines := strings.Split(text, "\n")
	line := strings.TrimSpace(lines[min(row, len(lines))-1])
	advice := "write key = value, with text in straight double quotes and decimals with a point"
	if strings.Contains(problem, "already") {
		advice = "give each key once in its table"
	} else if strings.Contains(line, "\u00a0") {
		advice = "the line holds a no-break space, as pasted text may; retype its spaces"
	}
	return fmt.Errorf("line %d: `%.60s` is not valid TOML (%s); %s", row, line, problem, advice)
}

func (d *document) indexKeys() {
	var parser unstable.Parser
	parser.Reset([]byte(d.text))
	entries := map[string]int{} // how many [[tables]] each path has had
	current := ""
	for d.excess == nil && parser.NextExpression() {
		node := parser.Expression()
		if node.Kind == unstable.KeyValue {
			d.indexKeyValue(current, node)
			continue
		}
		current = ""
		for keys := node.Key(); d.excess == nil && keys.Next(); {
			current += string(keys.Node().Data)
			d.note(current, keys.Node())
			if node.Kind == unstable.ArrayTable && keys.IsLast() {
				entries[current]++
			}
			if count := entries[current]; count > 0 {
				current += "." + strconv.Itoa(count-1)
				d.note(current, keys.Node())
			}
			current += "."
		}
	}
}

func (d *document) indexKeyValue(prefix string, node *unstable.Node) {
	for keys := node.Key(); d.excess == nil && keys.Next(); {
		prefix += string(keys.Node().Data)
		d.note(prefix, keys.Node())
		prefix += "."
	}
	d.indexValue(prefix, node.Value())
}

func (d *document) indexValue(prefix string, value *unstable.Node) {
	children := value.Children()
	for i := 0; d.excess == nil && children.Next(); i++ {
		if value.Kind == unstable.InlineTable {
			d.indexKeyValue(prefix, children.Node())
		} else if children.Node().Kind == unstable.InlineTable {
			d.note(prefix+strconv.Itoa(i), children.Node())
			d.indexValue(prefix+strconv.Itoa(i)+".", children.Node())
		}
	}
}

func (d *document) note(path string, node *unstable.Node) {
	if _, seen := d.offsets[path]; !seen {
		d.offsets[path] = int(node.Raw.Offset)
	}
	if len(d.offsets) > maxKeys || len(path) > maxPathLength {
		d.excess = fmt.Errorf("line %d: a protocol has at most %d keys, each of at most %d characters with its tables; check that this is the right file",
			d.lineAt(d.offsets[path]), maxKeys, maxPathLength)
	}
}

func (d *document) lineAt(offset int) int { return 1 + strings.Count(d.text[:offset], "\n") }

// locate names the line of a mistake's key or, if the file leaves that key to its default, of the table around it.
func (d *document) locate(source string, mistake *sim.SettingError) error {
	key := withoutIndices(mistake.Key)
	for path := mistake.Key; path != ""; path = path[:max(strings.LastIndex(path, "."), 0)] {
		if offset, ok := d.offsets[path]; ok {
			return fmt.Errorf("%s, line %d: %s: %s", source, d.lineAt(offset), key, mistake.Problem)
		}
	}
	return fmt.Errorf("%s: %s: %s", source, key, mistake.Problem)
}

// withoutIndices turns "phases.2.seed" into "phases.seed", as a user writes it.
func withoutIndices(path string) string {
	var names []string
	for part := range strings.SplitSeq(path, ".") {
		if _, err := strconv.Atoi(part); err != nil {
			names = append(names, part)
		}
	}
	return strings.Join(names, ".")
}
