package importer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"unicode"

	"tailgate/data"
	"tailgate/data/internal/source"
	"tailgate/data/textfile"
	"tailgate/internal/sheet"
	"tailgate/sim"
)

// Limits, far above real use.
const (
	maxCSVBytes     = 64 << 30
	maxParticipants = 100_000
	maxAttempts     = 1000 // of one participant
	// maxHeldTicks bounds the rows in memory, and the ticks made from one participant's: 18 hours of driving.
	maxHeldTicks = 4_000_000
	// maxUnscriptedTicks does the same for a road, where a row of 20 bytes may make 60 ticks: 6 hours.
	maxUnscriptedTicks = 6 * 3600 * sim.TicksPerSecond
)

// csvFile is read twice. The first pass finds each participant's last row, so that the second can hand
// them on one at a time, in whatever order the rows come, and so that a damaged file gives nothing at all.
type csvFile struct {
	path    string
	name    string // in messages
	fileID  string // stands in for a participant column
	options Options
	format  format
	text    func() io.Reader // from the start, each time
	export  *exportTables
	// unscripted is set when no row names a maneuver.
	unscripted bool
	exported   bool           // it has every column of an export's ticks
	cueChances []float64      // all that the file shows, in rising order
	rowCount   map[string]int // by ID
	lastLine   map[string]int // by ID
	endLine    int
}

// readTable reads a file of text, or each sheet of a workbook. It returns false when yield asks it to stop.
func readTable(ctx context.Context, path string, options Options, format format, yield func(Item, error) bool) bool {
	file := csvFile{path: path, name: path, fileID: idFrom(baseName(path)), options: options, format: format}
	if path == source.StandardInput {
		file.name, file.fileID = "standard input", "stdin"
	}
	if isWorkbook(path) {
		return readWorkbook(ctx, file, yield)
	}
	stream, err := textfile.Open(path, maxCSVBytes, options.CodePage)
	if errors.Is(err, textfile.ErrCodePage) {
		err = fmt.Errorf("%w, or name its code page with --encoding", err)
	}
	if err != nil {
		return yield(Item{}, err)
	}
	defer func() { _ = stream.Close() }() // it was only read
	if stream.Warning != "" {
		options.Warn(stream.Warning + " or give --encoding")
	}
	file.text = func() io.Reader { stream.Rewind(); return stream }
	return file.read(ctx, yield)
}

func (f *csvFile) read(ctx context.Context, yield func(Item, error) bool) bool {
	f.rowCount, f.lastLine = map[string]int{}, map[string]int{}
	if err := f.survey(ctx); err != nil {
		return ctx.Err() == nil && yield(Item{}, textfile.Describe(f.name, err))
	}
	var err error
	if f.export, err = readExportTables(f.path, f.options); err != nil {
		return yield(Item{}, err)
	}
	f.compareIDs()
	goOn := true
	err = f.gather(ctx, func(p *participantRows) bool {
		item, err := f.finish(p)
		if err != nil {
			err = textfile.Describe(f.name, fmt.Errorf("%w (nothing of %q was stored)", err, p.written))
		}
		item.Replace, item.Continues = f.options.Replace, len(f.export.sessions) > 0 && f.lastLine[cmp.Or(p.id, p.written)] < f.endLine
		goOn = yield(item, err)
		return goOn
	})
	if err != nil {
		return ctx.Err() == nil && yield(Item{}, textfile.Describe(f.name, err))
	}
	return goOn
}

// idCache parses each spelling of an ID once. A bad ID stands for itself.
type idCache map[string]string

func (c idCache) of(written string) string {
	id, known := c[written]
	if !known {
		written = strings.Clone(written)
		if id, _ = data.ParseID(written); id == "" {
			id = written
		}
		c[written] = id
	}
	return id
}

// open starts a pass over the rows.
func (f *csvFile) open() (*tickSheet, error) {
	rows, err := newTickSheet(f.text(), f.format, f.unscripted)
	if lacking, ok := errors.AsType[*sheet.HeaderError](err); ok && len(lacking.Headers) > 0 {
		for _, name := range lacking.Missing {
			if header := f.format.headers[name]; header != "" {
				return nil, fmt.Errorf("%w, and none is %.60q; correct --column %s=HEADER, and give that option once for each column", err, header, name)
			}
		}
		return nil, fmt.Errorf("%w; say which is which, as in --column %s=HEADER", err, strings.Join(lacking.Missing, "=HEADER --column "))
	} else if err != nil {
		return nil, err
	}
	rows.fileID = f.fileID
	return rows, nil
}

// baseName is a file's name without its extensions.
func baseName(path string) string {
	name := filepath.Base(withoutGzip(path))
	return strings.TrimSuffix(name, filepath.Ext(name))
}

func withoutGzip(path string) string {
	if hasExtension(path, ".gz") {
		return path[:len(path)-len(".gz")]
	}
	return path
}

// idFrom puts _ for each character that no ID can hold.
func idFrom(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) || strings.ContainsRune(" -.", r) {
			return r
		}
		return '_'
	}, name)
}

func (f *csvFile) survey(ctx context.Context) error {
	rows, err := f.open()
	if err != nil {
		return err
	}
	f.exported = rows.exported
	ids, scripted := idCache{}, false
	for rows.Next() && ctx.Err() == nil {
		scripted = scripted || !rows.Empty(rows.maneuver)
		f.noteCue(rows)
		written := rows.id()
		if written == "" {
			return rows.Errorf(rows.participant, "the ID is missing; give it in every row, or delete the row")
		}
		f.endLine = rows.Line()
		f.rowCount[ids.of(written)]++
		if f.lastLine[ids.of(written)] = f.endLine; len(ids) > maxParticipants {
			return rows.Errorf(rows.participant, "there are over %d participants; check the column, or split the file", maxParticipants)
		}
	}
	if f.unscripted = !scripted; f.unscripted && len(f.cueChances) > 0 {
		f.options.Warn(f.name + ": the cue column is passed over, since no row names the maneuver that a cue would announce")
	}
	if rows.Err() == nil && f.endLine == 0 {
		return errors.New("there are no rows under the header")
	}
	return errors.Join(rows.Err(), ctx.Err())
}

func (f *csvFile) maxTicks() int {
	if f.unscripted {
		return maxUnscriptedTicks
	}
	return maxHeldTicks
}

// gather calls done with each participant as soon as their last row is read.
func (f *csvFile) gather(ctx context.Context, done func(*participantRows) bool) error {
	rows, err := f.open()
	if err != nil {
		return err
	}
	ids, open, held := idCache{}, map[string]*participantRows{}, 0
	for rows.Next() && ctx.Err() == nil {
		id := ids.of(rows.id())
		p := open[id]
		if p == nil {
			p = f.begin(rows)
			open[id] = p
		}
		if p.err == nil {
			p.err = p.add(rows)
			if p.rows, held = p.rows+1, held+1; held > f.maxTicks() {
				return fmt.Errorf("line %d: over %d rows belong to participants whose rows have not ended; sort the file by participant, or split it", rows.Line(), f.maxTicks())
			}
		}
		if rows.Line() == f.lastLine[id] {
			delete(open, id)
			if held -= p.rows; !done(p) {
				return nil
			}
		}
	}
	if err := errors.Join(rows.Err(), ctx.Err()); err != nil || len(open) == 0 {
		return err
	}
	return errors.New("the file changed while it was being read; import it again")
}
