package main

import (
	"encoding/json"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"tailgate/cmd/tailgate/internal/demo"
)

func TestWithNoDisplayTheDemoIsSimulatedInADatabaseOfItsOwn(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv("DISPLAY", "")
	t.Setenv("TAILGATE_DB", "precious.db")
	for _, args := range [][]string{{"demo"}, {"demo", "--driver", "sim:close"}} {
		var stdout, stderr strings.Builder
		status := execute(t.Context(), args, nil, &stdout, &stderr)
		if status != 0 || !strings.Contains(stderr.String(), "no display") || !strings.Contains(stderr.String(), "simulated participants") ||
			!strings.Contains(stdout.String(), "paper-rs") {
			t.Fatalf("status %d\n%s\n%s", status, &stdout, &stderr)
		}
		lead, _, _ := strings.Cut(stdout.String(), "\n\n")
		if strings.Count(lead+"\n", ".\n") != 3 || !strings.Contains(lead, "simulated participant sim-") || strings.ContainsAny(lead, "{}") ||
			strings.Contains(strings.ToLower(lead), "you") {
			t.Errorf("the demo leads with %q", lead)
		}
	}
	here, _ := filepath.Glob("*.db")
	own, _ := filepath.Glob(demo.Folder + "/*.db")
	if len(here) > 0 || !slices.Equal(own, []string{demo.Folder + "/demo-1.db", demo.Folder + "/demo-2.db"}) {
		t.Fatalf("databases %q and %q", here, own)
	}
	l := &lab{t: t, db: own[1]}
	if got := l.run("demo", "--driver", "sim:close", "--json"); !json.Valid([]byte(got.stdout)) {
		t.Errorf("--json printed %.200s", got.stdout)
	}
	if attempts, _ := l.recorded("sim-close-2"); len(attempts) != 3 || len(attempts[2].Ghosts) != 1 {
		t.Errorf("a second demo in one database stored %+v", attempts)
	}
}
