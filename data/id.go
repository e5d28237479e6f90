package data

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

const maxIDLength = 64

// errUnknownID means that no participant has the ID that was asked for.
var errUnknownID = errors.New("there is no participant")

// ParseID checks a participant's ID and returns its stored form: trimmed, with accents composed,
// so that the same name typed on two systems is the same ID.
func ParseID(typed string) (string, error) {
	id := normalID(typed)
	if utf8.RuneCountInString(id) > maxIDLength {
		return "", fmt.Errorf("the ID %.20q... is too long; use at most %d characters", id, maxIDLength)
	}
	for _, r := range id {
		if !isAlphanumeric(r) && !unicode.IsMark(r) && !strings.ContainsRune(" -_.", r) {
			return "", fmt.Errorf("%q cannot be an ID because it holds %q; use letters, digits, spaces, '-', '_' and '.'", typed, r)
		}
	}
	if !strings.ContainsFunc(id, isAlphanumeric) {
		return "", fmt.Errorf("%q cannot be an ID; give it at least one letter or digit", typed)
	}
	return id, nil
}

func isAlphanumeric(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }

func normalID(typed string) string {
	return norm.NFC.String(strings.TrimSpace(strings.ReplaceAll(typed, "\u00a0", " ")))
}

func foldID(id string) string { return cases.Fold().String(id) }

// holderOf returns the stored ID that matches one in all but perhaps letter case, or "".
func holderOf(tx *sql.Tx, id string) (string, error) {
	var holder string
	err := tx.QueryRow(`SELECT coalesce((SELECT participant FROM participants WHERE folded = ?), '')`, foldID(id)).Scan(&holder)
	return holder, err
}

// knownID returns the stored form of an ID, or [errUnknownID].
func (s *Store) knownID(tx *sql.Tx, typed string) (string, error) {
	id := normalID(typed)
	holder, err := holderOf(tx, id)
	switch {
	case err != nil:
		return "", err
	case holder == "":
		return "", fmt.Errorf("%w %q in %s; 'tailgate list' shows who is there", errUnknownID, typed, s.name)
	case holder != id:
		return "", fmt.Errorf("%w %q in %s; did you mean %q?", errUnknownID, typed, s.name, holder)
	}
	return id, nil
}

// enrol adds a participant unless they are there already.
func enrol(tx *sql.Tx, id string) error {
	holder, err := holderOf(tx, id)
	switch {
	case err != nil || holder == id:
		return err
	case holder != "":
		return fmt.Errorf("%q differs only in letter case from %q, who %w; choose another ID", id, holder, ErrHasData)
	}
	_, err = tx.Exec(`INSERT INTO participants (participant, folded) VALUES (?, ?)`, id, foldID(id))
	return err
}

// NumberWarning warns that an ID and another in the study are the same once read as numbers, like 007 and 7.
// For any other ID it returns "".
func (s *Store) NumberWarning(ctx context.Context, id string) (warning string) {
	// A study that cannot be read gives no warning; the work itself will say what is wrong.
	_ = s.read(ctx, func(tx *sql.Tx) (err error) {
		warning, err = numberWarning(tx, normalID(id))
		return err
	})
	return warning
}

var decimalNumber = regexp.MustCompile(`^-?(\d+\.?\d*|\.\d+)([eE]-?\d+)?$`)

func numberWarning(tx *sql.Tx, id string) (string, error) {
	if !decimalNumber.MatchString(id) {
		return "", nil
	}
	others, err := column[string](tx, `SELECT participant FROM participants WHERE CAST(participant AS REAL) = CAST(?1 AS REAL) AND participant != ?1`, id)
	if i := slices.IndexFunc(others, decimalNumber.MatchString); i >= 0 {
		return fmt.Sprintf("R, pandas and spreadsheets read the IDs %q and %q as one number; rename one, or read exports with their load.R or load.py",
			id, others[i]), err
	}
	return "", err
}
