package main

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
)

func TestReportGoesOnPastAParticipantWhoCannotBeFitted(t *testing.T) {
	l, page := newLab(t), filepath.Join(t.TempDir(), "page.html")
	l.run("run", "a", "--headless", "--no-fit", "--protocol", l.protocolFile(exportedProtocol))
	l.run("run", "brief", "--headless", "--no-fit", "--protocol", l.protocolFile(strings.Replace(exportedProtocol, "36", "6", 1)))
	got := l.try("report", "--quick", "--json", "-o", page)
	if written := decoded[writtenJSON](t, got); got.status != exitFailed || written.Path != page || len(written.Failed) != 1 || !strings.Contains(got.stderr, "brief: ") {
		t.Errorf("got %+v", got)
	}
	if text := fileText(t, page); !strings.Contains(text, "too short") || !strings.Contains(text, "Risk envelope of rs") {
		t.Error("the page lacks the reason, or the other participant")
	}
	l.run("exclude", "brief", "fell asleep")
	if l.run("report", "--quick", "-o", page); !strings.Contains(fileText(t, page), "Excluded: fell asleep") {
		t.Error("the page does not list the excluded participant")
	}
}

func TestReportSpoilsNoFile(t *testing.T) {
	l, folder := newLab(t), t.TempDir()
	l.run("run", "a", "--headless", "--no-fit", "--protocol", l.protocolFile(exportedProtocol))
	l.refused(exitUsage, "database", "report", "-o", l.db)
	l.refused(exitFailed, "does not exist", "report", "-o", filepath.Join(folder, "missing", "page.html"))
	l.refused(exitFailed, "nobody", "report", "nobody", "-o", filepath.Join(folder, "page.html"))

	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	args := []string{"--db", l.db, "report", "-o", filepath.Join(folder, "page.html")}
	status := execute(ctx, args, nil, io.Discard, interruptingWriter(interrupt))
	if left, _ := os.ReadDir(folder); status != exitFailed || len(left) > 0 {
		t.Errorf("an interrupted report ended with %d and left %v", status, left)
	}
}

// interruptingWriter is Ctrl-C at the first message.
type interruptingWriter func()

func (w interruptingWriter) Write(p []byte) (int, error) {
	w()
	return len(p), nil
}

func TestOpenHandsThePageToTheBrowser(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the stand-in for the browser is xdg-open")
	}
	l, folder := newLab(t), t.TempDir()
	page := filepath.Join(folder, "a page.html")
	l.run("run", "a", "--headless", "--no-fit", "--protocol", l.protocolFile(exportedProtocol))
	t.Setenv("PATH", folder)
	if got := l.run("report", "--quick", "--open", "-o", page); !strings.Contains(got.stderr, "cannot start a browser") {
		t.Errorf("with no browser, got %q", got.stderr)
	}
	if err := os.WriteFile(filepath.Join(folder, "xdg-open"), []byte("#!/bin/sh\n: > \"$1.opened\"\n"), 0o755); err != nil {
		t.Fatal(err)
	}
	l.run("report", "--quick", "--open", "-o", page)
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if _, err := os.Stat(page + ".opened"); err == nil {
			return
		}
	}
	t.Error("the page was not opened")
}

func TestTheDemoEndsWithItsReport(t *testing.T) {
	l := newLab(t)
	got := l.run("demo", "--headless", "--driver", "sim:close")
	page := strings.TrimSuffix(l.db, ".db") + "-demo.html"
	if !strings.Contains(got.stderr, page) || !strings.Contains(fileText(t, page), "sim-close (simulated)") {
		t.Errorf("got %q", got.stderr)
	}
}
