package importer

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"time"

	"tailgate/internal/sheet"
)

// cells reads a row by column name. An empty cell gives the zero value, and the first fault is kept.
type cells struct {
	*sheet.Sheet
	columns map[string]sheet.Column
	err     error
}

func (c *cells) keep(err error) {
	if c.err == nil {
		c.err = err
	}
}

func (c *cells) column(name string) sheet.Column {
	if _, known := c.columns[name]; !known {
		c.columns[name] = c.Column(name)
	}
	return c.columns[name]
}

func (c *cells) text(name string) string { return strings.Clone(c.Verbatim(c.column(name))) }

func (c *cells) key() attemptKey {
	return attemptKey{c.text("condition"), c.text("phase"), c.integer("attempt")}
}

// value reads a cell that is not empty.
func value[Value any](c *cells, name string, read func(sheet.Column) (Value, error)) (v Value) {
	if column := c.column(name); !c.Empty(column) {
		var err error
		v, err = read(column)
		c.keep(err)
	}
	return v
}

// parsed is [value] for a parser that knows nothing of sheets.
func parsed[Value any](c *cells, name, expected string, parse func(string) (Value, error)) Value {
	return value(c, name, func(column sheet.Column) (Value, error) {
		v, err := parse(c.Text(column))
		if err != nil {
			return v, c.Errorf(column, "%.40q is not %s; restore the file as it was exported", c.Text(column), expected)
		}
		return v, nil
	})
}

func (c *cells) number(name string) float64 { return value(c, name, c.Number) }
func (c *cells) integer(name string) int    { return value(c, name, c.Integer) }
func (c *cells) truth(name string) bool     { return parsed(c, name, "true or false", strconv.ParseBool) }

func (c *cells) seed(name string) uint64 {
	return parsed(c, name, "a seed", func(text string) (uint64, error) { return strconv.ParseUint(text, 10, 64) })
}

func (c *cells) date(name string) time.Time {
	return parsed(c, name, "a date like 2017-11-22T11:25:46Z", func(text string) (time.Time, error) { return time.Parse(time.RFC3339, text) })
}

func list[Item any](c *cells, name string) []Item {
	return parsed(c, name, "a JSON list", func(text string) (items []Item, err error) {
		err = json.Unmarshal([]byte(text), &items)
		return items, err
	})
}

func word[Word ~string](c *cells, name string, words []Word) Word {
	found, ok := oneOf(c.Text(c.column(name)), words)
	if !ok {
		c.keep(fmt.Errorf("line %d: %s must be one of %q; restore the file as it was exported", c.Line(), name, words))
	}
	return found
}
