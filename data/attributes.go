package data

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

const maxAttributeBytes = 1000

// Attribute is something known about a participant, such as their age. A number is text too.
type Attribute struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// ParseAttribute checks an attribute and returns its stored form: trimmed, with the name in lower case and _ for its spaces.
func ParseAttribute(name, value string) (Attribute, error) {
	a := Attribute{strings.Join(strings.Fields(strings.ToLower(normalID(name))), "_"), normalID(value)}
	switch {
	case !utf8.ValidString(name+value) || strings.ContainsRune(value, 0):
		return a, fmt.Errorf("the attribute %.40q is not UTF-8 text; set the terminal to UTF-8", name)
	case !strings.ContainsFunc(a.Name, isAlphanumeric) || strings.Contains(a.Name, "=") || strings.ContainsFunc(a.Name, unicode.IsControl):
		return a, fmt.Errorf("%.40q cannot name an attribute; use a word such as age or group", name)
	case a.Name == "participant" || a.Name == "condition":
		return a, fmt.Errorf("%q cannot name an attribute, since the session says that already; choose another name, such as group", a.Name)
	case len(a.Name) > maxAttributeBytes || len(a.Value) > maxAttributeBytes:
		return a, fmt.Errorf("the attribute %.40q is over the limit of %d bytes; put long text in a note", a.Name, maxAttributeBytes)
	}
	return a, nil
}

// SetAttributes stores attributes by participant's ID, all or none. An empty value takes an attribute away.
// An ID may be in any letter case. Those that the study does not hold are passed over, and returned.
func (s *Store) SetAttributes(ctx context.Context, byID map[string][]Attribute) (unknown []string, err error) {
	err = s.write(ctx, func(tx *sql.Tx) error {
		unknown = nil
		for typed, attributes := range byID {
			id, err := holderOf(tx, normalID(typed))
			if err == nil && id == "" {
				unknown = append(unknown, typed)
				continue
			}
			if err == nil {
				err = setAttributes(tx, id, attributes)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	slices.Sort(unknown)
	return unknown, err
}

func setAttributes(tx *sql.Tx, id string, attributes []Attribute) error {
	for _, typed := range attributes {
		a, err := ParseAttribute(typed.Name, typed.Value)
		if err != nil {
			return err
		}
		stored, err := column[string](tx, `SELECT coalesce((SELECT value FROM attributes WHERE participant = ? AND name = ?), '')`, id, a.Name)
		if err != nil {
			return err
		}
		if err := recordChange(tx, id, attributeField(a.Name), stored[0], a.Value); err != nil {
			return err
		}
		if err := writeAttribute(tx, id, a); err != nil {
			return err
		}
	}
	return nil
}

func writeAttribute(tx *sql.Tx, id string, a Attribute) (err error) {
	if a.Value == "" {
		_, err = tx.Exec(`DELETE FROM attributes WHERE participant = ? AND name = ?`, id, a.Name)
	} else {
		_, err = tx.Exec(`INSERT OR REPLACE INTO attributes VALUES (?, ?, ?)`, id, a.Name, a.Value)
	}
	return err
}

// Attribute returns the value of an attribute by its stored name, or "".
func (session Session) Attribute(name string) string {
	for _, a := range session.Attributes {
		if a.Name == name {
			return a.Value
		}
	}
	return ""
}

func (session *Session) loadAttributes(tx *sql.Tx) error {
	return eachRow(tx, func(rows *sql.Rows) error {
		var a Attribute
		err := rows.Scan(&a.Name, &a.Value)
		session.Attributes = append(session.Attributes, a)
		return err
	}, `SELECT name, value FROM attributes WHERE participant = ? ORDER BY name`, session.Participant)
}
