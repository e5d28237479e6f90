package printout

import (
	"strings"
	"testing"
)

func TestTableAlignsCellsAndKeepsEachOnOneLine(t *testing.T) {
	var got strings.Builder
	if err := Table(&got, [][]string{{"name", "note", ""}, {"p1", OneLine("a\nb"), ""}}); err != nil {
		t.Fatal(err)
	}
	if want := "name  note\np1    \"a\\nb\"\n"; got.String() != want {
		t.Errorf("got %q, want %q", got.String(), want)
	}
}
