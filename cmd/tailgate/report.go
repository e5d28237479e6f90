package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"tailgate/data"
	"tailgate/data/textfile"
	"tailgate/experiment/analysis"
	"tailgate/experiment/report"
	"tailgate/internal/compare"
	"tailgate/internal/console"
	"tailgate/internal/words"
)

func init() { commands = append(commands, newReportCommand) }

// writtenJSON is the result of a command that writes a file or a folder.
type writtenJSON struct {
	Path   string        `json:"path"`
	Failed []failureJSON `json:"failed,omitempty"`
}

func (a *app) printWritten(written writtenJSON, asJSON bool) error {
	if asJSON {
		return printJSON(a.stdout, written)
	}
	_, err := fmt.Fprintf(a.stdout, "Wrote %s\n", written.Path)
	return err
}

func newReportCommand(a *app) *cobra.Command {
	var path string
	var request compare.Request
	var quick, open, asJSON bool
	cmd := &cobra.Command{
		Use:     "report [ID...]",
		GroupID: groupAnalysis,
		Short:   "Write the study as one page that opens offline",
		Long: `Write one HTML file with data quality, the models against the baselines, the risk verdicts, driving
measures, ratings, a methods paragraph and each participant's figures. It opens with the comparisons of
'tailgate compare' when the study has conditions, or with --by.

Fits and verdicts that are missing are computed and stored first. Without cues a verdict takes some seconds.`,
		Example: `  tailgate report --open
  tailgate report --by condition --by group --measure mean_time_gap
  tailgate report p01 p02 --quick -o pilot.html`,
		ValidArgsFunction: a.completeParticipant,
		RunE: func(cmd *cobra.Command, ids []string) error {
			if path == "" || isSameFile(path, a.dbPath+"-wal") || isDatabase(path) {
				return usageError{fmt.Errorf("-o %q is not a place for the page, since it is empty or a database; name an HTML file", path)}
			}
			written, failed := a.writeReport(cmd.Context(), ids, path, quick, request)
			if written.Path == "" {
				return failed
			}
			if open {
				a.openInBrowser(path)
			}
			return cmp.Or(a.printWritten(written, asJSON), failed)
		},
	}
	cmd.Flags().StringVarP(&path, "output", "o", "report.html", "write the page to `FILE.html`")
	cmd.Flags().BoolVar(&quick, "quick", false, "leave out the slow risk verdicts, those without cues, unless they are stored")
	cmd.Flags().BoolVar(&open, "open", false, "show the page in the browser")
	addCompareFlags(cmd, &request)
	addJSONFlag(cmd, &asJSON)
	return cmd
}

func isDatabase(path string) bool {
	const magic = "SQLite format 3\x00"
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	head, err := io.ReadAll(io.LimitReader(file, int64(len(magic))))
	return errors.Join(err, file.Close()) == nil && string(head) == magic
}

// writeReport names the path if the page was written, which it is even when some participants failed.
func (a *app) writeReport(ctx context.Context, ids []string, path string, quick bool, request compare.Request) (written writtenJSON, failed error) {
	err := a.withSubjects(ctx, ids, func(study analysis.Study, subjects []data.Subject) error {
		// Those who are excluded are listed too.
		listed, err := study.Store.Subjects(ctx, ids...)
		if err != nil {
			return err
		}
		r, err := report.New(ctx, study, listed, report.Options{Name: filepath.Base(a.dbPath), Quick: quick})
		if err != nil {
			return err
		}
		// The work is done with the file open, so that a path that cannot be written is found at once.
		return errors.Join(textfile.Write(path, func(w io.Writer) error {
			comparisons, err := a.comparisonsFor(ctx, study, listed, request)
			if err != nil {
				return err
			}
			r.OpenWith(comparisons)
			if !quick {
				a.announceVerdicts(ctx, study, subjects)
			}
			var failures []error
			failures, failed = a.eachSubject(ctx, "analysing", subjects, func(_ int, subject data.Subject) error { return r.Analyse(ctx, subject) })
			if ctx.Err() != nil {
				return errInterrupted
			}
			written = writtenJSON{path, newFailuresJSON(subjects, failures)}
			return r.Write(w)
		}), r.Close())
	})
	if err != nil {
		return writtenJSON{}, err
	}
	return written, failed
}

// announceVerdicts explains a long wait. Any error here is met again, and reported, with its subject.
func (a *app) announceVerdicts(ctx context.Context, study analysis.Study, subjects []data.Subject) {
	missing := 0
	for _, subject := range subjects {
		if _, found, err := study.StoredRisk(ctx, subject); err == nil && !found {
			missing++
		}
	}
	if missing > 0 {
		a.warnf("computing %s; without cues each takes some seconds, and --quick leaves those out", words.Count(missing, "risk verdict"))
	}
}

// showDemoReport writes a quick report beside the database.
func (a *app) showDemoReport(ctx context.Context, ids []string, open bool) error {
	path := strings.TrimSuffix(a.dbPath, ".db")
	// A demo in study.db must not overwrite study.html, which may be that study's report.
	if !strings.HasPrefix(filepath.Base(path), "demo") {
		path += "-demo"
	}
	path += ".html"
	if _, err := a.writeReport(ctx, ids, path, true, compare.Request{}); err != nil {
		return err
	}
	a.warnf("the report is %s; to add risk verdicts: tailgate report --db %q -o %[1]q", path, a.dbPath)
	if open {
		a.openInBrowser(path)
	}
	return nil
}

func (a *app) openInBrowser(path string) {
	absolute, err := filepath.Abs(path)
	if err = cmp.Or(err, console.Open(absolute)); err != nil {
		a.warnf("cannot start a browser (%v); open %s yourself", err, path)
	}
}
