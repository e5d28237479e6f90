// Package people reads participants' attributes from the command line and from a sheet.
package people

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/cases"

	"tailgate/data"
	"tailgate/data/textfile"
	"tailgate/internal/sheet"
)

const maxSheetBytes = 16 << 20

// ParseAssignments reads arguments such as age=34.
func ParseAssignments(typed []string) (attributes []data.Attribute, err error) {
	for _, assignment := range typed {
		name, value, found := strings.Cut(assignment, "=")
		if !found {
			return nil, fmt.Errorf("%q has no value; write NAME=VALUE, such as age=34", assignment)
		}
		a, err := data.ParseAttribute(name, value)
		if err == nil {
			attributes, err = add(attributes, a)
		}
		if err != nil {
			return nil, err
		}
	}
	return attributes, nil
}

// add lets an attribute be given twice only with one value.
func add(attributes []data.Attribute, a data.Attribute) ([]data.Attribute, error) {
	i := slices.IndexFunc(attributes, func(earlier data.Attribute) bool { return earlier.Name == a.Name })
	if i < 0 {
		return append(attributes, a), nil
	}
	if attributes[i] != a {
		return nil, fmt.Errorf("%s is given as both %q and %q; keep one", a.Name, attributes[i].Value, a.Value)
	}
	return attributes, nil
}

// ReadSheet returns the attributes of each ID in a sheet with a participant column. An empty cell gives none.
func ReadSheet(path, codePage string, warn func(string)) (map[string][]data.Attribute, error) {
	stream, err := textfile.Open(path, maxSheetBytes, codePage)
	if err != nil {
		return nil, err
	}
	var byID map[string][]data.Attribute
	rows, err := sheet.New(stream, "participant")
	if err == nil {
		byID, err = readRows(rows, warn)
	}
	if err := errors.Join(err, stream.Close()); err != nil {
		return nil, textfile.Describe(path, err)
	}
	return byID, nil
}

var (
	unit           = regexp.MustCompile(`[(\[][^()\[\]]*[)\]]$`)
	decimalComma   = regexp.MustCompile(`^-?\d+,\d+$`)
	thousandsComma = regexp.MustCompile(`^-?[1-9]\d{0,2},\d{3}$`)
)

// attributeNames returns the attribute in each column, or "" for a column that holds none.
func attributeNames(rows *sheet.Sheet, warn func(string)) ([]string, error) {
	names := rows.Header()
	for i, header := range names {
		column := sheet.Column(i)
		names[i] = ""
		if header == "" { // R and pandas write their row numbers so
			continue
		}
		if err := rows.CheckColumn(column); err != nil {
			return nil, err
		}
		if column == rows.Column("condition") {
			warn("the column condition is passed over, since each session has its own; as an attribute it needs another name, such as group")
		} else if column != rows.Column("participant") {
			a, err := data.ParseAttribute(unit.ReplaceAllString(header, ""), "")
			if names[i] = a.Name; err != nil {
				return nil, fmt.Errorf("line %d, column %d: %w", rows.Line(), i+1, err)
			}
		}
	}
	if strings.Join(names, "") == "" {
		return nil, fmt.Errorf("line %d: there is no column beside participant; add one for each attribute, such as age", rows.Line())
	}
	return names, nil
}

func readRows(rows *sheet.Sheet, warn func(string)) (map[string][]data.Attribute, error) {
	names, err := attributeNames(rows, warn)
	if err != nil {
		return nil, err
	}
	byID, idColumn := map[string][]data.Attribute{}, rows.Column("participant")
	firstSpelling := map[string]string{} // IDs that differ only in letter case are one person
	for rows.Next() {
		if len(byID) == 0 && isUnits(rows, len(names)) {
			continue
		}
		id, err := data.ParseID(strings.Clone(rows.Text(idColumn)))
		if err != nil {
			return nil, rows.Errorf(idColumn, "%w", err)
		}
		folded := cases.Fold().String(id)
		id = cmp.Or(firstSpelling[folded], id)
		firstSpelling[folded] = id
		attributes := byID[id]
		for i, name := range names {
			column := sheet.Column(i)
			if name == "" || rows.Empty(column) {
				continue
			}
			a, err := data.ParseAttribute(name, cell(rows, column, warn))
			if err == nil {
				attributes, err = add(attributes, a)
			}
			if err != nil {
				return nil, rows.Errorf(column, "for %s, %w", id, err)
			}
		}
		byID[id] = attributes
	}
	if rows.Err() == nil && len(byID) == 0 {
		return nil, errors.New("there are no rows under the header; add one for each participant")
	}
	return byID, rows.Err()
}

// isUnits recognises a row such as ",(years),[km]".
func isUnits(rows *sheet.Sheet, width int) bool {
	for column := range sheet.Column(width) {
		if unit.ReplaceAllString(rows.Text(column), "") != "" {
			return false
		}
	}
	return true
}

// cell keeps text as it is, except that a comma which can only be a decimal mark becomes a point.
func cell(rows *sheet.Sheet, column sheet.Column, warn func(string)) string {
	text := strings.Clone(rows.Text(column))
	if thousandsComma.MatchString(text) {
		warn(rows.Errorf(column, "the comma in %q may mark thousands or decimals, so it is kept as text; to compare it as a number, write it without", text).Error())
	} else if decimalComma.MatchString(text) {
		return strings.Replace(text, ",", ".", 1)
	}
	return text
}
