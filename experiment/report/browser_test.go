package report

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

func TestThePageWorksInABrowser(t *testing.T) {
	chromium, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("chromium is not on the PATH")
	}
	l := newLab(t)
	l.drive(shortProtocol, "first")
	l.report(quick)
	for _, copies := range []int{0, mostUnpacked} {
		l.copySession("first", copies)
		last := strings.Repeat("W", 60) + string(rune('a'+copies))
		l.drive(shortProtocol, last)
		l.must(l.study.Store.AddNote(t.Context(), last, hostile+strings.Repeat("x", 300)))
		l.answer(last, hostile, hostile, 1)
		r, _ := l.report(quick)
		page := l.page(r)
		if packed := strings.Contains(page, `data-packed="`); packed != (copies > 0) {
			t.Errorf("with %d participants, packed is %t", len(r.entries), packed)
		}
		if problems := read(t, chromium, page); problems != "" {
			t.Errorf("with %d participants:\n%s", len(r.entries), problems)
		}
	}
}

// read has testdata/reader.html use a page, and returns what it found wrong.
func read(t *testing.T, chromium, page string) string {
	t.Helper()
	done := make(chan string, 1)
	mux := http.NewServeMux()
	mux.Handle("/", http.FileServer(http.Dir("testdata")))
	mux.HandleFunc("/report.html", func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, page) })
	mux.HandleFunc("POST /done", func(_ http.ResponseWriter, r *http.Request) {
		problems, err := io.ReadAll(r.Body)
		if err != nil {
			problems = []byte(err.Error())
		}
		done <- string(problems)
	})
	server := httptest.NewServer(mux)
	defer server.Close()

	// The browser's children may still be writing as it ends, which would fail t.TempDir's removal.
	profile, err := os.MkdirTemp("", "tailgate-browser-")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(profile) }()
	args := []string{"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--no-proxy-server", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--disable-dev-shm-usage", "--user-data-dir=" + profile, server.URL + "/reader.html"}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox")
	}
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	browser := exec.CommandContext(ctx, chromium, args...)
	browser.Cancel, browser.WaitDelay = func() error { return browser.Process.Signal(os.Interrupt) }, 10*time.Second
	ended := make(chan error, 1)
	go func() { ended <- browser.Run() }()
	defer cancel()
	select {
	case problems := <-done:
		cancel()
		t.Log("the browser ended:", <-ended)
		return problems
	case err := <-ended:
		return "the browser ended before the page had been read: " + fmt.Sprint(err)
	}
}
