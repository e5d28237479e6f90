// Package report sets a study out as one HTML page.
package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"tailgate/data"
	"tailgate/experiment/analysis"
	"tailgate/experiment/figure"
	"tailgate/internal/compare"
)

// mostUnpacked is the largest study whose figures all stand in the page as plain SVG.
const mostUnpacked = 20

// Options say what kind of report to make.
type Options struct {
	// Name is the study's, for the heading.
	Name string
	// Quick leaves out the risk verdicts that are not stored.
	Quick bool
}

// Report gathers a study one subject at a time. Each one's figures wait in a temporary file, so memory stays flat.
type Report struct {
	study   analysis.Study
	options Options
	entries []*entry
	byLabel map[string]*entry
	// compared holds the comparisons that open the page.
	compared []compare.Result
	// events holds the kinds of event in each participant's session.
	events  map[string][]data.EventKind
	repeats repeatability

	// assessing lets one verdict be computed at a time, since each uses every core.
	assessing sync.Mutex

	mu        sync.Mutex
	spool     *os.File
	spoolSize int64
}

// New starts a report that lists these subjects. Close it when done.
func New(ctx context.Context, study analysis.Study, subjects []data.Subject, options Options) (*Report, error) {
	r := &Report{study: study.Among(subjects), options: options, byLabel: map[string]*entry{}, events: map[string][]data.EventKind{}}
	for i, subject := range subjects {
		session, err := study.Store.Session(ctx, subject.Participant)
		if err != nil {
			return nil, err
		}
		session.Protocol = subject.Protocol // subjects share one copy of each protocol, which saves memory
		events, err := study.Store.Events(ctx, subject.Participant)
		if err != nil {
			return nil, err
		}
		for _, event := range events {
			if kinds := r.events[subject.Participant]; !slices.Contains(kinds, event.Kind) {
				r.events[subject.Participant] = append(kinds, event.Kind)
			}
		}
		e := &entry{Subject: subject, session: session, anchor: "participant-" + strconv.Itoa(i+1)}
		r.entries, r.byLabel[subject.Label()] = append(r.entries, e), e
	}
	for _, subject := range analysis.Counted(subjects) {
		r.byLabel[subject.Label()].counted = true
	}
	var err error
	if r.spool, err = os.CreateTemp("", "tailgate-report-"); err != nil {
		return nil, fmt.Errorf("the report needs a temporary file (%w); set TMPDIR to a folder that can be written", err)
	}
	// Where the system allows it, the file goes now, so that not even a kill leaves participants' data behind.
	_ = os.Remove(r.spool.Name())
	return r, nil
}

// OpenWith puts comparisons of conditions or groups at the top of the page.
func (r *Report) OpenWith(compared []compare.Result) { r.compared = compared }

// Close removes the temporary file.
func (r *Report) Close() error {
	err := r.spool.Close()
	_ = os.Remove(r.spool.Name()) // usually gone already
	return err
}

// Analyse measures, fits, scores and draws one of the listed subjects. It is safe for concurrent use.
// A subject for whom it fails is shown with what there is and the reason. A missing phase is shown too, but is no failure.
func (r *Report) Analyse(ctx context.Context, subject data.Subject) error {
	r.measureRepeats(ctx)
	e := r.byLabel[subject.Label()]
	found, err := e.analyse(ctx, r.study)
	if found.models != nil {
		err = cmp.Or(err, r.loadRisk(ctx, e))
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if err != nil {
		e.problem = "Not fully analysed: " + err.Error() + "."
	}
	figures, drawErr := e.blocks(found)
	if drawErr != nil {
		e.problem = "Not drawn: " + drawErr.Error() + "."
	}
	var html strings.Builder
	e.spoolErr = figure.Render(&html, r.fold(e, r.repeats.qualify(figures)))

	r.mu.Lock()
	defer r.mu.Unlock()
	size, spoolErr := r.spool.WriteAt([]byte(html.String()), r.spoolSize)
	if spoolErr != nil {
		e.spoolErr = fmt.Errorf("%w; make room there, or set TMPDIR to another folder", spoolErr)
	}
	e.spooled = io.NewSectionReader(r.spool, r.spoolSize, int64(size))
	r.spoolSize += int64(size)
	return errors.Join(err, drawErr)
}

func (r *Report) hadEvent(e *entry, kind data.EventKind) bool {
	return slices.Contains(r.events[e.Participant], kind)
}

func (r *Report) packed() bool { return len(r.entries) > mostUnpacked }

func (r *Report) fold(e *entry, blocks []figure.Block) figure.Fold {
	return figure.Fold{
		Summary: e.marked(), Aside: e.aside(), ID: e.anchor, Blocks: blocks,
		Open: e == r.entries[0] && !r.packed(), Packed: r.packed(),
	}
}

// Write writes the page. Subjects that were not analysed, such as those excluded, are only listed.
func (r *Report) Write(w io.Writer) error {
	intro := "Open a participant to see their figures. Printing opens them all."
	if r.packed() {
		intro = "Open a participant to see their figures. In a study of this size, only those that have been opened are printed."
	}
	participants := []figure.Block{figure.Paragraph(intro)}
	for _, e := range r.entries {
		switch {
		case e.spoolErr != nil:
			return e.spoolErr
		case e.spooled == nil:
			participants = append(participants, r.fold(e, e.remarks()))
		default:
			participants = append(participants, figure.Rendered{From: io.NewSectionReader(e.spooled, 0, e.spooled.Size())})
		}
	}
	s := sample(r.entries)
	var sections []figure.Section
	if len(r.compared) > 0 {
		sections = append(sections, figure.Section{Heading: "Comparisons", Blocks: differenceBlocks(r.compared)})
	}
	return figure.Page{
		Title:    "Study report",
		Subtitle: fmt.Sprintf("%s · %s · tailgate %s", r.options.Name, time.Now().Format("2 January 2006"), r.study.Version),
		Sections: append(sections, []figure.Section{
			{Heading: "At a glance", Blocks: s.glanceBlocks()},
			{Heading: "Models", Blocks: append(s.notFollowingNote(), s.comparisonBlocks()...)},
			{Heading: "Risk", Blocks: slices.Concat(s.notFollowingNote(), r.repeats.qualify(s.riskBlocks(r.options.Quick)), r.repeats.blocks(), s.improvementBlocks())},
			{Heading: "Measures", Blocks: slices.Concat(s.notFollowingNote(), r.repeats.timeGapNote(), s.measureBlocks(), s.ratingBlocks())},
			{Heading: "Methods", Blocks: r.methodBlocks()},
			{Heading: "Participants", Blocks: participants},
		}...),
	}.Write(w)
}
